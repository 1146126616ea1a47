#include "stack/planes/cycle_rules.h"

#include <mlqs/factor/line_factorization.h>

#include "factor/plan.h"
#include "stack/planes/stack_shape.h"
#include "stack/planes/survey.h"

#include <cmath>
#include <limits>

namespace mlqs::detail
{
  namespace
  {
    /// Below this Peclet number over the whole grid, only levels of a few planes feel a flow.
    constexpr double noticeable_flow = 8;

    unsigned int choose_normal(const Grid &grid, const Survey &survey)
    {
      if (grid.ranks->size() > 1)
        return 2;

      // A long stack of tiny planes is turned on its side.
      if (grid.nx * grid.ny < 1024 && grid.nz > 4 * std::min(grid.nx, grid.ny))
        return grid.nx < grid.ny ? 0 : 1;

      // The planes solve any flow within them. Turning the grid costs a little, most so for x.
      unsigned int normal = 2;
      for (const unsigned int axis : {1, 0})
        if (survey.peclet[normal] > std::max(noticeable_flow, 2 * survey.peclet[axis]))
          normal = axis;
      return normal;
    }

    /// From the smoothest solution that the sides allow.
    double estimate_condition(const Grid &grid, const Survey &survey)
    {
      const std::array<std::size_t, 3> counts{grid.nx, grid.ny, grid.nz};
      const auto eigenvalue = [](double n_walls, std::size_t length)
      { return std::pow(M_PI / 2 * n_walls / static_cast<double>(length + 1), 2); };
      double smallest = 0;
      for (int axis = 0; axis < 3; ++axis)
        smallest += eigenvalue(survey.n_walls[axis], counts[axis]);
      // What holds a shape cannot be seen from the sides of the grid. It counts as one wall.
      smallest = std::max(smallest, eigenvalue(1, std::max({grid.nx, grid.ny, grid.nz})));
      return survey.contrast / smallest;
    }
  } // namespace

  PlaneCycleSettings choose_plane_cycle(const GridMatrix &stiffness,
                                        CycleKind kind,
                                        bool coercive,
                                        bool symmetric,
                                        double condition_bound)
  {
    const Grid &grid = stiffness.grid;
    const Survey survey(stiffness);
    PlaneCycleSettings settings;
    settings.normal = choose_normal(grid, survey);

    // The weaker the planes hold each other, the further an error spreads within one.
    settings.order = 1 + static_cast<unsigned int>(std::clamp(
                             std::log2(survey.anisotropy[settings.normal]) / 4, 0.0, 4.0));
    // Along the penalty of a curved wall, order 1 is too coarse, the more so the finer the mesh.
    if (survey.has_inner_walls)
      settings.order = std::max(settings.order, 2U);

    if (*std::max_element(survey.peclet.begin(), survey.peclet.end()) > noticeable_flow)
    {
      settings.weighting = Weighting::uniform;
      settings.order = kind == CycleKind::scalar ? 8 : 2;
    }
    if (survey.peclet[settings.normal] > noticeable_flow)
    {
      settings.smoother = PlaneSmoother::sweeps;
      settings.n_smoothing_steps = 2;
      settings.order = 2;
    }

    // Rounding a solution to single precision leaves this share of its right-hand side as a
    // residual. GMRES takes more steps as that nears one, and CG needs a preconditioner without
    // any.
    const double noise = std::numeric_limits<float>::epsilon() / 2 *
                         std::min(estimate_condition(grid, survey), condition_bound);
    settings.symmetric = symmetric;
    if (noise > (symmetric ? 0.02 : 0.2))
      settings.precision = Precision::double_precision;

    if (!coercive)
    {
      settings.weighting = Weighting::uniform;
      settings.order = 8;
      settings.precision = Precision::double_precision;
    }
    return settings;
  }

