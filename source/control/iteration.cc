#include "control/iteration.h"

#include "base/text.h"
#include "control/gmres.h"
#include "control/refinement.h"
#include "control/symmetric_methods.h"
#include "precondition/plan_bytes.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// A higher floor means a solution so large that the matrix is singular to working precision.
    constexpr double highest_credible_floor = 1e-2;

    /// `Method = direct` gives a useful approximation below this residual.
    constexpr double highest_useful_residual = 0.1;
  } // namespace

  Iteration::Iteration(const BalancedSystem &system,
                       Preconditioning &preconditioning,
                       Observer &observer,
                       double *solution,
                       bool has_start)
      : system(system)
      , preconditioning(preconditioning)
      , observer(observer)
      , solution(solution)
      , defect(system.size())
  {
    report.residual = has_start ? system.residual(solution, defect.data()) : 1;
    if (!has_start)
      system.right_hand_side(defect.data());
    // Round-off in cancelling a start this far off would cost more than it can save.
    else if (!(report.residual < 1e3) || plan().method == Method::direct)
      start_from_zero();
    report.residual_history = {report.residual};
  }

  void Iteration::start_from_zero()
  {
    std::fill_n(solution, system.size(), 0.0);
    system.right_hand_side(defect.data());
    report.residual = 1;
  }

  void Iteration::run(const SolverSettings &settings, Goal goal)
  {
    report.converged = false;
    if (build_preconditioner())
      plan().method == Method::direct ? apply_once() : run_cycles(settings, goal);
  }

  bool Iteration::build_preconditioner()
  {
    report.diagnosis = preconditioning.build();
    return report.diagnosis.empty();
  }

  void Iteration::apply_once()
  {
    preconditioning.inverse().apply(defect.data(), solution);
    report.residual = system.residual(solution, defect.data());
    report.iterations = 1;
    report.residual_history = {1, report.residual};
    if (!std::isfinite(report.residual) ||
        !(system.rounding_floor(solution) <= highest_credible_floor))
      report.diagnosis =
          "The factorisation is singular to working precision. " + advice_for(plan());
    else if (report.residual >= highest_useful_residual)
      report.diagnosis = "One application of the factor leaves a residual of " +
                         to_text(report.residual, 2) + ". " + advice_for(plan());
    report.converged = report.diagnosis.empty();
  }

  /// Leaves the recomputed residual in the report.
  Verdict Iteration::run_cycle(StoppingRule &rule)
  {
    const ApproximateInverse &inverse = preconditioning.inverse();
    if (rule.n_steps() == 0 && plan().starts_with_refinement())
    {
      const Verdict verdict =
          refinement_cycle(system, inverse.apply, rule, solution, defect.data());
      report.residual = rule.history().back();
      if (!(report.residual < 1))
        start_from_zero();
      return verdict;
    }
    const Verdict verdict =
        plan().method == Method::gmres
            ? gmres_cycle(system, inverse.apply, max_directions(plan()), rule, solution,
                          defect.data())
            : symmetric_cycle(system, plan(), inverse, rule, solution, defect.data());
    report.residual = system.residual(solution, defect.data());
    return verdict;
  }

  void Iteration::run_cycles(const SolverSettings &settings, Goal goal)
  {
    StoppingRule rule(settings, goal, observer, report.residual_history);
    rule.expect_steps(preconditioning.expected_steps());
    unsigned int n_idle_cycles = 0;
    errors_are_known = report.converged = report.residual == 0;
    while (!report.converged && report.diagnosis.empty())
    {
      const double before = report.residual;
      const Verdict verdict = run_cycle(rule);
      rule.correct_residual(report.residual);
      n_idle_cycles = report.residual < 0.99 * before ? 0 : n_idle_cycles + 1;

      adjoint_error = std::fmin(rule.adjoint_error, error_allowance * settings.tolerance);
      const bool exhausted = rule.n_steps() >= settings.max_iterations;
      const bool stuck = verdict == Verdict::broken || n_idle_cycles >= 3;
      errors_are_known = verdict == Verdict::accurate || report.residual == 0;
      if ((errors_are_known || exhausted || stuck) && residual_is_small(settings.tolerance))
        report.converged = true;
      else if (exhausted)
        report.diagnosis = diagnose_limit(rule);
      else if (verdict == Verdict::slow && credible_floor() >= report.residual)
        rule.expect_steps(preconditioning.expected_steps()); // No factor would do better.
      else if (stuck || verdict == Verdict::slow)
      {
        const std::string cause = describe(verdict, rule);
        if (!preconditioning.strengthen(cause))
          report.diagnosis = cause + " " + advice_for(plan());
        else if (build_preconditioner())
          rule.expect_steps(preconditioning.expected_steps());
        n_idle_cycles = 0;
      }
    }
    report.iterations = rule.n_steps();
    report.residual_history = rule.history();
    observer.progress("Solving", 1);
  }

  double Iteration::credible_floor() const
  {
    const double floor = system.rounding_floor(solution);
    return floor <= highest_credible_floor ? floor : 0;
  }

  bool Iteration::residual_is_small(double tolerance)
  {
    accepted_floor = report.residual <= tolerance ? 0 : credible_floor();
    return report.residual <= std::max(tolerance, accepted_floor);
  }

  std::string Iteration::describe(Verdict verdict, const StoppingRule &rule) const
  {
    const std::string where = "the residual is " + to_text(report.residual, 2) + " after " +
                              std::to_string(rule.n_steps()) + " iterations.";
    if (verdict == Verdict::slow)
      return "Convergence is slow: " + where;
    if (verdict == Verdict::exhausted)
      return "The limit is reached: " + where;
    if (verdict != Verdict::broken)
      return "The iteration stagnates: " + where;
    return (plan().method == Method::gmres ? "The preconditioner gives no finite correction: "
                                           : "The preconditioner is not positive definite: ") +
           where;
  }

  std::string Iteration::diagnose_limit(const StoppingRule &rule) const
  {
    const std::vector<double> &history = rule.history();
    const bool falling = history.back() < 0.1 * history[rule.n_steps() / 2];
    return describe(Verdict::exhausted, rule) + " " +
           (falling || rule.n_steps() < 10 ? "Raise 'Maximum iterations'. " : "") +
           (rule.n_steps() >= 10 || plan().settings.max_order > 0 ? advice_for(plan())
                                                                  : "Its default is 200.");
  }
} // namespace mlqs::detail
