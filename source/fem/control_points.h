#pragma once

#include "grid/grid_matrix.h"

#include <array>
#include <functional>

namespace mlqs::detail
{
  /// Some of the points at which the control law holds. Each array has an entry for each point.
  struct PointBatch
  {
    /// The number of the first point, among those of this rank.
    std::size_t first;
    std::size_t size;
    const double *weights;
    /// Each bound is infinite at all points of the batch or at none.
    const double *lower;
    const double *upper;
    const double *adjoint;
    /// The change of the adjoint, if one was given.
    const double *step;
    /// Room for the linear law f = offset + slope * adjoint that stands in for the true one.
    double *offsets;
    double *slopes;
  };

  /// What a pass over the points finds: a few integrals, and one maximum.
  struct PointTotals
  {
    std::array<double, 8> sums{};
    double largest = 0;

    void add(const PointTotals &other)
    {
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] += other.sums[k];
      largest = std::max(largest, other.largest);
    }
  };

  /// Both are called on many threads at once. A LinearLaw fills in the offsets and slopes, and may
  /// be asked twice for the same points.
  using PointKernel = std::function<PointTotals(const PointBatch &)>;
  using LinearLaw = std::function<void(const PointBatch &)>;

  /**
   * The quadrature points at which a bounded or sparse control acts, in one time step.
   *
   * The control has no unknowns of its own: at each point it follows from the adjoint by the
   * ControlLaw (Hinze's variational discretisation).
   */
  class ControlPoints
  {
  public:
    virtual ~ControlPoints() = default;

    /// On this rank, with the points of its neighbours' cells that touch its nodes.
    virtual std::size_t size() const = 0;

    /// Runs the kernel on all points, numbered from `first_point`, and returns this rank's share
    /// of the totals. Either field may be null. Collective.
    virtual PointTotals visit(std::size_t first_point,
                              const double *adjoint,
                              const double *step,
                              const PointKernel &kernel) const = 0;

    /// Returns the mass matrix weighted by `factor` times the slopes, and adds the integrals of the
    /// offsets against each shape function to the load. Collective.
    virtual SharedMatrix assemble(std::size_t first_point,
                                  const double *adjoint,
                                  const LinearLaw &law,
                                  double factor,
                                  double *load) const = 0;
  };

  template <int dim>
  class Control;
  template <int dim>
  class Constraints;

  template <int dim>
  std::shared_ptr<const ControlPoints>
  make_control_points(const Control<dim> &control,
                      std::shared_ptr<const Constraints<dim>> constraints,
                      double time);
} // namespace mlqs::detail
