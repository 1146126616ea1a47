#pragma once

#include <mlqs/exceptions.h>
#include <mlqs/precondition/matrix_reference.h>
#include <mlqs/precondition/preconditioner_base.h>

/**
 * @file
 * Preconditioners for deal.II's solvers.
 *
 * Each `initialize()` takes `dealii::SparseMatrix` or `dealii::TrilinosWrappers::SparseMatrix`
 * objects that couple each node of `grid` to its 8 or 26 neighbours at most. `grid` is a GridShape,
 * a GridShape3D or a RenumberedGrid. In three dimensions the factorisation is a V-cycle across the
 * planes, and ranks may share the matrices by whole planes.
 *
 * Rows of Dirichlet nodes may be kept in. It throws ShapeMismatch if a matrix
 * does not have the size of the grid, StructureMismatch if an entry couples other nodes,
 * InvalidArgument for an entry that is not finite or a setting out of range, and SingularPivot if
 * the factorisation breaks down. After an exception the preconditioner is empty.
 *
 * An automatic order is tried out where the matrix is nonsymmetric or indefinite, and raised until
 * a few iterations are enough.
 */

namespace mlqs
{
  /**
   * An approximate inverse of one matrix, in the place of algebraic multigrid. The matrix may be
   * nonsymmetric or indefinite.
   */
  class PreconditionQuasiseparable : public PreconditionerBase
  {
  public:
    /// Factorises `matrix`.
    void initialize(const detail::MatrixReference &matrix,
                    const detail::GridReference &grid,
                    const AdditionalData &data = {});
  };

  /**
   * A symmetric positive definite approximation to the inverse of the Schur complement
   * S = M / (2 beta) + K M^-1 K^T of a control problem, with s = 1 / sqrt(2 beta) below.
   */
  class PreconditionSchur : public PreconditionerBase
  {
  public:
    /// What is factorised for S.
    enum class Form
    {
      automatic, ///< `factored` if K is symmetric, else `matching`.
      factored,  ///< K + i s M, which gives S exactly. K must be symmetric.
      matching,  ///< K + s M, which gives S to a factor of two in half the memory.
      formed     ///< S itself, formed in general quasiseparable arithmetic as in the paper. Slow.
    };

    /// The settings of the factorisation, and the form.
    struct AdditionalData : PreconditionerBase::AdditionalData
    {
      /// What is factorised.
      Form form = Form::automatic;
    };

    /// `stiffness` is K, and `mass` is M, which must be symmetric and is copied.
    void initialize(const detail::MatrixReference &stiffness,
                    const detail::MatrixReference &mass,
                    double beta,
                    const detail::GridReference &grid,
                    const AdditionalData &data);

    /// With the default settings.
    void initialize(const detail::MatrixReference &stiffness,
                    const detail::MatrixReference &mass,
                    double beta,
                    const detail::GridReference &grid);

    /// @cond ControlSolver's way in, with an inverse that it has made.
    void initialize(const detail::ApproximateInverse &schur_inverse,
                    const detail::BalancedOperator &system);
    /// @endcond
  };

  /**
   * The inverse of diag(2 beta M, M, S), for `SolverMinRes` on the three blocks (f, u, lambda) of
   *
   *     [ 2 beta M   0   -M  ]
   *     [    0       M   K^T ]
   *     [   -M       K    0  ]
   */
  class PreconditionBlockDiagonal : public PreconditionerBase
  {
  public:
    /// The settings for S.
    using AdditionalData = PreconditionSchur::AdditionalData;

    /// The arguments are those of PreconditionSchur.
    void initialize(const detail::MatrixReference &stiffness,
                    const detail::MatrixReference &mass,
                    double beta,
                    const detail::GridReference &grid,
                    const AdditionalData &data = {});

    /// @cond ControlSolver's way in, with an inverse of S that it has made.
    void initialize(const detail::ApproximateInverse &schur_inverse,
                    const detail::BalancedOperator &system,
                    const detail::PreconditionerPlan &plan);
    /// @endcond
  };

  /**
   * An approximate inverse, for GMRES, of the matrix for the two blocks (u, lambda)
   *
   *     [ Mo         K^T       ]
   *     [ K     -Mc / (2 beta) ]
   *
   * The mass matrices of observation and control must be symmetric. They may differ and be
   * singular.
   */
  class PreconditionCoupled : public PreconditionerBase
  {
  public:
    /// `stiffness` is K.
    void initialize(const detail::MatrixReference &stiffness,
                    const detail::MatrixReference &observation_mass,
                    const detail::MatrixReference &control_mass,
                    double beta,
                    const detail::GridReference &grid,
                    const AdditionalData &data = {});
  };
} // namespace mlqs
