#include <mlqs/stack/plane_multigrid.h>

#include <mlqs/exceptions.h>

#include "base/parallel.h"
#include "stack/planes/plane_cycle.h"

#include <algorithm>

namespace mlqs
{
  namespace
  {
    detail::SharedMatrix copy(const StencilMatrix3D &matrix, unsigned int n_threads)
    {
      const detail::Grid grid({matrix.grid.nx, matrix.grid.ny}, matrix.grid.nz,
                              {0, matrix.size() > 0 ? matrix.grid.nz : 0});
      const auto result = std::make_shared<detail::GridMatrix>(grid, matrix.symmetric);
      const auto copy_lines = [&](detail::Range lines)
      {
        detail::GridMatrix::Writer writer(*result, lines.size());
        std::vector<double> rows(result->line_size()), arrays(rows.size());
        for (std::size_t line = lines.begin; line < lines.end; ++line)
        {
          std::fill(rows.begin(), rows.end(), 0.0);
          matrix.read_rows(line * grid.nx, grid.nx, rows.data());
          for (std::size_t place = 0; place < 27; ++place)
          {
            // An index of -1 wraps round to a large one.
            const bool inside = line % grid.ny + place / 3 % 3 - 1 < grid.ny &&
                                line / grid.ny + place / 9 - 1 < grid.nz;
            for (std::size_t i = 0; i < grid.nx; ++i)
              arrays[place * grid.nx + i] =
                  inside && i + place % 3 - 1 < grid.nx ? rows[27 * i + place] : 0;
          }
          writer.write(line, arrays.data());
        }
      };
      detail::for_each_part({0, grid.n_lines()}, n_threads, copy_lines);
      return result;
    }
  } // namespace

  struct PlaneMultigrid::Implementation
  {
    std::size_t size;
    detail::ApproximateInverse cycle;
  };

  PlaneMultigrid::PlaneMultigrid(const StencilMatrix3D &matrix, const MultigridSettings &settings)
  {
    if (!matrix.read_rows)
      throw InvalidArgument("The StencilMatrix3D has no read_rows function.");
    detail::StepMatrices matrices;
    matrices.stiffness = copy(matrix, settings.n_threads);

    constexpr auto kind = detail::CycleKind::scalar;
    detail::PlaneCycleSettings chosen = detail::choose_plane_cycle(
        matrices.stiffness->grid, detail::OperatorDiagnosis(*matrices.stiffness), true,
        settings.keep_symmetry && matrix.symmetric);
    chosen.normal = settings.normal.value_or(chosen.normal);
    chosen.order = settings.order.value_or(chosen.order);
    chosen.n_smoothing_steps = settings.n_smoothing_steps.value_or(chosen.n_smoothing_steps);
    chosen.precision = settings.precision.value_or(chosen.precision);
    chosen.n_threads = settings.n_threads;
    implementation = std::make_unique<Implementation>(
        Implementation{matrix.size(), detail::make_plane_cycle(matrices, kind, 0, chosen)});
  }

  PlaneMultigrid::PlaneMultigrid(PlaneMultigrid &&) noexcept = default;
  PlaneMultigrid &PlaneMultigrid::operator=(PlaneMultigrid &&) noexcept = default;
  PlaneMultigrid::~PlaneMultigrid() = default;

  void PlaneMultigrid::solve(const double *right_hand_side, double *solution) const
  {
    implementation->cycle.apply(right_hand_side, solution);
  }

  void PlaneMultigrid::solve_transposed(const double *right_hand_side, double *solution) const
  {
    implementation->cycle.apply_transposed(right_hand_side, solution);
  }

  std::size_t PlaneMultigrid::size() const
  {
    return implementation->size;
  }

  std::size_t PlaneMultigrid::memory_consumption() const
  {
    return implementation->cycle.bytes;
  }
} // namespace mlqs
