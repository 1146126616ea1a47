#pragma once

#include "solve/actuators/amplitude_problem.h"
#include "solve/state_solver.h"

namespace mlqs::detail
{
  /// How the state responds to the amplitudes of actuators. All members are collective, and throw
  /// SolveFailure if the equation cannot be solved.
  class Response
  {
  public:
    virtual ~Response() = default;

    /// Solves the equation many times, with one factor if the operator is constant.
    virtual AmplitudeMisfit reduce() = 0;

    /// Null if the reduced misfit is exact.
    virtual const ExactMisfit *exact() const = 0;

    using StepVisitor =
        std::function<void(std::size_t step, const double *state, const double *adjoint)>;

    /// Visits the solution for these amplitudes and multipliers of the balances, from step 1.
    virtual void
    expand(const Amplitudes &amplitudes, const double *multipliers, const StepVisitor &visit) = 0;
  };

  /// Both assemble, and throw InputError if the case is ill-posed. The bounds are for all steps.
  std::unique_ptr<Response> make_steady_response(const SolveContext &context,
                                                 StateSolver &solver,
                                                 const Amplitudes &lower,
                                                 const Amplitudes &upper);
  std::unique_ptr<Response>
  make_response_in_time(const SolveContext &context, StateSolver &solver, InnerObserver &observer);
} // namespace mlqs::detail
