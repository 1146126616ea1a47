#pragma once

#include "base/observer.h"
#include "fem/constraints.h"
#include "fem/terms/integrand.h"
#include "grid/grid_matrix.h"

namespace mlqs::detail
{
  struct AssembledMatrix
  {
    /// An entry in the row of an unknown and the column of a node without one.
    struct FixedEntry
    {
      std::size_t row;
      std::size_t place;
      double value;
    };

    SharedMatrix matrix;
    /// Those that each thread has found, in rows of its own.
    std::vector<std::vector<FixedEntry>> fixed_entries;
    /// For each own node of a Field: the terms without a derivative of u reach it.
    std::vector<char> sees_constants;
    Traits traits;
    bool varies_in_time = false;
  };

  struct AssembledLoad
  {
    /// The integrals against the shape functions of the own nodes.
    Field moments;
    bool varies_in_time = false;
  };

  /**
   * Integrates forms, line of nodes by line, on all threads. Each thread integrates the rows of
   * cells around its lines, so that no two write to one place and the result does not depend on
   * their number. A row with the same integrand as its neighbour is not integrated again.
   *
   * All members are collective.
   */
  template <int dim>
  class Assembly
  {
  public:
    Assembly(const Quadrature<dim> &quadrature, Observer &observer)
        : quadrature(quadrature)
        , mesh(quadrature.mesh)
        , observer(observer)
    {
    }

    struct MatrixRequest
    {
      Form form;
      Support support;
      /// The nodes whose rows and columns are kept.
      const Constraints<dim> &rows;
      const Constraints<dim> &columns;
      bool needs_fixed_entries;
      /// For the stiffness matrix: the diagonal entry of the nodes without an unknown. Its other
      /// diagonal entries are adjusted so that each row has its exact sum, to one rounding.
      std::optional<double> idle_diagonal{};
    };

    AssembledMatrix matrix(const MatrixRequest &request, double time) const;
    AssembledLoad load(const Form &form, const Support &support, double time) const;

    const Quadrature<dim> &quadrature;

  private:
    class Sweep;

    /// Calls work(thread, sweep, own lines of nodes). Tells whether a formula used t.
    bool on_all_threads(const Form &form,
                        const Support &support,
                        double time,
                        const std::function<void(unsigned int, Sweep &, Range)> &work) const;

    const Mesh<dim> &mesh;
    Observer &observer;
  };
} // namespace mlqs::detail