  void adapt_to_regions(PlaneCycleSettings &settings, const StepMatrices &matrices)
  {
    // Control and observation feed each other the more strongly the smaller beta is. A plane that
    // holds both solves that, and smoothing from one plane to another does not.
    const std::array<double, 3> overlaps = find_overlaps(matrices);
    if (*std::min_element(overlaps.begin(), overlaps.end()) < 0.5)
      settings.order = std::max(settings.order, 2U);
    const bool is_free_to_turn =
        matrices.stiffness->grid.ranks->size() == 1 && settings.weighting == Weighting::smooth;
    for (const unsigned int axis : {1, 0, 2})
      if (is_free_to_turn && overlaps[axis] > overlap_worth_turning * overlaps[settings.normal])
        settings.normal = axis;
  }

  std::string strengthen(PlaneCycleSettings &settings, bool may_raise_order)
  {
    constexpr unsigned int most_smoothing_steps = 3;
    constexpr unsigned int highest_order = 16;
    if (settings.n_smoothing_steps >= most_smoothing_steps)
      return "";

    std::string change =
        "Raising the smoothing steps to " + std::to_string(++settings.n_smoothing_steps);
    if (may_raise_order && settings.order < highest_order)
    {
      settings.order = std::min(2 * settings.order, highest_order);
      change += ", the order to " + std::to_string(settings.order);
    }
    if (settings.precision == Precision::single_precision)
      change += ", the precision to double";
    settings.precision = Precision::double_precision;
    return change + ", and building the multigrid again.";
  }

  FactorizationSettings
  plane_settings(const PlaneCycleSettings &settings, const StackShape &shape, unsigned int level)
  {
    // Each level couples its planes four times more weakly, until a plane is on its own.
    const unsigned int alone = automatic_order({shape.nx, shape.ny}, 1) - 1 + settings.order;
    FactorizationSettings result;
    result.max_order = shape.nz == 1 ? alone : std::min(settings.order + level / 2, alone);
    result.precision = settings.precision;
    result.weighting = settings.weighting;
    return result;
  }

  std::size_t plane_cycle_bytes(const Grid &grid,
                                CycleKind kind,
                                bool symmetric_stiffness,
                                bool planes_differ,
                                const PlaneCycleSettings &settings,
                                bool is_mirrored)
  {
    if (grid.n_nodes() == 0)
      return 0;
    const std::size_t n_fields = kind == CycleKind::scalar ? 1 : 2;
    const std::size_t n_masses = kind == CycleKind::coupled ? 2 : n_fields - 1;
    const unsigned int components = kind == CycleKind::coupled ? 2 : 1;
    // Half of a symmetric stencil has 14 places. The weights and the margins come to three more.
    const std::size_t coefficients = (symmetric_stiffness ? 14 : 27) + 14 * n_masses + 3;

    std::size_t bytes = 0;
    StackShape shape = Orientation(grid, settings.normal, settings.n_threads).shape;
    const std::size_t field_bytes =
        shape.stride() * (shape.ny + 2) *
        (settings.precision == Precision::single_precision ? sizeof(float) : sizeof(double));
    for (unsigned int level = 0; !shape.planes.empty(); ++level, shape = shape.coarser())
    {
      FactorizationSettings of_planes = plane_settings(settings, shape, level);
      of_planes.max_order *= components;
      const Plan plan({shape.nx, shape.ny}, components, symmetric_stiffness || components == 2,
                      kind == CycleKind::complex, of_planes);
      const std::size_t factor_bytes =
          (is_mirrored ? plan.n_steps(0) : plan.n_lines - 1) *
              plan.kernels.line_bytes(plan.layout, plan.truncation.max_order, 1) +
          plan.kernels.line_bytes(plan.layout, plan.middle_order(), 2);

      // Of equal planes, each thread keeps one, and those at the ends differ.
      const std::size_t n_planes = shape.planes_and_ghosts().size();
      const std::size_t n_stored =
          planes_differ ? n_planes : std::min<std::size_t>(n_planes, shape.n_threads + 2);
      bytes += n_stored * (coefficients * field_bytes + factor_bytes) +
               n_planes * n_fields * field_bytes * 5 / 2;
      if (shape.nz == 1)
        break;
    }
    return bytes;
  }
} // namespace mlqs::detail
