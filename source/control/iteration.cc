#include "control/iteration.h"

#include <mlqs/exceptions.h>

#include "control/gmres.h"
#include "control/preconditioners.h"
#include "control/refinement.h"
#include "control/symmetric_methods.h"
#include "grid/work_vector.h"

#include <chrono>
#include <cmath>
#include <optional>
#include <sstream>

namespace mlqs::detail
{
  namespace
  {
    using Clock = std::chrono::steady_clock;

    /// A higher floor means a solution so large that the matrix is singular to working precision.
    constexpr double highest_credible_floor = 1e-2;

    double seconds_since(Clock::time_point start)
    {
      return std::chrono::duration<double>(Clock::now() - start).count();
    }

    std::string two_digits(double number)
    {
      std::ostringstream text;
      text.imbue(std::locale::classic());
      text.precision(2);
      text << number;
      return text.str();
    }

    class Iteration
    {
    public:
      Iteration(const BalancedSystem &system,
                const SolverSettings &settings,
                const PreconditionerFactory &make,
                Observer &observer)
          : system(system)
          , settings(settings)
          , make(make)
          , observer(observer)
          , strategy(system, settings)
          , solution(system.size())
          , residual(system.size())
      {
        report.method = to_string(strategy.method());
        report.preconditioner = strategy.preconditioner_name();
      }

      SolveReport run(double *state, double *adjoint, Goal goal)
      {
        if (system.right_hand_side_norm() == 0)
          report.converged = true;
        else if (!std::isfinite(system.right_hand_side_norm()))
        {
          report.residual = NAN;
          report.diagnosis = "The right-hand side is not finite: scale the data down.";
        }
        else
        {
          start_from(state, adjoint);
          if (build_preconditioner())
            strategy.method() == Method::direct ? apply_once() : run_cycles(goal);
        }

        if (!system.export_solution(solution.data(), state, adjoint) && report.converged)
        {
          report.converged = false;
          report.diagnosis = "The solution is too large for double precision: scale the data down.";
        }
        if (report.residual_history.empty())
          report.residual_history = {report.residual};
        return report;
      }

    private:
      void start_from(const double *state, const double *adjoint)
      {
        if (strategy.method() != Method::direct &&
            system.import_start(state, adjoint, solution.data()))
        {
          report.residual = system.residual(solution.data(), residual.data());
          // Round-off in cancelling a start this far off would cost more than it can save.
          if (report.residual < 1e3)
            return;
        }
        start_from_zero();
      }

      void start_from_zero()
      {
        solution = WorkVector(system.size());
        system.right_hand_side(residual.data());
        report.residual = 1;
      }

      bool strengthen(const std::string &cause)
      {
        const std::string change = strategy.strengthen(preconditioner.max_order);
        report.preconditioner = strategy.preconditioner_name();
        if (!change.empty())
          observer.note(cause + " " + change);
        return !change.empty();
      }

      bool build_preconditioner()
      {
        const Clock::time_point start = Clock::now();
        if (works_on_schur_complement(strategy.method(), system.structure) && !schur)
          schur.emplace(system);
        preconditioner = {}; // Two factors at once might not fit.
        while (!preconditioner.apply && report.diagnosis.empty())
          try
          {
            preconditioner = make(strategy);
          }
          catch (const SingularPivot &error)
          {
            // The formed Schur complement gives its own advice.
            if (strategy.kind() == PreconditionerKind::schur_formed)
              report.diagnosis = error.what();
            else if (!strengthen(error.what()))
              report.diagnosis = error.what() + (" " + strategy.advice());
          }
        report.max_order = preconditioner.max_order;
        report.preconditioner_bytes =
            preconditioner.bytes + (schur ? schur->mass_inverse().bytes : 0);
        report.setup_seconds += seconds_since(start);
        return report.diagnosis.empty();
      }

      void apply_once()
      {
        preconditioner.apply(residual.data(), solution.data());
        report.residual = system.residual(solution.data(), residual.data());
        report.iterations = 1;
        report.residual_history = {1, report.residual};
        report.converged = std::isfinite(report.residual) &&
                           system.rounding_floor(solution.data()) <= highest_credible_floor;
        if (!report.converged)
          report.diagnosis =
              "The factorisation is singular to working precision. " + strategy.advice();
        else if (report.residual > settings.tolerance)
          observer.note("The residual is " + two_digits(report.residual) +
                        ". 'Method = direct' is not held to the tolerance; the others are.");
      }

      /// Leaves the recomputed residual in the report.
      Verdict run_cycle(StoppingRule &rule)
      {
        if (rule.n_steps() > 0 || !strategy.starts_with_refinement())
        {
          const Verdict verdict = run_krylov_cycle(rule);
          report.residual = system.residual(solution.data(), residual.data());
          return verdict;
        }
        const Verdict verdict =
            refinement_cycle(system, preconditioner.apply, rule, solution.data(), residual.data());
        report.residual = rule.history().back();
        if (!(report.residual < 1))
          start_from_zero();
        return verdict;
      }

