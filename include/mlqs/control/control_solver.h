#pragma once

#include <mlqs/control/solve_report.h>
#include <mlqs/exceptions.h>
#include <mlqs/precondition/matrix_reference.h>
#include <mlqs/precondition/solver_settings.h>
#include <mlqs/precondition/vector_pieces.h>

namespace mlqs
{
  namespace detail
  {
    class Observer;
    struct OptimalitySystem;
    struct SolverHooks;
  } // namespace detail

  /// ControlSolver has found no solution. `what()` gives the likely cause and what to change.
  class NotConverged : public Error
  {
  public:
    /// Takes the message from the report's diagnosis.
    explicit NotConverged(const SolveReport &report)
        : Error(report.diagnosis)
        , report(report)
    {
    }

    /// How far the solve came.
    SolveReport report;
  };

  /**
   * Minimises u^T Mo u / 2 - b^T u + beta f^T Mc f subject to K u = Mc f + d, by solving
   *
   *     Mo u + K^T lambda           = b    (the target)
   *     K u  - Mc lambda / (2 beta) = d    (the load)
   *
   * with f = lambda / (2 beta). It chooses the factor, raises its order if convergence is slow,
   * and stops when both the residual and the estimated errors of u and f are small.
   *
   * A row of K with nothing but its diagonal is a Dirichlet condition: u is d / K there, and f and
   * lambda are zero, whatever the mass matrices hold.
   */
  class ControlSolver
  {
  public:
    /// The defaults suit all problems.
    using AdditionalData = SolverSettings;

    /// Holds no problem yet.
    explicit ControlSolver(const AdditionalData &data = {});
    ControlSolver(ControlSolver &&) noexcept;
    ControlSolver &operator=(ControlSolver &&) noexcept;
    ~ControlSolver();

    /**
     * Copies K, Mo and Mc, which are as for PreconditionCoupled and throw as they do there. Pass
     * one mass matrix twice if control and observation are everywhere: that case is faster.
     * @throws InvalidArgument also if the chosen method cannot solve such a problem.
     */
    void initialize(const detail::MatrixReference &stiffness,
                    const detail::MatrixReference &observation_mass,
                    const detail::MatrixReference &control_mass,
                    double beta,
                    const detail::GridReference &grid);

    /**
     * Starts from `state` and `adjoint`. The first call factorises, and later ones use that factor.
     * The control is zero at nodes where it does not act.
     * @throws ShapeMismatch unless each vector has an entry for each row of K.
     * @throws NotConverged
     */
    template <typename VectorType>
    SolveReport solve(const VectorType &target,
                      const VectorType &load,
                      VectorType &state,
                      VectorType &control,
                      VectorType &adjoint)
    {
      using detail::segments_of;
      return solve_segments(segments_of<const double>(target), segments_of<const double>(load),
                            segments_of<double>(state), segments_of<double>(control),
                            segments_of<double>(adjoint));
    }

    /// @cond The program's way in, which needs no copy of the matrices.
    ControlSolver(const SolverSettings &settings, detail::Observer &observer);

    /// A raised order is kept. With `keep_factor`, so is the factor while it converges fast.
    void initialize(const detail::OptimalitySystem &system, bool keep_factor = false);

    /// Reports a failure, and does not throw it. A forward problem has no target and adjoint.
    SolveReport solve(const double *load, const double *target, double *state, double *adjoint);

    void set_tolerance(double tolerance);
    detail::SolverHooks &hooks();
    /// @endcond

  private:
    SolveReport solve_segments(const detail::Segments<const double> &target,
                               const detail::Segments<const double> &load,
                               const detail::Segments<double> &state,
                               const detail::Segments<double> &control,
                               const detail::Segments<double> &adjoint);

    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace mlqs
