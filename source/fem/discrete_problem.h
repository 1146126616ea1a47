#pragma once

#include "control/linear_solver.h"
#include "fem/weak_form.h"

#include <deal.II/lac/sparsity_pattern.h>

namespace mlqs::detail
{
  /// The matrices and vectors of a case on its free nodes.
  class DiscreteProblem
  {
  public:
    using Vector = dealii::Vector<double>;

    /// Builds the mesh and assembles. Throws InputError if the case is ill-posed.
    DiscreteProblem(const Case &problem, Observer &observer);

    ForwardSystem forward_system() const;

    /// With bounds or sparsity its control mass matrix is empty: each Newton step makes its own.
    ControlSystem control_system(double beta) const;

    /// The integral of w (u - desired)^2.
    double misfit_squared(const Vector &state) const;

    /// The integrals of f^2 and, if it has a weight in the objective, of |f|.
    struct ControlIntegrals
    {
      double square;
      double modulus;
    };
    ControlIntegrals control_integrals(double beta, const Vector &adjoint) const;

    const Mesh mesh;
    const FreeNodes free_nodes;
    const double sparsity_weight;

    const NodalData &nodal_data() const { return nodal; }

  private:
    class Assembler;

    Vector restrict_to_free_nodes(const std::vector<double> &field) const;

    NodalData nodal;
    dealii::SparsityPattern pattern;
    dealii::SparseMatrix<double> stiffness;
    dealii::SparseMatrix<double> observation_mass;
    dealii::SparseMatrix<double> control_mass;
    Vector load;
    Vector target;
  };
} // namespace mlqs::detail
