#include "stack/planes/plane_level.h"

#include <mlqs/exceptions.h>

#include "base/parallel.h"
#include "factor/flush_denormals.h"
#include "stack/planes/cycle_rules.h"
#include "stack/planes/galerkin.h"
#include "stack/planes/gathered_level.h"
#include "stack/planes/plane_solver.h"
#include "stack/planes/upwinding.h"

#include <utility>

namespace mlqs::detail
{
  namespace
  {
    /// Sweeps go through runs of this many planes, so that threads can share them.
    constexpr std::size_t planes_in_a_sweep = 8;

    /// A singular pivot on one rank must end the setup on all, so that they can try again.
    void throw_on_all_ranks(const Ranks &ranks, const std::function<void()> &work)
    {
      bool singular = false;
      try
      {
        work();
      }
      catch (const SingularPivot &)
      {
        singular = true;
      }
      if (ranks.any(singular))
        throw SingularPivot("The factorisation of a plane met a singular or non-finite pivot.");
    }
  } // namespace

  template <typename Real>
  PlaneLevel<Real>::PlaneLevel(StackOperator<Real> matrices,
                               unsigned int index,
                               const PlaneCycleSettings &settings,
                               PlaneStorages<Real> &storages,
                               const std::vector<Pages> &buffers,
                               ApproximateInverse whole_inverse)
      : system(std::move(matrices))
      , shape(system.shape())
      , right_hand_side(shape, system.components(), shape.planes)
      , solution(shape, system.components(), shape.planes_and_ghosts())
      , zeros(solution.line_step)
      , buffers(buffers)
      , whole_inverse(std::move(whole_inverse))
      , run_length(settings.smoother == PlaneSmoother::zebra ? 1 : planes_in_a_sweep)
      , residual(shape, system.components(), {shape.planes.begin / 2, shape.planes.end / 2})
      , received(shape, system.components(), {0, shape.ranks->size() > 1 ? 2U : 0U})
      , halo(shape.ranks->connect(shape.planes, shape.nz, solution.plane_size * sizeof(Real)))
      , zero_planes(shape.planes.size() + 2)
  {
    if (this->whole_inverse.apply)
      return;

    // Smoothing after the correction alone converges as fast, and saves a residual on each level.
    const bool only_after = !settings.symmetric && settings.smoother == PlaneSmoother::zebra;
    for (unsigned int step = 0; step < settings.n_smoothing_steps; ++step)
    {
      passes_after.insert(passes_after.end(), {{1, false}, {0, false}});
      if (!only_after)
        passes_before.insert(passes_before.end(), {{0, true}, {1, true}});
    }
    if (only_after)
      passes_after.push_back({1, false});

    FactorizationSettings of_planes = plane_settings(settings, shape, index);
    throw_on_all_ranks(*shape.ranks,
                       [&]
                       {
                         factorize(of_planes);
                         of_planes.weighting = Weighting::smooth;
                         of_planes.max_order += 1;
                         if (shape.nz > 1)
                           interpolation.emplace(system, of_planes, storages);
                       });
  }

  template <typename Real>
  void PlaneLevel<Real>::factorize(const FactorizationSettings &settings)
  {
    factors.resize(shape.planes.size());
    const auto factorize_part = [&](Range part, unsigned int)
    {
      for (std::size_t k = part.begin; k < part.end; ++k)
      {
        ApproximateInverse &factor = factors[k - shape.planes.begin];
        const auto repeats = [k](const StackMatrix<Real> &matrix)
        {
          // With a flow, the factor depends on the couplings to the next planes too.
          return matrix.symmetric ? matrix.block(k, 0) == matrix.block(k - 1, 0)
                                  : matrix.same_planes(k, k - 1);
        };
        if (k > part.begin && system.all(repeats))
        {
          factor = factors[k - 1 - shape.planes.begin];
          factor.bytes = 0;
        }
        else
          factor = factorize_plane(system, k, settings);
      }
    };
    shape.share_out(shape.planes, factorize_part, 4);
  }