      Verdict run_krylov_cycle(StoppingRule &rule)
      {
        const LinearMap &apply = preconditioner.apply;
        if (strategy.method() == Method::gmres)
          return gmres_cycle(system, apply, rule, solution.data(), residual.data());
        if (schur)
          return control_cycle(strategy.method(), system, *schur, apply, rule, solution.data(),
                               residual.data());
        return forward_cycle(strategy.method(), system, apply, rule, solution.data(),
                             residual.data());
      }

      void run_cycles(Goal goal)
      {
        StoppingRule rule(settings, observer, report.residual);
        rule.goal = goal;
        rule.expect_steps(strategy.expected_steps());
        unsigned int n_idle_cycles = 0;
        report.converged = report.residual == 0;
        while (!report.converged && report.diagnosis.empty())
        {
          const double before = report.residual;
          const Verdict verdict = run_cycle(rule);
          rule.correct_residual(report.residual);
          n_idle_cycles = report.residual < 0.99 * before ? 0 : n_idle_cycles + 1;

          const bool exhausted = rule.n_steps() >= settings.max_iterations;
          const bool stuck = verdict == Verdict::broken || n_idle_cycles >= 3;
          const bool accurate = verdict == Verdict::accurate || report.residual == 0;
          if ((accurate || exhausted || stuck) && residual_is_small())
          {
            report.converged = true;
            if (!accurate)
              observer.note("The residual is small enough, but the iteration ended before the "
                            "error of each field was known to be.");
          }
          else if (exhausted)
            report.diagnosis = diagnose_limit(rule);
          else if (verdict == Verdict::slow && credible_floor() >= report.residual)
            rule.expect_steps(strategy.expected_steps()); // No factor would do better.
          else if (stuck || verdict == Verdict::slow)
          {
            const std::string cause = describe(verdict, rule);
            if (!strengthen(cause))
              report.diagnosis = cause + " " + strategy.advice();
            else if (build_preconditioner())
              rule.expect_steps(strategy.expected_steps());
            n_idle_cycles = 0;
          }
        }
        report.iterations = rule.n_steps();
        report.residual_history = rule.history();
        observer.progress("Solving", 1);
      }

      double credible_floor() const
      {
        const double floor = system.rounding_floor(solution.data());
        return floor <= highest_credible_floor ? floor : 0;
      }

      bool residual_is_small()
      {
        if (report.residual <= settings.tolerance)
          return true;
        const double floor = credible_floor();
        if (!(report.residual <= floor))
          return false;
        observer.note("The residual " + two_digits(report.residual) +
                      " is above the tolerance but at round-off's floor of " + two_digits(floor) +
                      ": double precision can do no better.");
        return true;
      }

      std::string describe(Verdict verdict, const StoppingRule &rule) const
      {
        const std::string where = "the residual is " + two_digits(report.residual) + " after " +
                                  std::to_string(rule.n_steps()) + " iterations.";
        if (verdict == Verdict::slow)
          return "Convergence is slow: " + where;
        if (verdict == Verdict::exhausted)
          return "The limit is reached: " + where;
        if (verdict != Verdict::broken)
          return "The iteration stagnates: " + where;
        return (strategy.method() == Method::gmres
                    ? "The preconditioner gives no finite correction: "
                    : "The preconditioner is not positive definite: ") +
               where;
      }

      std::string diagnose_limit(const StoppingRule &rule) const
      {
        const std::vector<double> &history = rule.history();
        const bool falling = history.back() < 0.1 * history[rule.n_steps() / 2];
        return describe(Verdict::exhausted, rule) + " " +
               (falling || rule.n_steps() < 10 ? "Raise 'Maximum iterations'. " : "") +
               (rule.n_steps() >= 10 || settings.max_order > 0 ? strategy.advice()
                                                               : "Its default is 200.");
      }

      const BalancedSystem &system;
      const SolverSettings &settings;
      const PreconditionerFactory &make;
      Observer &observer;
      Strategy strategy;
      WorkVector solution;
      WorkVector residual;
      std::optional<SchurComplement> schur;
      ApproximateInverse preconditioner;
      SolveReport report;
    };
  } // namespace

  SolveReport iterate(const BalancedSystem &system,
                      const SolverSettings &settings,
                      const PreconditionerFactory &make,
                      Observer &observer,
                      double *state,
                      double *adjoint,
                      Goal goal)
  {
    const Clock::time_point start = Clock::now();
    SolveReport report = Iteration(system, settings, make, observer).run(state, adjoint, goal);
    report.solve_seconds = seconds_since(start) - report.setup_seconds;
    return report;
  }
} // namespace mlqs::detail
