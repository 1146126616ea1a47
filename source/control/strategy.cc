#include "control/strategy.h"

#include "base/failures.h"
#include "precondition/default_order.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// It needs about 2 GB for these.
    constexpr std::size_t most_unknowns_for_umfpack = 600'000;

    PreconditionerKind choose_kind(const SolverSettings &settings,
                                   const ProblemStructure &structure)
    {
      if (settings.preconditioner != PreconditionerKind::automatic || !structure.control)
        return settings.preconditioner;
      if (structure.symmetric && structure.equal_masses)
        return PreconditionerKind::schur_factored;
      return settings.method == Method::cg || settings.method == Method::minres
                 ? PreconditionerKind::schur_matching
                 : PreconditionerKind::coupled;
    }

    Physics physics_of(const ProblemStructure &structure)
    {
      if (!structure.coercive)
        return Physics::waves;
      return structure.symmetric ? Physics::diffusion : Physics::convection;
    }

    Operator factorized(Method method, PreconditionerKind kind)
    {
      if (kind == PreconditionerKind::automatic)
        return Operator::stiffness;
      if (kind == PreconditionerKind::coupled)
        return Operator::coupled;
      return method == Method::cg || method == Method::minres ? Operator::schur_factor
                                                              : Operator::shifted;
    }

    /// The largest diagonal entry of K over the smallest, on a sample of the nodes.
    double contrast(const NinePointMatrix &stiffness)
    {
      const auto [nx, ny] = stiffness.grid;
      double smallest = HUGE_VAL;
      double largest = 0;
      for (std::size_t j = 0; j < ny; j += 1 + ny / 128)
        for (std::size_t i = 0; i < nx; i += 1 + nx / 128)
        {
          smallest = std::min(smallest, std::abs(stiffness.diagonal(i, j)));
          largest = std::max(largest, std::abs(stiffness.diagonal(i, j)));
        }
      return largest / smallest;
    }
  } // namespace

  Strategy::Strategy(const BalancedSystem &system, const SolverSettings &settings)
      : settings(settings)
      , chosen_method(settings.method == Method::automatic ? Method::gmres : settings.method)
      , chosen_kind(choose_kind(settings, system.structure))
  {
    const ProblemStructure &structure = system.structure;
    if (const std::string reason = reason_to_refuse(settings, structure); !reason.empty())
      throw InputError(reason);
    if (settings.method == Method::automatic && kind() == PreconditionerKind::schur_formed)
      chosen_method = Method::cg;

    current.truncation_tolerance = settings.truncation_tolerance;
    current.block_size = settings.block_size;
    current.n_threads = settings.n_threads;

    // Only GMRES is flexible enough for the rounding of a single-precision factor. Waves make some
    // pivots small, which magnifies it.
    const Physics physics = physics_of(structure);
    const bool high_contrast = is_high_contrast(system.grid, contrast(system.stiffness));
    if (method() != Method::gmres || high_contrast || physics == Physics::waves)
      current.precision = Precision::double_precision;

    const bool as_published = settings.block_size == 1 || method() == Method::direct;
    current.weighting = as_published ? Weighting::uniform : default_weighting(physics);

    const unsigned int components = kind() == PreconditionerKind::coupled ? 2 : 1;
    unsigned int order = default_order(system.grid, physics, factorized(method(), kind()));
    // Convection with control and observation everywhere is easier than partial control, and a
    // step of Newton's method asks for few digits.
    if (components == 2 && physics == Physics::convection && structure.equal_masses)
      order -= 2;
    else if (components == 2 && physics == Physics::diffusion && settings.tolerance >= 1e-5)
      order -= 4;
    if (high_contrast)
      order = order_for_high_contrast(order, factorized(method(), kind()));
    if (method() == Method::direct)
      order += 11 * components;
    if (settings.truncation_tolerance > 0)
      order *= 4;
    current.max_order = settings.max_order > 0 ? settings.max_order : order;

    // Near-singular pivots also magnify the round-off in the faintest states, so those are dropped.
    const bool all_automatic = settings.max_order == 0 && settings.truncation_tolerance == 0;
    if (all_automatic && physics == Physics::waves && components == 2 && method() == Method::gmres)
      current.truncation_tolerance = 1e-5;
    // On a large grid, many lines need less than the full order: those near a Dirichlet side, and
    // all of them if beta is small.
    if (all_automatic && current.precision == Precision::single_precision &&
        system.grid.n_nodes() > 640'000)
    {
      if (kind() == PreconditionerKind::schur_factored)
        current.truncation_tolerance = 1e-3;
      else if (kind() == PreconditionerKind::coupled)
        current.truncation_tolerance = 1e-4;
    }
    may_fall_back = all_automatic && settings.preconditioner == PreconditionerKind::automatic &&
                    system.size() <= most_unknowns_for_umfpack;

    // Half a line is the rank of an exact factor. Memory grows with the order, so on large grids
    // it is raised less far.
    const std::size_t line = std::min(system.grid.nx, system.grid.ny);
    const std::size_t affordable = 100'000'000 / std::max<std::size_t>(system.size(), 1);
    order_limit = static_cast<unsigned int>(
        std::min(components * std::max<std::size_t>((line + 1) / 2, 16),
                 std::clamp<std::size_t>(affordable, 2 * std::size_t(order), 256)));
  }

  std::string Strategy::preconditioner_name() const
  {
    return kind() == PreconditionerKind::automatic ? "quasiseparable" : to_string(kind());
  }

  bool Strategy::uses_line_factorization() const
  {
    return kind() != PreconditionerKind::amg && kind() != PreconditionerKind::umfpack &&
           kind() != PreconditionerKind::schur_formed;
  }

  bool Strategy::can_raise_precision() const
  {
    return uses_line_factorization() && current.precision == Precision::single_precision;
  }

  bool Strategy::can_raise_order() const
  {
    return uses_line_factorization() && settings.max_order == 0 && current.max_order < order_limit;
  }

  bool Strategy::starts_with_refinement() const
  {
    const bool inverts_the_system =
        kind() == PreconditionerKind::automatic || kind() == PreconditionerKind::schur_factored;
    return method() == Method::gmres && inverts_the_system &&
           current.weighting == Weighting::smooth;
  }

  bool Strategy::can_fall_back() const
  {
    return uses_line_factorization() && may_fall_back;
  }

  unsigned int Strategy::expected_steps() const
  {
    if (!can_raise_precision() && !can_raise_order() && !can_fall_back())
      return 0;
    // The other combinations take more steps even with an exact factor.
    if (method() == Method::gmres && kind() != PreconditionerKind::schur_matching)
      return 8;
    return method() == Method::minres ? 90 : 45;
  }

  std::string Strategy::strengthen(unsigned int order_in_use)
  {
    const bool order_would_help =
        can_raise_order() && (order_in_use == 0 || order_in_use >= current.max_order);
    if (can_fall_back() && !order_would_help && !can_raise_precision())
    {
      chosen_kind = PreconditionerKind::umfpack;
      return "More order would not help: changing to umfpack, which pivots across lines.";
    }

    std::string change;
    if (can_raise_order())
    {
      const unsigned int raised = std::min(2 * current.max_order, order_limit);
      change =
          "the order from " + std::to_string(current.max_order) + " to " + std::to_string(raised);
      current.max_order = raised;
      if (settings.truncation_tolerance == 0)
        current.truncation_tolerance /= 10;
    }
    if (can_raise_precision())
    {
      change += (change.empty() ? "" : " and ") + std::string("the precision to double");
      current.precision = Precision::double_precision;
    }
    return change.empty() ? "" : "Raising " + change + " and factorising again.";
  }

  std::string Strategy::advice() const
  {
    if (kind() == PreconditionerKind::umfpack)
      return "The problem is probably singular: check the reaction and the boundary conditions.";
    if (settings.max_order > 0 && kind() != PreconditionerKind::amg)
      return "'Maximum order = " + std::to_string(settings.max_order) +
             "' is probably too low: raise it, or set it to auto.";
    if (settings.truncation_tolerance > 0 && kind() != PreconditionerKind::amg)
      return "'Truncation tolerance' is probably too large: lower it, or set it to auto.";
    if (settings.method != Method::automatic ||
        settings.preconditioner != PreconditionerKind::automatic)
      return "Set 'Method' and 'Preconditioner' to auto, which suit more problems.";
    return "The problem may be singular or nearly so, as at a resonance: check the reaction and "
           "the boundary conditions, or try 'Preconditioner = umfpack'.";
  }
} // namespace mlqs::detail
