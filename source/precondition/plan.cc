#include "precondition/plan.h"

#include "stack/planes/cycle_rules.h"

namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;

    Kind choose_kind(const SolverSettings &settings, const ProblemStructure &structure)
    {
      if (settings.preconditioner != Kind::automatic || !structure.control)
        return settings.preconditioner;
      if (structure.symmetric && structure.equal_masses)
        return Kind::schur_factored;
      return settings.method == Method::cg || settings.method == Method::minres
                 ? Kind::schur_matching
                 : Kind::coupled;
    }

    PlaneCycleSettings plan_planes(const PreconditionerPlan &plan)
    {
      const Diagnosis &diagnosis = plan.diagnosis;
      PlaneCycleSettings cycle =
          choose_plane_cycle(diagnosis.grid, diagnosis, diagnosis.structure.coercive,
                             plan.method != Method::gmres, diagnosis.condition_bound);
      adapt_to_regions(cycle, diagnosis.overlaps, diagnosis.structure.distributed);
      cycle.n_threads = plan.settings.n_threads;
      if (plan.settings.max_order > 0)
        cycle.order = (plan.settings.max_order + plan.components() - 1) / plan.components();
      // The cycle has its own rule for contrasts.
      Diagnosis without_contrast = diagnosis;
      without_contrast.contrast = 1;
      if (cycle.symmetric || without_contrast.needs_double_precision())
        cycle.precision = Precision::double_precision;
      return cycle;
    }
  } // namespace

  PreconditionerPlan::PreconditionerPlan(const Diagnosis &diagnosis, const SolverSettings &settings)
      : diagnosis(diagnosis)
      , settings(settings)
      , method(settings.method)
      , kind(choose_kind(settings, diagnosis.structure))
      , time(plan_time(diagnosis, settings))
  {
    if (method == Method::automatic)
      method = kind == Kind::schur_formed ? Method::cg : Method::gmres;
    factorization = plan_factor(*this);
    if (diagnosis.grid.dimension == 3)
      plane_cycle = plan_planes(*this);
  }

  unsigned int PreconditionerPlan::components() const
  {
    return kind == Kind::coupled && !time.uses_plain_sweeps ? 2 : 1;
  }

  bool PreconditionerPlan::uses_time_cycle() const
  {
    return diagnosis.structure.in_time && !time.uses_plain_sweeps &&
           (kind == Kind::coupled || kind == Kind::schur_factored);
  }

  bool PreconditionerPlan::is_multigrid() const
  {
    return kind != Kind::umfpack && (diagnosis.structure.in_time || diagnosis.grid.dimension == 3);
  }

  std::string PreconditionerPlan::name() const
  {
    return time.uses_plain_sweeps    ? "sweeps"
           : kind == Kind::automatic ? "quasiseparable"
                                     : to_string(kind);
  }

  bool PreconditionerPlan::works_on_schur_complement() const
  {
    return diagnosis.structure.control && (method == Method::cg || method == Method::minres);
  }

  bool PreconditionerPlan::uses_line_factorization() const
  {
    return kind != Kind::amg && kind != Kind::umfpack && kind != Kind::schur_formed;
  }

  bool PreconditionerPlan::starts_with_refinement() const
  {
    return method == Method::gmres && !is_multigrid() &&
           (kind == Kind::automatic || kind == Kind::schur_factored) &&
           factorization.weighting == Weighting::smooth;
  }
} // namespace mlqs::detail