  template <typename Real>
  StackOperator<Real> PlaneLevel<Real>::coarse_operator(PlaneStorages<Real> &storages) const
  {
    StackOperator<Real> coarse{system.kind, {}};
    for (const StackMatrix<Real> &matrix : system.matrices)
    {
      if (!matrix.symmetric && &matrix == &system.stiffness())
      {
        PlaneStorages<Real> scratch = make_storages<Real>(shape);
        coarse.matrices.push_back(upwinded(coarsen(matrix, *interpolation, scratch), storages));
      }
      else
        coarse.matrices.push_back(coarsen(matrix, *interpolation, storages));
      coarse.matrices.back().fetch_ghosts(storages[0]);
    }
    return coarse;
  }

  template <typename Real>
  void PlaneLevel<Real>::find_residual(std::size_t k, std::size_t j, Real *line) const
  {
    const std::size_t n = shape.padded();
    const std::size_t second = shape.stride();
    const auto line_step = static_cast<std::ptrdiff_t>(solution.line_step);
    // Each field starts from the right-hand side, until a product has been written to `line`.
    std::array<const Real *, 2> start{right_hand_side.line(k, j),
                                      right_hand_side.line(k, j) + second};
    for (int dz = -1; dz <= 1; ++dz)
    {
      if (k + dz >= shape.nz || is_zero(k + dz))
        continue;
      const Real *const x = solution.line(k + dz, j);
      const auto add = [&](int row, int column, Real factor, const PlaneBlock<Real> &block)
      {
        Real *const y = line + row * second;
        if (!block.is_zero(j))
          LineKernels<Real>::add_product(y, std::exchange(start[row], y), factor, block.line(j),
                                         x + column * second, line_step, n);
      };
      const PlaneBlock<Real> stiffness = system.stiffness().block(k, dz, transposed);
      if (system.kind == CycleKind::complex)
      {
        LineKernels<Real>::subtract_complex_product(
            line, start[0], stiffness.line(j),
            system.observation_mass().block(k, dz, transposed).line(j), x, line_step, n);
        start = {line, line + second};
      }
      else
        add(0, 0, -1, stiffness);
      if (system.kind == CycleKind::coupled)
      {
        add(0, 1, 1, system.control_mass().block(k, dz));
        add(1, 0, -1, system.observation_mass().block(k, dz));
        add(1, 1, -1, system.stiffness().block(k, dz, true));
      }
    }
    for (int field = 0; field < system.components(); ++field)
    {
      Real *const y = line + field * second;
      if (start[field] != y)
        std::copy_n(start[field], shape.nx, y);
      std::fill(y + shape.nx, y + n, Real(0));
    }
  }

  template <typename Real>
  void PlaneLevel<Real>::solve_plane(std::size_t k, unsigned int thread)
  {
    const int components = system.components();
    const auto stride = static_cast<std::ptrdiff_t>(shape.stride());
    Real *const line = reinterpret_cast<Real *>(buffers[thread].data());
    double *const plane = reinterpret_cast<double *>(line + solution.line_step);

    const bool adjoint_first = system.kind == CycleKind::coupled;
    for (std::size_t j = 0; j < shape.ny; ++j)
    {
      find_residual(k, j, line);
      LineKernels<Real>::join(plane + j * components * shape.nx,
                              line + (adjoint_first ? stride : 0), adjoint_first ? -stride : stride,
                              components, 1, shape.nx);
    }
    const ApproximateInverse &factor = factors[k - shape.planes.begin];
    (transposed ? factor.apply_transposed : factor.apply)(plane, plane);
    for (std::size_t j = 0; j < shape.ny; ++j)
    {
      Real *const x = solution.line(k, j);
      LineKernels<Real>::split(x, is_zero(k) ? zeros.data() : x, stride,
                               plane + j * components * shape.nx, components, 1, shape.nx);
    }
    is_zero(k) = false;
  }

