#pragma once

#include <mlqs/factor/settings.h>

#include "precondition/diagnosis.h"
#include "stack/planes/plane_cycle.h"

namespace mlqs::detail
{
  /// How the cycle in time smooths.
  struct TimePlan
  {
    /// In place of the cycle: sweeps that leave out the control.
    bool uses_plain_sweeps = false;
    unsigned int n_smoothing_steps = 1;
    double damping = 1;
  };

  /**
   * What `automatic` stands for in the settings, as a function of the diagnosis alone, and what to
   * try next if that is not good enough. The classes, the solver and the program's estimate of
   * memory all ask it.
   *
   * The rules of each backend are in factor_rules.cc, time_rules.cc and
   * stack/planes/cycle_rules.cc.
   */
  class PreconditionerPlan
  {
  public:
    PreconditionerPlan(const Diagnosis &diagnosis, const SolverSettings &settings);

    Diagnosis diagnosis;
    SolverSettings settings;
    Method method;

    /// Stays `automatic` for the factorisation of K in a forward problem.
    PreconditionerKind kind;
    TimePlan time;
    FactorizationSettings factorization;

    /// In three dimensions, in the place of `factorization`.
    PlaneCycleSettings plane_cycle;

    /// Hears of the stages of the formed Schur complement.
    std::function<void(const std::string &)> note = [](const std::string &) {};

    /// For the log and the summary.
    std::string name() const;

    /// Whether the method takes an approximate inverse of S, and not of the whole system.
    bool works_on_schur_complement() const;
    bool uses_time_cycle() const;
    bool is_multigrid() const;
    bool uses_line_factorization() const;

    /// Whether the factor is likely to be so accurate that GMRES has nothing to add at first.
    bool starts_with_refinement() const;

    /// The unknowns of a node in what is factorised.
    unsigned int components() const;
    std::size_t shorter_side() const { return std::min(diagnosis.grid.nx, diagnosis.grid.ny); }

    /// The iterations for eight digits beyond which strengthen() pays; zero if it can do nothing.
    unsigned int expected_steps() const;

    /// Raises the precision or an automatic order, or as a last resort turns to UMFPACK. It takes
    /// the order that the last factor reached, or zero if there was none. Returns a sentence that
    /// tells the change, or "" if there is nothing left to try.
    std::string strengthen(unsigned int order_in_use);

    /// Takes over what strengthening has made of the plan for a similar problem.
    void keep_strength_of(const PreconditionerPlan &earlier);

  private:
    bool is_strengthened = false;
  };

  /// The line factorisation, once method, kind and `time` are chosen.
  FactorizationSettings plan_factor(const PreconditionerPlan &plan);
  unsigned int usual_order(const PreconditionerPlan &plan);

  TimePlan plan_time(const Diagnosis &diagnosis, const SolverSettings &settings);

  /// For the steps on a level of the cycle in time, where the finest is zero.
  unsigned int usual_order_in_time(const PreconditionerPlan &plan, unsigned int level);

  /// What the user can change when the solve has failed.
  std::string advice_for(const PreconditionerPlan &plan);
} // namespace mlqs::detail
