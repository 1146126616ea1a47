#include "stack/planes/cycle_rules.h"

#include <mlqs/factor/line_factorization.h>

#include "factor/plan.h"
#include "stack/planes/stack_shape.h"

#include <cmath>
#include <limits>

namespace mlqs::detail
{
  namespace
  {
    /// Below this Peclet number over the whole grid, only levels of a few planes feel a flow.
    constexpr double noticeable_flow = 8;

    /// A plane with fewer nodes fills neither the SIMD lanes nor the cache. Its stack is turned on
    /// its
    /// side if it is longer than wide by this factor.
    constexpr std::size_t fewest_nodes_a_plane = 1024;
    constexpr std::size_t long_stack = 4;

    /// Turning the grid costs a little, so it must cut the flow across the planes by this factor.
    constexpr double flow_worth_turning = 2;

    /// The weaker the planes hold each other, the further an error spreads within one. The order
    /// grows by one for each such factor of anisotropy, up to a limit.
    constexpr double anisotropy_an_order = 16;
    constexpr double highest_order_for_anisotropy = 5;

    /// Order 1 cannot tell upstream from downstream, and waves do not decay along a line.
    constexpr unsigned int order_for_flow = 2;
    constexpr unsigned int order_for_waves = 8;

    /// Rounding a solution to single precision leaves epsilon times the condition as a residual.
    /// GMRES takes more steps as that nears one, and CG needs a preconditioner almost without any.
    constexpr double most_noise_for_gmres = 0.2;
    constexpr double most_noise_for_cg = 0.02;

    unsigned int choose_normal(const Grid &grid, const OperatorDiagnosis &diagnosis)
    {
      if (grid.ranks->size() > 1)
        return 2;

      if (grid.nx * grid.ny < fewest_nodes_a_plane &&
          grid.nz > long_stack * std::min(grid.nx, grid.ny))
        return grid.nx < grid.ny ? 0 : 1;

      // The planes solve any flow within them. Turning them across x costs most.
      unsigned int normal = 2;
      for (const unsigned int axis : {1, 0})
        if (diagnosis.peclet[normal] >
            std::max(noticeable_flow, flow_worth_turning * diagnosis.peclet[axis]))
          normal = axis;
      return normal;
    }

    /// From the smoothest solution that the sides allow.
    double estimate_condition(const Grid &grid, const OperatorDiagnosis &diagnosis)
    {
      const std::array<std::size_t, 3> counts{grid.nx, grid.ny, grid.nz};
      const auto eigenvalue = [](double n_sides, std::size_t length)
      { return std::pow(M_PI / 2 * n_sides / static_cast<double>(length + 1), 2); };
      double smallest = 0;
      for (int axis = 0; axis < 3; ++axis)
        smallest += eigenvalue(diagnosis.n_dirichlet_sides[axis], counts[axis]);
      // What holds a shape cannot be seen from the sides of the grid. It counts as one Dirichlet
      // side.
      smallest = std::max(smallest, eigenvalue(1, std::max({grid.nx, grid.ny, grid.nz})));
      const double weakest_axis =
          *std::min_element(diagnosis.anisotropy.begin(), diagnosis.anisotropy.end());
      return diagnosis.contrast / (smallest * std::min(weakest_axis, 1.));
    }
  } // namespace

  PlaneCycleSettings choose_plane_cycle(const Grid &grid,
                                        const OperatorDiagnosis &diagnosis,
                                        bool coercive,
                                        bool symmetric,
                                        double condition_bound)
  {

    PlaneCycleSettings settings;
    settings.normal = choose_normal(grid, diagnosis);

    settings.order = static_cast<unsigned int>(std::clamp(
        1 + std::log2(diagnosis.anisotropy[settings.normal]) / std::log2(anisotropy_an_order), 1.,
        highest_order_for_anisotropy));

    if (*std::max_element(diagnosis.peclet.begin(), diagnosis.peclet.end()) > noticeable_flow)
    {
      settings.weighting = Weighting::uniform;
      settings.order = order_for_flow;
    }
    if (diagnosis.peclet[settings.normal] > noticeable_flow)
    {
      settings.smoother = PlaneSmoother::sweeps;
      settings.n_smoothing_steps = 2;
    }

    const double noise = std::numeric_limits<float>::epsilon() / 2 *
                         std::min(estimate_condition(grid, diagnosis), condition_bound);
    settings.symmetric = symmetric;
    if (noise > (symmetric ? most_noise_for_cg : most_noise_for_gmres))
      settings.precision = Precision::double_precision;

    if (!coercive)
    {
      settings.weighting = Weighting::uniform;
      settings.order = order_for_waves;
      settings.precision = Precision::double_precision;
    }
    return settings;
  }

  void adapt_to_regions(PlaneCycleSettings &settings,
                        const std::array<double, 3> &overlaps,
                        bool is_distributed)
  {
    // Control and observation feed each other the more strongly the smaller beta is. A plane that
    // holds both solves that, and smoothing from one plane to another does not.

    const bool is_free_to_turn = !is_distributed && settings.weighting == Weighting::smooth;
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