  template <typename Real>
  void PlaneLevel<Real>::update_ghosts()
  {
    if (std::exchange(ghosts_are_current, true) || shape.ranks->size() == 1)
      return;
    if (shape.planes.empty())
      return halo->exchange(nullptr, nullptr, nullptr, nullptr);

    const auto [begin, end] = shape.planes;
    for (const std::size_t k : {begin, end - 1})
      if (is_zero(k))
        std::fill_n(solution.plane(k), solution.plane_size, Real(0));
    halo->exchange(solution.plane(begin), solution.plane(end - 1),
                   begin > 0 ? solution.plane(begin - 1) : received.plane(0),
                   end < shape.nz ? solution.plane(end) : received.plane(1));
    zero_planes.front() = zero_planes.back() = false;
  }

  template <typename Real>
  std::function<const Real *(std::size_t)>
  PlaneLevel<Real>::with_ghosts(const std::function<const Real *(std::size_t)> &source)
  {
    if (shape.ranks->size() == 1)
      return source;
    const Range planes = shape.planes;
    // Where `source` has no plane, the neighbour has no use for one.
    const auto sent = [&](std::size_t k) -> const Real * {
      return planes.empty() ? nullptr : source(k) ? source(k) : solution.plane(k);
    };
    halo->exchange(sent(planes.begin), sent(planes.end - 1), received.plane(0), received.plane(1));
    return [this, source, planes](std::size_t k) -> const Real *
    { return planes.contains(k) ? source(k) : received.plane(k < planes.begin ? 0 : 1); };
  }

  template <typename Real>
  void PlaneLevel<Real>::solve_run(std::size_t run, const Pass &pass, unsigned int thread)
  {
    [[maybe_unused]] const FlushDenormals flush;
    const Range planes{std::max(run * run_length, shape.planes.begin),
                       std::min((run + 1) * run_length, shape.planes.end)};
    for (std::size_t step = 0; step < planes.size(); ++step)
      solve_plane(pass.upward ? planes.begin + step : planes.end - 1 - step, thread);
  }

  template <typename Real>
  void PlaneLevel<Real>::smooth(std::vector<Pass> passes)
  {
    if (transposed)
    {
      std::reverse(passes.begin(), passes.end());
      for (Pass &pass : passes)
        pass.upward = !pass.upward;
    }
    const std::size_t first_run = shape.planes.begin / run_length;
    const Range runs{first_run,
                     shape.planes.empty() ? first_run : (shape.planes.end - 1) / run_length + 1};

    // Each pass follows one run behind the pass before, so that it finds the planes in the cache.
    // Pass p leaves out p runs at each end of a thread's part, which depend on the next part.
    std::vector<std::size_t> n_passes_done(runs.size());
    const auto follow_closely = [&](Range part, unsigned int thread)
    {
      for (std::size_t front = part.begin; front < part.end; ++front)
        for (std::size_t p = 0; p < passes.size() && part.begin + 2 * p <= front; ++p)
        {
          n_passes_done[front - p - first_run] = p + 1;
          if ((front - p) % 2 == passes[p].parity)
            solve_run(front - p, passes[p], thread);
        }
    };
    for (std::size_t p = 0; p < passes.size(); ++p)
    {
      update_ghosts();
      if (p == 0)
        shape.share_out(runs, follow_closely, run_length);

      std::vector<std::size_t> left_out;
      for (std::size_t run = runs.begin; run < runs.end; ++run)
        if (run % 2 == passes[p].parity && n_passes_done[run - first_run] <= p)
          left_out.push_back(run);
      const auto catch_up = [&](Range part, unsigned int thread)
      {
        for (std::size_t index = part.begin; index < part.end; ++index)
          solve_run(left_out[index], passes[p], thread);
      };
      shape.share_out({0, left_out.size()}, catch_up, run_length);
      ghosts_are_current = false;
    }
  }

  template <typename Real>
  void PlaneLevel<Real>::smooth_before()
  {
    std::fill(zero_planes.begin(), zero_planes.end(), true);
    ghosts_are_current = true;
    smooth(transposed ? passes_after : passes_before);
  }

  template <typename Real>
  void PlaneLevel<Real>::smooth_after()
  {
    smooth(transposed ? passes_before : passes_after);
  }

  template <typename Real>
  void PlaneLevel<Real>::solve_coarsest()
  {
    if (whole_inverse.apply)
      return apply_gathered(whole_inverse.apply, shape, right_hand_side, solution);
    std::fill(zero_planes.begin(), zero_planes.end(), true);
    if (!shape.planes.empty())
      solve_plane(0, 0);
  }

