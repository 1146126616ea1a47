#include "stack/planes/plane_cycle.h"

#include <mlqs/exceptions.h>

#include "stack/planes/cycle_rules.h"
#include "stack/planes/gathered_level.h"

#include "stack/v_cycle.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// A power of two that brings a typical row near one, so that no choice of units
    /// leaves the range of single precision.
    double find_matrix_scale(const std::vector<std::pair<SharedMatrix, double>> &terms)
    {
      const Grid &grid = terms.front().first->grid;
      std::array<double, 2> sum_and_count{};
      for (std::size_t line = 0; line < grid.n_lines(); ++line)
      {
        // The diagonal entry of a node without an unknown is arbitrary, so it does not count.
        const std::size_t i = line % grid.ny % grid.nx;
        double size = 0;
        for (const auto &[matrix, factor] : terms)
          for (unsigned int place = 0; place < grid.stencil_size(); ++place)
            if (place != grid.place(0, 0) || grid.n_global_nodes() == 1)
              size += std::abs(factor * matrix->line(line)[place * grid.nx + i]);
        if (std::isnormal(size))
          sum_and_count = {sum_and_count[0] + std::ilogb(size), sum_and_count[1] + 1};
      }
      grid.ranks->sum(sum_and_count.data(), 2);
      // An even power, whose root is one too, changes no digit of the factors.
      return std::ldexp(1.0, -2 * static_cast<int>(sum_and_count[0] / (2 * sum_and_count[1] + 1)));
    }

    /// The settings for solve_turned(), if control and observation lie in different planes, and
    /// share those of another direction. Its axes are those of the levels.
    std::optional<PlaneCycleSettings>
    turned_settings(const StepMatrices &matrices, CycleKind kind, PlaneCycleSettings settings)
    {
      if (kind != CycleKind::coupled || matrices.control_mass == matrices.observation_mass)
        return {};
      const std::array<double, 3> overlaps = find_overlaps(matrices);
      const auto axes = Orientation(matrices.stiffness->grid, settings.normal, 1).axes;
      settings.normal = overlaps[axes[0]] > overlap_worth_turning * overlaps[axes[1]] ? 0 : 1;
      settings.order *= 2;
      if (!(overlaps[axes[settings.normal]] > overlap_worth_turning * overlaps[axes[2]]))
        return {};
      return settings;
    }

    template <typename Real>
    class PlaneCycle
    {
    public:
      PlaneCycle(const StepMatrices &matrices,
                 CycleKind kind,
                 double s,
                 const PlaneCycleSettings &settings)
          : orientation(matrices.stiffness->grid, settings.normal, settings.n_threads)
          , shape(orientation.shape)
          , components(kind == CycleKind::scalar ? 1 : 2)
          , storages(make_storages<Real>(shape))
      {
        for (unsigned int thread = 0; thread < shape.n_threads; ++thread)
          buffers.emplace_back(components * shape.stride() * (shape.ny + 1) * sizeof(double));

        std::vector<std::pair<SharedMatrix, double>> terms{{matrices.stiffness, 1}};
        if (kind != CycleKind::scalar)
          terms.emplace_back(matrices.observation_mass, s);
        if (kind == CycleKind::coupled && matrices.control_mass != matrices.observation_mass)
          terms.emplace_back(matrices.control_mass, s);
        matrix_scale = find_matrix_scale(terms);

        StackOperator<Real> system{kind, {}};
        for (const auto &[matrix, factor] : terms)
          system.matrices.emplace_back(*matrix, factor * matrix_scale, orientation, storages);
        const std::optional<PlaneCycleSettings> turned = turned_settings(matrices, kind, settings);
        for (unsigned int index = 0;; ++index)
        {
          ApproximateInverse whole_inverse;
          if (turned && system.shape().nz <= most_planes_to_turn)
            whole_inverse = solve_turned(system, *turned);
          levels.push_back(std::make_unique<PlaneLevel<Real>>(std::move(system), index, settings,
                                                              storages, buffers, whole_inverse));
          if (levels.back()->is_coarsest())
            break;
          system = levels.back()->coarse_operator(storages);
        }
      }

      void apply(const double *source, double *result, bool transposed)
      {
        const std::lock_guard lock(applying);
        const double scale = find_vector_scale(source);
        const PlaneLevel<Real> &finest = *levels.front();
        const auto stride = static_cast<std::ptrdiff_t>(shape.stride());
        const std::size_t node_step = orientation.steps[0] * components;

        for_each_line(
            [&](std::size_t k, std::size_t j, std::size_t first)
            {
              Real *const line = finest.right_hand_side.line(k, j);
              if (orientation.steps[0] == 1)
                return LineKernels<Real>::split(line, finest.zeros.data(), stride, source + first,
                                                components, scale, shape.nx);
              for (std::size_t i = 0; i < shape.nx; ++i)
                for (int c = 0; c < components; ++c)
                  line[c * stride + i] =
                      static_cast<Real>(scale * source[first + i * node_step + c]);
            });

        for (const auto &level : levels)
          level->transposed = transposed;
        v_cycle(levels);

        const double unscale = matrix_scale / scale;
        for_each_line(
            [&](std::size_t k, std::size_t j, std::size_t first)
            {
              const Real *const line = finest.solution.line(k, j);
              if (orientation.steps[0] == 1)
                return LineKernels<Real>::join(result + first, line, stride, components, unscale,
                                               shape.nx);
              for (std::size_t i = 0; i < shape.nx; ++i)
                for (int c = 0; c < components; ++c)
                  result[first + i * node_step + c] = unscale * line[c * stride + i];
            });
      }

      unsigned int finest_order() const { return levels.front()->max_order(); }

      std::size_t bytes() const
      {
        std::size_t total = 0;
        for (const PlaneStorage<Real> &storage : storages)
          total += storage.bytes();
        for (const auto &level : levels)
          total += level->bytes();
        return total;
      }

    private:
      /// Calls action(plane, line, where the line starts in the caller's vectors).
      template <typename Action>
      void for_each_line(const Action &action) const
      {
        shape.share_out(shape.planes,
                        [&](Range part, unsigned int)
                        {
                          for (std::size_t k = part.begin; k < part.end; ++k)
                            for (std::size_t j = 0; j < shape.ny; ++j)
                              action(k, j, orientation.first_node(k, j) * components);
                        });
      }

      /// A power of two that brings the largest entry near one.
      double find_vector_scale(const double *vector) const
      {
        const std::size_t plane_size = components * shape.nx * shape.ny;
        std::vector<double> largest(shape.n_threads);
        shape.share_out({0, shape.planes.size()},
                        [&](Range part, unsigned int thread)
                        {
                          largest[thread] = largest_magnitude(vector + part.begin * plane_size,
                                                              part.size() * plane_size);
                        });
        const double size = shape.ranks->largest(*std::max_element(largest.begin(), largest.end()));
        return std::isnormal(size) ? std::ldexp(1.0, -std::ilogb(size)) : 1;
      }

      const Orientation orientation;
      const StackShape &shape;
      const int components;
      double matrix_scale;
      std::mutex applying;
      PlaneStorages<Real> storages;
      std::vector<Pages> buffers;
      std::vector<std::unique_ptr<PlaneLevel<Real>>> levels;
    };

    template <typename Real>
    ApproximateInverse make_cycle(const StepMatrices &matrices,
                                  CycleKind kind,
                                  double s,
                                  const PlaneCycleSettings &settings)
    {
      const auto cycle = std::make_shared<PlaneCycle<Real>>(matrices, kind, s, settings);
      const auto map = [cycle](bool transposed) -> LinearMap
      {
        return [cycle, transposed](const double *source, double *result)
        { cycle->apply(source, result, transposed); };
      };
      return {map(false), kind == CycleKind::coupled ? nullptr : map(true), cycle->finest_order(),
              cycle->bytes()};
    }
  } // namespace

  ApproximateInverse make_plane_cycle(const StepMatrices &matrices,
                                      CycleKind kind,
                                      double s,
                                      const PlaneCycleSettings &settings)
  {
    if (settings.order == 0 || settings.n_smoothing_steps == 0)
      throw InvalidArgument("The order and the number of smoothing steps must be at least 1.");
    if (matrices.stiffness->grid.n_global_nodes() == 0)
    {
      const auto nothing = [](const double *, double *) {};
      return {nothing, nothing};
    }
    return settings.precision == Precision::single_precision
               ? make_cycle<float>(matrices, kind, s, settings)
               : make_cycle<double>(matrices, kind, s, settings);
  }
} // namespace mlqs::detail
