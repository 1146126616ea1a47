#include "precondition/plan.h"

#include <mlqs/factor/line_factorization.h>

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;

    /// What a stronger preconditioner may take, unless the first one took half of it already.
    constexpr double bytes_to_spare = 3e9;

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

    /// Nested dissection fills in log(side) entries a node in two dimensions, and side in three.
    double umfpack_bytes_a_node(const ProblemTraits &traits)
    {
      const auto side = static_cast<double>(std::min(traits.grid.nx, traits.grid.ny) + 1);
      return (traits.structure.control ? 820 : 225) * std::log2(side);
    }
  } // namespace

  PreconditionerPlan::PreconditionerPlan(const ProblemTraits &traits,
                                         const SolverSettings &settings)
      : method(settings.method)
      , kind(choose_kind(settings, traits.structure))
      , traits(traits)
      , settings(settings)
  {
    if (method == Method::automatic)
      method = kind == Kind::schur_formed ? Method::cg : Method::gmres;
    factorization.max_order = settings.max_order > 0 ? settings.max_order : usual_order();
    factorization.truncation_tolerance = settings.truncation_tolerance;
    factorization.block_size = settings.block_size;
    factorization.n_threads = settings.n_threads;

    // Only GMRES is flexible enough for the rounding of a single-precision factor. Waves make some
    // pivots small, which magnifies it.
    const bool has_waves = !traits.structure.coercive;
    if (method != Method::gmres || has_waves || traits.needs_double_precision())
      factorization.precision = Precision::double_precision;

    // Smooth vectors have the least energy only where diffusion rules. The paper's own settings
    // get the paper's weighting.
    const bool as_published = settings.block_size == 1 || method == Method::direct;
    factorization.weighting = as_published || has_waves || !traits.structure.symmetric
                                  ? Weighting::uniform
                                  : Weighting::smooth;

    if (settings.max_order > 0 || settings.truncation_tolerance > 0 || method != Method::gmres)
      return;
    // Small pivots also magnify the round-off in the faintest states, so those are dropped.
    if (has_waves && components() == 2)
      factorization.truncation_tolerance = 1e-5;
    // Lines near a Dirichlet side need less than the full order, and all do if beta is small. The
    // strongest state grows with the line's length, so what may be dropped does too.
    else if (can_raise_precision() && (kind == Kind::schur_factored || kind == Kind::coupled))
      factorization.truncation_tolerance =
          std::min(1e-6 * static_cast<double>(std::min(traits.grid.nx, traits.grid.ny)), 1e-3) /
          (components() == 2 ? 10 : 1);
  }

  unsigned int PreconditionerPlan::components() const
  {
    return kind == Kind::coupled ? 2 : 1;
  }

  unsigned int PreconditionerPlan::usual_order() const
  {
    const ProblemStructure &structure = traits.structure;
    const bool is_diffusion = structure.symmetric && structure.coercive;
    unsigned int order = automatic_order(traits.grid.plane(), components());

    // Uniform weighting needs about three times the order for the same accuracy. Convection alone,
    // with no mass matrix to damp it, carries an error through the whole domain.
    if (!structure.coercive || (!structure.symmetric && components() == 1))
      order += 11 * components() + (structure.coercive && !structure.control ? 8 : 0);
    // The Schur complement is of fourth order, so it magnifies the factor's error twice.
    else if (works_on_schur_complement())
      order += 3;
    // Partial control or observation makes u and mu differ; a loose tolerance needs few digits.
    else if (components() == 2 && is_diffusion)
      order = settings.tolerance >= 1e-5 ? order - 2 : order + 2;
    else if (components() == 2 && !structure.equal_masses)
      order += 2;

    // Each region that nearly floats takes a state of its own on the lines that cross it.
    if (traits.needs_double_precision())
      order = kind == Kind::schur_factored && method == Method::gmres ? std::max(order, 6U)
                                                                      : order + 2 * components();
    if (method == Method::direct)
      order += 11 * components();
    // A tolerance without an order is given room to decide alone.
    return settings.truncation_tolerance > 0 ? 4 * order : order;
  }

  std::string PreconditionerPlan::name() const
  {
    return kind == Kind::automatic ? "quasiseparable" : to_string(kind);
  }

  bool PreconditionerPlan::works_on_schur_complement() const
  {
    return traits.structure.control && (method == Method::cg || method == Method::minres);
  }

  // The coefficients are fitted to measured sizes.
  double PreconditionerPlan::bytes() const
  {
    const auto nodes = static_cast<double>(traits.grid.n_global_nodes());
    const ProblemStructure &structure = traits.structure;
    if (kind == Kind::schur_formed)
      return 8000 * nodes;
    if (kind == Kind::amg)
      return (structure.control ? 950 : 450) * nodes;
    if (kind == Kind::umfpack)
      return umfpack_bytes_a_node(traits) * nodes;

    // Orders that the precision cannot resolve, or that exceed the rank, are not stored.
    const bool is_double = factorization.precision == Precision::double_precision;
    const auto order = static_cast<double>(
        std::min<std::size_t>({factorization.max_order, usual_order() * (is_double ? 4 : 2),
                               components() * std::min(traits.grid.nx, traits.grid.ny)}));
    const bool has_two_reals = structure.control && kind != Kind::schur_matching;
    return 19 * order * nodes * (has_two_reals ? 2 : 1) * (is_double ? 2 : 1) *
           (structure.symmetric || kind == Kind::coupled ? 1 : 2);
  }

  bool PreconditionerPlan::uses_line_factorization() const
  {
    return kind != Kind::amg && kind != Kind::umfpack && kind != Kind::schur_formed;
  }

  bool PreconditionerPlan::can_raise_precision() const
  {
    return uses_line_factorization() && factorization.precision == Precision::single_precision;
  }

  bool PreconditionerPlan::can_raise_order() const
  {
    // Half a line is the rank of an exact factor.
    const std::size_t exact_order =
        components() *
        std::max<std::size_t>((std::min(traits.grid.nx, traits.grid.ny) + 1) / 2, 16);
    const double raised_bytes =
        2 * bytes() * std::max(1., factorization.max_order / (4. * usual_order()));
    return uses_line_factorization() && settings.max_order == 0 &&
           factorization.max_order < std::min<std::size_t>(exact_order, 256) &&
           (factorization.max_order < 2 * usual_order() || raised_bytes < bytes_to_spare);
  }

  bool PreconditionerPlan::can_fall_back() const
  {
    return uses_line_factorization() && settings.allow_umfpack && settings.max_order == 0 &&
           settings.truncation_tolerance == 0 && settings.preconditioner == Kind::automatic &&
           !traits.structure.distributed &&
           umfpack_bytes_a_node(traits) * static_cast<double>(traits.grid.n_global_nodes()) <
               bytes_to_spare;
  }

  bool PreconditionerPlan::starts_with_refinement() const
  {
    return method == Method::gmres && (kind == Kind::automatic || kind == Kind::schur_factored) &&
           factorization.weighting == Weighting::smooth;
  }

  unsigned int PreconditionerPlan::expected_steps() const
  {
    if (!can_raise_precision() && !can_raise_order() && !can_fall_back())
      return 0;
    // The other combinations take more steps even with an exact factor.
    if (method == Method::gmres && kind != Kind::schur_matching)
      return 8;
    return method == Method::minres ? 90 : 45;
  }

  std::string PreconditionerPlan::strengthen(unsigned int order_in_use)
  {
    const bool order_would_help =
        can_raise_order() && (order_in_use == 0 || order_in_use >= factorization.max_order);
    if (can_fall_back() && !order_would_help && !can_raise_precision())
    {
      kind = Kind::umfpack;
      return "More order would not help: changing to umfpack, which pivots across lines.";
    }

    std::string change;
    if (can_raise_order())
    {
      const unsigned int raised = std::min(2 * factorization.max_order, 256U);
      change = "the order from " + std::to_string(factorization.max_order) + " to " +
               std::to_string(raised);
      factorization.max_order = raised;
      if (settings.truncation_tolerance == 0)
        factorization.truncation_tolerance /= 10;
    }
    if (can_raise_precision())
    {
      change += (change.empty() ? "" : " and ") + std::string("the precision to double");
      factorization.precision = Precision::double_precision;
    }
    is_strengthened = is_strengthened || !change.empty();
    return change.empty() ? "" : "Raising " + change + " and factorising again.";
  }

  void PreconditionerPlan::keep_strength_of(const PreconditionerPlan &earlier)
  {
    if (!earlier.is_strengthened || earlier.components() != components() ||
        earlier.traits.grid.n_global_nodes() != traits.grid.n_global_nodes())
      return;
    is_strengthened = true;
    factorization.max_order = std::max(factorization.max_order, earlier.factorization.max_order);
    factorization.truncation_tolerance =
        std::min(factorization.truncation_tolerance, earlier.factorization.truncation_tolerance);
    factorization.precision = Precision::double_precision;
  }

  std::string PreconditionerPlan::advice() const
  {
    if (kind == Kind::umfpack)
      return "The problem is probably singular: check the reaction and the boundary conditions.";
    if (settings.max_order > 0 && kind != Kind::amg)
      return "'Maximum order = " + std::to_string(settings.max_order) +
             "' is probably too low: raise it, or set it to auto.";
    if (settings.truncation_tolerance > 0 && kind != Kind::amg)
      return "'Truncation tolerance' is probably too large: lower it, or set it to auto.";
    if (settings.method != Method::automatic || settings.preconditioner != Kind::automatic)
      return "Set 'Method' and 'Preconditioner' to auto, which suit more problems.";
    return "The problem may be singular or nearly so, as at a resonance: check the reaction and "
           "the boundary conditions, or try 'Preconditioner = umfpack'.";
  }
} // namespace mlqs::detail
