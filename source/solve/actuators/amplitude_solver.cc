#include "base/failures.h"
#include "base/text.h"
#include "solve/actuators/amplitude_bounds.h"
#include "solve/actuators/response.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// A combination of amplitudes with less than this share of its parts' squared effect on the
    /// misfit has none that round-off does not hide.
    constexpr double least_relative_eigenvalue = 1e-13;

    /// The amplitudes are fitted to responses, and inherit their errors magnified.
    double tolerance_of_responses(const Case &problem)
    {
      return problem.solver.tolerance / 100;
    }

    /// Solves a problem whose control is the amplitudes of a few actuators.
    class AmplitudeSolver : public CaseSolver
    {
    public:
      explicit AmplitudeSolver(const SolveContext &context)
          : problem(context.problem)
          , observer(context.observer)
          , n_actuators(problem.control.n_amplitudes())
          , bounds(problem)
          , inner(observer)
          , solver(context, inner, tolerance_of_responses(problem))
      {

        response = problem.time ? make_response_in_time(context, solver, inner)
                                : make_steady_response(context, solver, lower, upper);
      }

      void validate() override
      try
      {
        if (smallest_beta() == 0)
          reduce();
      }
      catch (const SolveFailure &)
      {
        throw SingularProblem(solver.take_report().diagnosis);
      }

      NewtonReport solve(double beta, Recorder &recorder) override
      try
      {
        if (!misfit)
          reduce();
        NewtonReport report = optimize(beta);
        if (report.total.converged)
          record(beta, recorder);

        const unsigned int own_iterations = report.total.iterations;
        solver.add_report_to(report.total);
        if (problem.time)
          report.total.iterations = own_iterations;
        return report;
      }
      catch (const SolveFailure &)
      {
        NewtonReport report{solver.take_report()};
        report.total.diagnosis.insert(0, "In a solve of the equation for the actuators: ");
        return report;
      }

    private:
      double smallest_beta() const
      {
        return *std::min_element(problem.objective.betas.begin(), problem.objective.betas.end());
      }

      void reduce()
      {
        misfit = response->reduce();
        const ReducedModel::WeakestMode mode = misfit->model.weakest_mode();
        if (mode.relative_eigenvalue > least_relative_eigenvalue)
          // The misfit must stay convex, although the eigenvalue is an estimate.
          shift = 2 * smallest_beta() < mode.eigenvalue / 10 ? mode.eigenvalue / 10 : 0;
        else if (smallest_beta() == 0)
          refuse_undetermined(mode.shares);
      }

      [[noreturn]] void refuse_undetermined(const Amplitudes &shares) const
      {
        std::vector<std::string> names;
        for (std::size_t j = 0; j < n_actuators; ++j)
        {
          double square = 0;
          for (std::size_t i = j; i < shares.size(); i += n_actuators)
            square += shares[i] * shares[i];
          if (square > 1e-4)
            names.push_back(std::to_string(j + 1));
        }
        const auto largest =
            std::max_element(shares.begin(), shares.end(),
                             [](double a, double b) { return std::abs(a) < std::abs(b); });
        const std::string who =
            names.size() == 1   ? "actuator " + names[0]
            : names.size() <= 8 ? "a combination of actuators " + join(names, ", ")
                                : "a combination of " + std::to_string(names.size()) + " actuators";
        throw InputError(problem.objective.betas_origin.message(
            "zero leaves the amplitudes undetermined: " + who +
            time_of_amplitude(problem, largest - shares.begin()) +
            " can change without any effect on the misfit. Give it a small positive value, observe "
            "more, or remove an actuator"));
      }

      NewtonReport optimize(double beta)
      {
        NewtonSettings settings{beta + shift / 2,         problem.objective.sparsity_weight,
                                problem.solver.tolerance, previous_beta,
                                is_nonsmooth(problem),    ""};
        const auto run = [&](const ExactMisfit *exact)
        {
          AmplitudeProblem amplitudes(*misfit, exact, lower, upper, shift);
          NewtonReport report = solve_by_newton(amplitudes, settings, observer, iterate);
          previous_beta = report.total.converged ? std::optional(settings.beta) : std::nullopt;
          return report;
        };
        if (!response->exact())
          return run(nullptr);

        // Steps on the reduced model need no sweep, and leave few for the true problem.
        settings.label = " on the reduced model";
        const unsigned int model_steps = settings.nonsmooth ? run(nullptr).steps : 0;
        settings.label.clear();
        settings.beta_of_start = previous_beta;
        NewtonReport report = run(response->exact());
        report.preparatory_steps = model_steps;
        return report;
      }

      void record(double beta, Recorder &recorder)
      {
        // The law puts an active amplitude exactly on its bound, or on zero.
        const ControlLaw law(beta + shift / 2, problem.objective.sparsity_weight);
        Amplitudes amplitudes = iterate.state;
        for (std::size_t i = 0; i < amplitudes.size(); ++i)
          amplitudes[i] = law.is_free(iterate.adjoint[i], lower[i], upper[i])
                              ? std::clamp(amplitudes[i], lower[i], upper[i])
                              : law(iterate.adjoint[i], lower[i], upper[i]);

        response->expand(
            amplitudes, iterate.adjoint.data() + amplitudes.size(),
            [&](std::size_t step, const double *state, const double *adjoint)
            {
              const double *const own = &amplitudes[(step - 1) * n_actuators];
              ControlCost cost;
              for (std::size_t j = 0; j < n_actuators; ++j)
                cost = {cost.square + own[j] * own[j], cost.modulus + std::abs(own[j])};
              recorder.take(step, {state, adjoint, beta, own}, cost);
            });
      }

      const Case &problem;
      Observer &observer;
      const std::size_t n_actuators;
      const AmplitudeBounds bounds;
      const Amplitudes &lower = bounds.lower, &upper = bounds.upper;
      InnerObserver inner;
      StateSolver solver;
      std::unique_ptr<Response> response;

      /// Both serve a whole sweep of beta. See AmplitudeProblem for the shift.
      std::optional<AmplitudeMisfit> misfit;
      double shift = 0;

      Iterate iterate;
      /// That of the iterate, with the shift, if it is a solution.
      std::optional<double> previous_beta;
    };
  } // namespace

  std::unique_ptr<CaseSolver> make_amplitude_solver(const SolveContext &context)
  {
    return std::make_unique<AmplitudeSolver>(context);
  }
} // namespace mlqs::detail
