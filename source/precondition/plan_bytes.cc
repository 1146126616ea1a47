#include "precondition/plan_bytes.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;

    /// Fitted to measured sizes.
    namespace bytes_a_node
    {
      constexpr double formed_schur = 8000;
      constexpr double amg_control = 950, amg_forward = 450;
      /// For each unit of fill.
      constexpr double umfpack_control = 820, umfpack_forward = 225;
      /// For each order, of a real symmetric factor in single precision.
      constexpr double line_factor = 19;
    } // namespace bytes_a_node

    /// GMRES stalls with fewer directions, and gains little from more.
    constexpr double fewest_directions = 4, most_directions = 50;
    constexpr double most_directions_for_readings = 200;

    /// The iterations of a usual solve.
    constexpr std::size_t with_factor = 4, with_simple_cycle = 8, with_matching = 10,
                          with_cycle = 14;

    double bytes_of_one_vector(const Diagnosis &diagnosis)
    {
      return static_cast<double>(sizeof(double) * (diagnosis.structure.control ? 2 : 1) *
                                 diagnosis.grid.n_global_nodes()) *
             static_cast<double>(diagnosis.n_steps);
    }

    double bytes_of_one_factor(const PreconditionerPlan &plan)
    {
      const auto nodes = static_cast<double>(plan.diagnosis.grid.n_global_nodes());
      const ProblemStructure &structure = plan.diagnosis.structure;
      if (plan.kind == Kind::schur_formed)
        return bytes_a_node::formed_schur * nodes;
      if (plan.kind == Kind::amg)
        return (structure.control ? bytes_a_node::amg_control : bytes_a_node::amg_forward) * nodes;
      if (plan.kind == Kind::umfpack)
        return umfpack_bytes(plan.diagnosis);

      if (const Grid &grid = plan.diagnosis.grid; grid.dimension == 3)
        return static_cast<double>(
            plane_cycle_bytes({grid.plane(), grid.nz, {0, grid.nz}},
                              plan.kind == Kind::coupled          ? CycleKind::coupled
                              : plan.kind == Kind::schur_factored ? CycleKind::complex
                                                                  : CycleKind::scalar,
                              structure.symmetric, plan.diagnosis.planes_differ, plan.plane_cycle,
                              plan.diagnosis.is_mirrored));

      // Orders that the precision cannot resolve, or that exceed the rank, are not stored.
      const bool is_double = plan.factorization.precision == Precision::double_precision;
      const auto order = static_cast<double>(std::min<std::size_t>(
          {plan.factorization.max_order, usual_order(plan) * (is_double ? 4 : 2),
           plan.components() * plan.shorter_side()}));
      const bool has_two_reals =
          structure.control && plan.kind != Kind::schur_matching && !plan.time.uses_plain_sweeps;
      return bytes_a_node::line_factor * order * nodes * (has_two_reals ? 2 : 1) *
             (is_double ? 2 : 1) * (structure.symmetric || plan.kind == Kind::coupled ? 1 : 2) /
             (plan.diagnosis.is_mirrored ? 2 : 1);
    }
  } // namespace

  /// Nested dissection fills in log(side) entries a node in two dimensions, and as many as the
  /// sides
  /// of its separator leave in more. Time counts as one.
  double umfpack_bytes(const Diagnosis &diagnosis)
  {
    constexpr double fill_a_plane = 0.8;
    const Grid &grid = diagnosis.grid;
    std::array sides{grid.nx + 1, grid.ny + 1, grid.nz, diagnosis.n_steps};
    std::sort(sides.begin(), sides.end());
    const double fill = std::log2(static_cast<double>(sides[2])) +
                        fill_a_plane * static_cast<double>(sides[0] * sides[1] - 1);
    return (diagnosis.structure.control ? bytes_a_node::umfpack_control
                                        : bytes_a_node::umfpack_forward) *
           fill * static_cast<double>(diagnosis.n_steps) *
           static_cast<double>(grid.n_global_nodes());
  }

  /// The arithmetic of nested dissection grows as its fill to the power of 1.5.
  double umfpack_seconds(const Diagnosis &diagnosis)
  {
    constexpr double seconds_for_a_gigabyte = 5;
    return seconds_for_a_gigabyte * std::pow(umfpack_bytes(diagnosis) / 1e9, 1.5);
  }

  double preconditioner_bytes(const PreconditionerPlan &plan)
  {
    const Diagnosis &diagnosis = plan.diagnosis;
    const auto n_steps = static_cast<double>(diagnosis.n_steps);
    const double factor = bytes_of_one_factor(plan), vector = bytes_of_one_vector(diagnosis);
    if (!diagnosis.structure.in_time || plan.kind == Kind::umfpack)
      return factor;
    if (!plan.uses_time_cycle())
      return factor * (diagnosis.steps_differ ? n_steps : 1) + vector / 2;
    // The coarser levels have as many steps as the finest, all together, and two vectors each.
    return factor * (diagnosis.steps_differ ? 2 * n_steps : 2 * std::log2(n_steps) + 1) +
           2 * vector;
  }

  std::size_t max_directions(const PreconditionerPlan &plan)
  {
    // A direction takes two vectors. A cycle needs more directions than a factor, and leaves room.
    const double bytes_for_basis = plan.is_multigrid() ? 2 * bytes_to_spare : bytes_to_spare;
    return static_cast<std::size_t>(std::clamp(
        bytes_for_basis / (2 * bytes_of_one_vector(plan.diagnosis)), fewest_directions,
        plan.diagnosis.couples_steps_by_readings ? most_directions_for_readings : most_directions));
  }

  double krylov_bytes(const PreconditionerPlan &plan)
  {
    const ProblemStructure &structure = plan.diagnosis.structure;
    const std::size_t usual_steps =
        plan.is_multigrid()
            ? (structure.equal_masses && structure.symmetric ? with_simple_cycle : with_cycle)
        : plan.kind == Kind::schur_matching || plan.method != Method::gmres ? with_matching
                                                                            : with_factor;
    const std::size_t n_directions =
        plan.starts_with_refinement() ? 0 : std::min(usual_steps, max_directions(plan));
    return bytes_of_one_vector(plan.diagnosis) * static_cast<double>(2 + 2 * n_directions);
  }
} // namespace mlqs::detail
