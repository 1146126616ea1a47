#pragma once

#include "fem/discrete_problem.h"
#include "solve/newton/newton_problem.h"

#include <unordered_map>

namespace mlqs::detail
{
  /**
   * The quadrature points at which a bounded or sparse control acts, in one time step.
   *
   * The control has no unknowns of its own: at each point it follows from the adjoint by the
   * ControlLaw (Hinze's variational discretisation). Equal weights and bounds are stored once, so a
   * uniform mesh takes no memory for each point.
   */
  class ControlPoints
  {
  public:
    ControlPoints(const DiscreteProblem &problem, std::size_t step, unsigned int n_threads);

    /// On this rank, with the points of its neighbours' cells that touch its nodes.
    std::size_t size() const { return n_points; }

    /// Runs the kernel on all points, numbered from `first_point`, and returns this rank's share
    /// of the totals. Either field may be null. Collective.
    PointTotals visit(std::size_t first_point,
                      const double *adjoint,
                      const double *step,
                      const PointKernel &kernel) const;

    /// Returns the mass matrix weighted by `factor` times the slopes, and adds the integrals of the
    /// offsets against each shape function to the load. Both leave out the nodes where `is_free`
    /// is false; if it is empty there are none. Collective.
    SharedMatrix assemble(std::size_t first_point,
                          const double *adjoint,
                          const LinearLaw &law,
                          double factor,
                          const std::vector<bool> &is_free,
                          double *load) const;

  private:
    /// A part of a ControlRun that is small enough for the first-level cache.
    struct Batch
    {
      std::array<long, 3> first_node;
      std::size_t n_cells;
      std::size_t points_per_cell;
      std::size_t first_point;
      const double *shapes;
      const double *weights;
      const double *lower;
      const double *upper;
      bool owned;
    };

    class Field;
    class Workspace;
    class Layer;

    void add(const ControlRun &run);

    /// A lasting copy of the numbers, shared with all equal ones.
    const double *store(const std::vector<double> &numbers);

    const Grid grid;
    const unsigned int n_threads;
    /// Sorted by layer: by line in two dimensions, by plane in three.
    std::vector<Batch> batches;
    std::size_t n_points = 0;
    std::size_t largest_batch = 0;
    std::unordered_multimap<double, std::vector<double>> stored;
  };
} // namespace mlqs::detail
