#include "precondition/plan.h"

#include <mlqs/factor/line_factorization.h>

#include <algorithm>
#include <array>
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
      const Grid &grid = traits.grid;
      std::array sides{grid.nx + 1, grid.ny + 1, grid.nz * traits.n_steps + 1};
      std::sort(sides.begin(), sides.end());
      const double fill =
          std::log2(static_cast<double>(sides[1])) + 0.8 * static_cast<double>(sides[0] - 2);
      return (traits.structure.control ? 820 : 225) * fill * static_cast<double>(traits.n_steps);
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
    // GMRES takes about as many steps with the sweeps as with a cycle up to this gain, and the
    // sweeps cost a third.
    constexpr double highest_gain_for_sweeps = 1.5;
    uses_plain_sweeps =
        settings.preconditioner == Kind::automatic && traits.control_gain < highest_gain_for_sweeps;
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

    plan_plane_cycle();
    if (settings.max_order > 0 || settings.truncation_tolerance > 0 || method != Method::gmres ||
        uses_plain_sweeps)
      return;
    // Small pivots also magnify the round-off in the faintest states, so those are dropped.
    if (has_waves && components() == 2)
      factorization.truncation_tolerance = 1e-5;
    // Lines near a Dirichlet side need less than the full order, and all do if beta is small. The
    // strongest state grows with the line's length, so what may be dropped does too. What is
    // dropped goes to the diagonal, where it weighs more in a small cut cell.
    else if (can_raise_precision() && (kind == Kind::schur_factored || kind == Kind::coupled))
      factorization.truncation_tolerance =
          std::min(1e-6 * static_cast<double>(std::min(traits.grid.nx, traits.grid.ny)), 1e-3) /
          (components() == 2 || traits.has_cuts ? 10 : 1);
  }

  void PreconditionerPlan::plan_plane_cycle()
  {
    plane_cycle = traits.plane_cycle;
    plane_cycle.n_threads = settings.n_threads;
    plane_cycle.symmetric = method != Method::gmres;
    if (settings.max_order > 0)
      plane_cycle.order = (settings.max_order + components() - 1) / components();
    // The cycle has its own rule for contrasts.
    ProblemTraits without_contrast = traits;
    without_contrast.contrast = 1;
    if (method != Method::gmres || without_contrast.needs_double_precision())
      plane_cycle.precision = Precision::double_precision;
  }

  unsigned int PreconditionerPlan::components() const
  {
    return kind == Kind::coupled && !uses_plain_sweeps ? 2 : 1;
  }

  bool PreconditionerPlan::uses_time_cycle() const
  {
    return traits.structure.in_time && !uses_plain_sweeps &&
           (kind == Kind::coupled || kind == Kind::schur_factored);
  }

  bool PreconditionerPlan::is_multigrid() const
  {
    return kind != Kind::umfpack && (traits.structure.in_time || traits.grid.dimension == 3);
  }

  unsigned int PreconditionerPlan::usual_order_in_time(unsigned int level) const
  {
    // A smoother need not be exact, and the capacity shortens the reach of a step's inverse. From
    // three states on, the cycle and not the factor sets the rate of convergence.
    long order = traits.structure.symmetric && kind == Kind::coupled ? 2 : 3;
    if (kind == Kind::coupled)
    {
      // Unequal masses pass an error from one field to the other and magnify it, so the factor
      // takes a state for each threefold reach. Steps that are twice as long double its square.
      const auto side = static_cast<double>(std::min(traits.grid.nx, traits.grid.ny));
      const double reach = traits.reach > 0 ? traits.reach : side / std::sqrt(traits.n_steps);
      const double on_level = std::min(reach * std::pow(2, 0.5 * level), side);
      order = std::max(order, std::lround(std::log(on_level + 1) / std::log(3)) -
                                  (settings.tolerance >= 1e-5 ? 1 : 0));
    }
    return components() *
           (static_cast<unsigned int>(order) + (traits.needs_double_precision() ? 2 : 0));
  }

  unsigned int PreconditionerPlan::order_in_time(unsigned int level) const
  {
    return factorization.max_order + (settings.max_order == 0 && traits.structure.coercive
                                          ? usual_order_in_time(level) - usual_order_in_time(0)
                                          : 0);
  }

  unsigned int PreconditionerPlan::usual_order() const
  {
    const ProblemStructure &structure = traits.structure;
    const bool is_diffusion = structure.symmetric && structure.coercive;
    unsigned int order = automatic_order(traits.grid.plane(), components());

    if (uses_time_cycle() && structure.coercive)
      return usual_order_in_time(0);

    // Uniform weighting needs about three times the order for the same accuracy. Convection alone,
    // with no mass matrix to damp it, carries an error through the whole domain.
    if (!structure.coercive || (!structure.symmetric && components() == 1))
      order += 11 * components() + (structure.coercive && !structure.control ? 8 : 0);
    // The Schur complement is of fourth order, so it magnifies the factor's error twice.
    else if (works_on_schur_complement())
      order += 3;
    // A loose tolerance needs few digits. Regions that lie apart act on each other through faint
    // tails alone, which need more.
    else if (components() == 2 && is_diffusion)
      order = settings.tolerance >= 1e-5 ? order - 2 : order + (traits.regions_lie_apart ? 2 : 0);
    else if (components() == 2 && !structure.equal_masses)
      order += 2;
    // A hole interrupts a line, and the way round it takes a state.
    else if (traits.has_cuts)
      order = std::max(order, 6U);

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
    return uses_plain_sweeps         ? "sweeps"
           : kind == Kind::automatic ? "quasiseparable"
                                     : to_string(kind);
  }

  bool PreconditionerPlan::works_on_schur_complement() const
  {
    return traits.structure.control && (method == Method::cg || method == Method::minres);
  }

  double PreconditionerPlan::bytes() const
  {
    const auto n_steps = static_cast<double>(traits.n_steps);
    if (!traits.structure.in_time || kind == Kind::umfpack)
      return bytes_of_one_factor();
    if (!uses_time_cycle())
      return bytes_of_one_factor() * (traits.steps_differ ? n_steps : 1) +
             bytes_of_one_vector() / 2;
    // The coarser levels have as many steps as the finest, all together, and two vectors each.
    return bytes_of_one_factor() *
               (traits.steps_differ ? 2 * n_steps : 2 * std::log2(n_steps) + 1) +
           2 * bytes_of_one_vector();
  }

  double PreconditionerPlan::bytes_of_one_vector() const
  {
    return static_cast<double>(sizeof(double) * (traits.structure.control ? 2 : 1) *
                               traits.grid.n_global_nodes()) *
           static_cast<double>(traits.n_steps);
  }

  std::size_t PreconditionerPlan::max_directions() const
  {
    // A direction takes two vectors. A cycle needs more directions than a factor, and leaves room.
    const double bytes_for_basis = is_multigrid() ? 2 * bytes_to_spare : bytes_to_spare;
    return static_cast<std::size_t>(std::clamp(bytes_for_basis / (2 * bytes_of_one_vector()), 4.,
                                               traits.couples_steps_by_readings ? 200. : 50.));
  }

  double PreconditionerPlan::vector_bytes() const
  {
    const bool is_simple = traits.structure.equal_masses && traits.structure.symmetric;
    const std::size_t usual_steps = is_multigrid() ? (is_simple ? 8 : 14)
                                    : kind == Kind::schur_matching || method != Method::gmres ? 10
                                                                                              : 4;
    return bytes_of_one_vector() *
           static_cast<double>(
               2 + (starts_with_refinement() ? 0 : 2 * std::min(usual_steps, max_directions())));
  }

  // The coefficients are fitted to measured sizes.
  double PreconditionerPlan::bytes_of_one_factor() const
  {
    const auto nodes = static_cast<double>(traits.grid.n_global_nodes());
    const ProblemStructure &structure = traits.structure;
    if (kind == Kind::schur_formed)
      return 8000 * nodes;
    if (kind == Kind::amg)
      return (structure.control ? 950 : 450) * nodes;
    if (kind == Kind::umfpack)
      return umfpack_bytes_a_node(traits) * nodes;

    if (const Grid &grid = traits.grid; grid.dimension == 3)
      return static_cast<double>(plane_cycle_bytes(
          {grid.plane(), grid.nz, {0, grid.nz}},
          kind == Kind::coupled          ? CycleKind::coupled
          : kind == Kind::schur_factored ? CycleKind::complex
                                         : CycleKind::scalar,
          structure.symmetric, traits.planes_differ, plane_cycle, traits.is_mirrored));

    // Orders that the precision cannot resolve, or that exceed the rank, are not stored.
    const bool is_double = factorization.precision == Precision::double_precision;
    const auto order = static_cast<double>(
        std::min<std::size_t>({factorization.max_order, usual_order() * (is_double ? 4 : 2),
                               components() * std::min(traits.grid.nx, traits.grid.ny)}));
    const bool has_two_reals =
        structure.control && kind != Kind::schur_matching && !uses_plain_sweeps;
    return 19 * order * nodes * (has_two_reals ? 2 : 1) * (is_double ? 2 : 1) *
           (structure.symmetric || kind == Kind::coupled ? 1 : 2) / (traits.is_mirrored ? 2 : 1);
  }

  bool PreconditionerPlan::uses_line_factorization() const
  {
    return kind != Kind::amg && kind != Kind::umfpack && kind != Kind::schur_formed;
  }

  bool PreconditionerPlan::can_raise_precision() const
  {
    return uses_line_factorization() && traits.grid.dimension == 2 &&
           factorization.precision == Precision::single_precision;
  }

  bool PreconditionerPlan::can_raise_order() const
  {
    // Half a line is the rank of an exact factor.
    const std::size_t exact_order =
        components() *
        std::max<std::size_t>((std::min(traits.grid.nx, traits.grid.ny) + 1) / 2, 16);
    const double raised_bytes =
        2 * bytes() * std::max(1., factorization.max_order / (4. * usual_order()));
    return uses_line_factorization() && settings.max_order == 0 && traits.grid.dimension == 2 &&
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
    return method == Method::gmres && !is_multigrid() &&
           (kind == Kind::automatic || kind == Kind::schur_factored) &&
           factorization.weighting == Weighting::smooth;
  }

  unsigned int PreconditionerPlan::expected_steps() const
  {
    if (PreconditionerPlan stronger = *this; stronger.strengthen(0).empty())
      return 0;
    if (uses_time_cycle() && traits.couples_steps_by_readings && is_strengthened)
      return 150;
    if (is_multigrid() && !uses_plain_sweeps)
      return (traits.structure.symmetric ? 30 : 50) *
             (method == Method::gmres && kind != Kind::schur_matching ? 1 : 4);
    if (uses_plain_sweeps)
      return 20;
    // The other combinations take more steps even with an exact factor.
    if (method == Method::gmres && kind != Kind::schur_matching)
      return 8;
    return method == Method::minres ? 90 : 45;
  }

  std::string PreconditionerPlan::strengthen(unsigned int order_in_use)
  {
    if (uses_plain_sweeps)
    {
      traits.control_gain = HUGE_VAL;
      const auto progress = factorization.progress;
      *this = PreconditionerPlan(traits, settings);
      factorization.progress = progress;
      return "Changing to multigrid in time.";
    }
    if (uses_time_cycle() && time_smoothing_steps == 1 && order_in_use > 0)
    {
      time_smoothing_steps = 2;
      is_strengthened = true;
      if (settings.max_order == 0)
        factorization.max_order *= 2;
      // Sensors with a small beta outweigh the other entries by more than single precision holds.
      factorization.precision = Precision::double_precision;
      factorization.truncation_tolerance = settings.truncation_tolerance;
      return "Smoothing twice as often in time, with stronger factors in double precision.";
    }
    if (traits.grid.dimension == 3 && uses_line_factorization())
      if (std::string change = detail::strengthen(plane_cycle, settings.max_order == 0);
          !change.empty())
      {
        is_strengthened = true;
        return change;
      }

    const bool order_would_help =
        can_raise_order() && (order_in_use == 0 || order_in_use >= factorization.max_order);
    if (can_fall_back() && !order_would_help && !can_raise_precision())
    {
      kind = Kind::umfpack;
      is_strengthened = true;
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
    if (!earlier.is_strengthened ||
        earlier.traits.grid.n_global_nodes() != traits.grid.n_global_nodes())
      return;
    if (earlier.kind == Kind::umfpack && !uses_plain_sweeps)
      kind = Kind::umfpack;
    if (earlier.components() != components())
      return;
    is_strengthened = true;
    factorization.max_order = std::max(factorization.max_order, earlier.factorization.max_order);
    factorization.truncation_tolerance =
        std::min(factorization.truncation_tolerance, earlier.factorization.truncation_tolerance);
    if (earlier.factorization.precision == Precision::double_precision)
      factorization.precision = Precision::double_precision;
    plane_cycle = earlier.plane_cycle;
    time_smoothing_steps = earlier.time_smoothing_steps;
  }

  std::string PreconditionerPlan::advice() const
  {
    if (traits.grid.dimension == 3 && !traits.structure.coercive && uses_line_factorization())
      return "In three dimensions the solver is multigrid, which copes with few waves only. On a "
             "coarse mesh, try 'Preconditioner = umfpack'.";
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
