#pragma once

#include "base/observer.h"
#include "fem/pointwise_control.h"

namespace mlqs::detail
{
  enum class MatrixName
  {
    stiffness,
    observation_mass,
    control_mass
  };

  /// Receives the matrices of the elements. This base class drops them.
  class MatrixSink
  {
  public:
    virtual ~MatrixSink() = default;
    virtual void add(MatrixName, const Cell &, const LocalMatrix<Cell::n_nodes> &) {}
    virtual void add(MatrixName, const Edge &, const LocalMatrix<Edge::n_nodes> &) {}
  };

  /// All of a discrete problem but its matrices. Vectors run over all nodes of the mesh.
  struct NodalData
  {
    ProblemStructure structure;

    /// K maps constants to zero: all sides are Neumann, and there is no reaction.
    bool floating = false;

    /// The Dirichlet values, and zero at the free nodes.
    std::vector<double> boundary_state;

    /// The integrals of source and flux against each shape function, less K times boundary_state.
    std::vector<double> load;

    /// The members below are empty in a forward problem.
    std::vector<double> desired_state;

    /// The observation weight is positive somewhere.
    bool observed = false;

    /**
     * Let z be the desired state at the free nodes and the Dirichlet values at the others, and
     * e = u - z. Then the integral of w (u - desired)^2 is e' Mo e - 2 e' moments + square. Unlike
     * an expansion around zero, this keeps its digits when the misfit is small.
     */
    std::vector<double> remainder_moments;
    double remainder_square = 0;

    /// The nodes of the elements in which f acts.
    std::vector<bool> controlled;

    /// Empty without bounds or sparsity.
    PointwiseControl pointwise_control;
  };

  /// The observation and control mass matrices are one and the same.
  bool has_equal_masses(const Case &problem);

  /**
   * Integrates the weak form of a case, and throws InputError if it is ill-posed. The sink gets no
   * control mass matrix if that equals the observation's, or if the case has bounds or sparsity.
   */
  NodalData integrate_weak_form(const Case &problem,
                                const Mesh &mesh,
                                const FreeNodes &free_nodes,
                                MatrixSink &sink,
                                Observer &observer);
} // namespace mlqs::detail
