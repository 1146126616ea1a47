#pragma once

#include "base/observer.h"
#include "fem/constraints.h"
#include "fem/terms/integrand.h"
#include "grid/grid_matrix.h"

namespace mlqs::detail
{
  struct AssembledLoad
  {
    /// The integrals against the shape functions of the own nodes.
    Field moments;
    bool varies_in_time = false;
  };

  /// A form's matrix, and its load.
  struct AssembledMatrix : AssembledLoad
  {
    /// Adds to the entry in the row of an unknown and the column of a node without one.
    struct FixedEntry
    {
      std::size_t row;
      std::size_t place;
      double value;
    };

    SharedMatrix matrix;
    /// In lists that share no row.
    std::vector<std::vector<FixedEntry>> fixed_entries;
    Traits traits;
  };

  /// Integrates weak forms, which nothing else does. fem/dealii has the general assembler, and
  /// fem/rows its tuned form. All members are collective.
  template <int dim>
  class Assembler
  {
  public:
    Assembler(const Quadrature<dim> &quadrature, Observer &observer)
        : quadrature(quadrature)
        , mesh(quadrature.mesh)
        , observer(observer)
    {
    }
    virtual ~Assembler() = default;

    struct MatrixRequest
    {
      Form form;
      Support support;
      /// The nodes whose rows and columns are kept.
      const Constraints<dim> &rows;
      const Constraints<dim> &columns;
      bool needs_fixed_entries;
      /// For the stiffness and a lumped matrix: the diagonal entry of the nodes without an unknown.
      /// Its other diagonal entries are set so that each row sums to the form's load, to one
      /// rounding.
      std::optional<double> idle_diagonal{};
    };

    virtual AssembledMatrix matrix(const MatrixRequest &request, double time) const = 0;
    virtual AssembledLoad load(const Form &form, const Support &support, double time) const = 0;

    const Quadrature<dim> &quadrature;
    const Mesh<dim> &mesh;
    Observer &observer;
  };

  /// For one rank.
  template <int dim>
  std::unique_ptr<Assembler<dim>> make_dealii_assembler(const Quadrature<dim> &quadrature,
                                                        Observer &observer);

  template <int dim>
  std::unique_ptr<Assembler<dim>> make_row_assembler(const Quadrature<dim> &quadrature,
                                                     Observer &observer);
} // namespace mlqs::detail