  template <typename Real>
  void PlaneLevel<Real>::add_weighted(
      Real *line, const Real *start, const Real *weights, std::size_t j, const Real *source) const
  {
    const std::size_t stride = shape.stride();
    for (std::size_t first = 0; first < solution.line_step; first += stride)
      LineKernels<Real>::add_weighted(line + first, start + first, weights + j * stride,
                                      source + first, shape.padded());
  }

  template <typename Real>
  void PlaneLevel<Real>::restrict_residual(PlaneLevel &coarser)
  {
    const bool smoothed = !(transposed ? passes_after : passes_before).empty();
    update_ghosts();
    const auto of_dropped_planes = [&](Range part, unsigned int)
    {
      [[maybe_unused]] const FlushDenormals flush;
      for (std::size_t half = part.begin; half < part.end; ++half)
        for (std::size_t j = 0; j < shape.ny; ++j)
          find_residual(2 * half + 1, j, residual.line(half, j));
    };
    if (smoothed)
      shape.share_out({shape.planes.begin / 2, shape.planes.end / 2}, of_dropped_planes);

    const auto dropped = with_ghosts(
        [=](std::size_t k) {
          return k % 2 == 0 ? nullptr : smoothed ? residual.plane(k / 2) : right_hand_side.plane(k);
        });
    const auto gather = [&](Range part, unsigned int thread)
    {
      [[maybe_unused]] const FlushDenormals flush;
      Real *const own = reinterpret_cast<Real *>(buffers[thread].data());
      for (std::size_t k = 2 * part.begin; k < 2 * part.end; k += 2)
        for (std::size_t j = 0; j < shape.ny; ++j)
        {
          Real *const line = coarser.right_hand_side.line(k / 2, j);
          if (smoothed)
            find_residual(k, j, own);
          add_weighted(line, zeros.data(), interpolation->weights(k, 0), j,
                       smoothed ? own : right_hand_side.line(k, j));
          for (const int dz : {-1, 1})
            if (k + dz < shape.nz)
              add_weighted(line, line, interpolation->weights(k + dz, -dz), j,
                           dropped(k + dz) + j * solution.line_step);
        }
    };
    shape.share_out(coarser.shape.planes, gather);
  }

  template <typename Real>
  void PlaneLevel<Real>::add_correction(const PlaneLevel &coarser)
  {
    const auto kept = with_ghosts([&coarser](std::size_t k)
                                  { return k % 2 == 0 ? coarser.solution.plane(k / 2) : nullptr; });
    const auto interpolate = [&](Range part, unsigned int)
    {
      [[maybe_unused]] const FlushDenormals flush;
      for (std::size_t k = part.begin; k < part.end; ++k)
      {
        for (int dz = -1; dz <= 1; ++dz)
          if (const Real *const weights = interpolation->weights(k, dz))
          {
            const Real *const source = kept(k + dz);
            for (std::size_t j = 0; j < shape.ny; ++j)
              add_weighted(solution.line(k, j), is_zero(k) ? zeros.data() : solution.line(k, j),
                           weights, j, source + j * solution.line_step);
            is_zero(k) = false;
          }
      }
    };
    shape.share_out(shape.planes, interpolate);
    ghosts_are_current = false;
  }

  template <typename Real>
  unsigned int PlaneLevel<Real>::max_order() const
  {
    unsigned int largest = whole_inverse.max_order;
    for (const ApproximateInverse &factor : factors)
      largest = std::max(largest, factor.max_order);
    return static_cast<unsigned int>(shape.ranks->largest(largest));
  }

  template <typename Real>
  std::size_t PlaneLevel<Real>::bytes() const
  {
    std::size_t total = whole_inverse.bytes + right_hand_side.bytes() + solution.bytes() +
                        residual.bytes() + received.bytes();
    for (const ApproximateInverse &factor : factors)
      total += factor.bytes;
    return total;
  }

  template class PlaneLevel<float>;
  template class PlaneLevel<double>;
} // namespace mlqs::detail
