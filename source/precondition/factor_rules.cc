// The order, precision and truncation of the line factorisation in two dimensions.
#include <mlqs/factor/line_factorization.h>

#include "precondition/plan.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;

    /// What is added to automatic_order() for each unknown of a node.
    namespace extra_order
    {
      /// Uniform weighting needs about three times the order for the same accuracy. So does a
      /// factor that is applied only once.
      constexpr unsigned int for_accuracy = 11;

      /// The Schur complement is of fourth order, so it magnifies the factor's error twice.
      constexpr unsigned int schur_complement = 3;
      /// Each region that nearly floats raises the rank of the lines that cross it.
      constexpr unsigned int floating_regions = 2;
    } // namespace extra_order

    /// From this tolerance on, as in Newton's method, one order less will do.
    constexpr double loose_tolerance = 1e-5;

    /// The complex factor copes with floating regions at this order.
    constexpr unsigned int complex_order_for_floating_regions = 6;

    /// A truncation tolerance without an order is given this much room to decide alone.
    constexpr unsigned int room_for_tolerance = 4;

    /// Small pivots magnify the round-off in the smallest singular values, so those are dropped.
    constexpr double truncation_for_waves = 1e-5;

    /// Lines near a Dirichlet side need less than the full order, and all do if beta is small. The
    /// largest singular value grows with the line's length, so what may be dropped does too.
    constexpr double truncation_a_node = 1e-6;
    constexpr double largest_truncation = 1e-3;

    /// The coupled factor passes an error from one field to the other, and so drops less.
    constexpr double coupled_truncation_share = 0.1;

    /// Smooth vectors have the least energy only where diffusion or the masses rule.
    bool needs_uniform_weighting(const PreconditionerPlan &plan)
    {
      const ProblemStructure &structure = plan.diagnosis.structure;
      return !structure.coercive || (!structure.symmetric && plan.components() == 1);
    }
  } // namespace

  unsigned int usual_order(const PreconditionerPlan &plan)
  {
    const ProblemStructure &structure = plan.diagnosis.structure;
    if (plan.uses_time_cycle() && structure.coercive)
      return usual_order_in_time(plan, 0);

    const unsigned int components = plan.components();
    unsigned int order = automatic_order(plan.diagnosis.grid.plane(), 1);
    if (needs_uniform_weighting(plan))
      order += extra_order::for_accuracy;
    else if (plan.works_on_schur_complement())
      order += extra_order::schur_complement;
    else if (components == 2 && structure.symmetric && plan.settings.tolerance >= loose_tolerance)
      --order;

    if (plan.diagnosis.needs_double_precision())
      order = plan.kind == Kind::schur_factored && plan.method == Method::gmres
                  ? std::max(order, complex_order_for_floating_regions)
                  : order + extra_order::floating_regions;
    if (plan.method == Method::direct)
      order += extra_order::for_accuracy;
    return components * order * (plan.settings.truncation_tolerance > 0 ? room_for_tolerance : 1);
  }

  FactorizationSettings plan_factor(const PreconditionerPlan &plan)
  {
    const SolverSettings &given = plan.settings;
    FactorizationSettings factor;
    factor.max_order = given.max_order > 0 ? given.max_order : usual_order(plan);
    factor.truncation_tolerance = given.truncation_tolerance;
    factor.block_size = given.block_size;
    factor.n_threads = given.n_threads;

    // Only GMRES is flexible enough for the rounding of a single-precision factor. Waves make some
    // pivots small, which magnifies it.
    const bool has_waves = !plan.diagnosis.structure.coercive;
    if (plan.method != Method::gmres || has_waves || plan.diagnosis.needs_double_precision())
      factor.precision = Precision::double_precision;

    // The paper's own settings get the paper's weighting.
    const bool as_published = given.block_size == 1 || plan.method == Method::direct;
    factor.weighting =
        as_published || needs_uniform_weighting(plan) ? Weighting::uniform : Weighting::smooth;

    if (given.max_order > 0 || given.truncation_tolerance > 0 || plan.method != Method::gmres ||
        plan.time.uses_plain_sweeps)
      return factor;
    if (has_waves && plan.kind == Kind::coupled)
      factor.truncation_tolerance = truncation_for_waves;
    else if (factor.precision == Precision::single_precision &&
             (plan.kind == Kind::schur_factored || plan.kind == Kind::coupled))
      factor.truncation_tolerance =
          std::min(truncation_a_node * static_cast<double>(plan.shorter_side()),
                   largest_truncation) *
          (plan.kind == Kind::coupled ? coupled_truncation_share : 1);
    return factor;
  }
} // namespace mlqs::detail
