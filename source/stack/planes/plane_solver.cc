#include "stack/planes/plane_solver.h"

#include <mlqs/factor/line_factorization.h>

#include "stack/planes/upwinding.h"

namespace mlqs::detail
{
  namespace
  {
    /// On coarse levels, nodes outside a shape have rows of zeros, or rows that fade from level to
    /// level until they underflow. Typical entries are near one.
    constexpr double least_diagonal = 1e-18;

    /// One of the real numbers that make up an entry of a plane's matrix.
    template <typename Real>
    struct Part
    {
      PlaneBlock<Real> block;
      double factor;
      bool is_stiffness;
    };

    /// What to add to the diagonal of K along a line.
    template <typename Real>
    using Damping = std::function<std::vector<Real>(std::size_t j)>;

    template <typename Number, typename Real, std::size_t n_parts>
    ApproximateInverse factorize_parts(const StackShape &shape,
                                       const std::array<Part<Real>, n_parts> &parts,
                                       bool symmetric,
                                       const FactorizationSettings &settings,
                                       const Damping<Real> &damping = {})
    {
      // Orientation has seen to it that the factorisation asks for whole lines.
      const auto read_line = [&](std::size_t first, std::size_t, std::size_t count, Number *entries)
      {
        double *const rows = reinterpret_cast<double *>(entries);
        const std::vector<Real> added = damping ? damping(first / shape.nx) : std::vector<Real>();
        for (std::size_t p = 0; p < n_parts; ++p)
        {
          const NineArrays<Real> arrays = parts[p].block.line(first / shape.nx);
          const double factor = parts[p].factor;
          for (std::size_t i = 0; i < count; ++i)
          {
#pragma GCC unroll 9
            for (std::size_t place = 0; place < 9; ++place)
              rows[(9 * i + place) * n_parts + p] = factor * arrays[place][i];
            if (parts[p].is_stiffness && std::abs(arrays[centre][i]) < least_diagonal)
              rows[(9 * i + centre) * n_parts + p] = least_diagonal;
          }
          for (std::size_t i = 0; i < added.size() && parts[p].is_stiffness; ++i)
            rows[(9 * i + centre) * n_parts + p] += added[i];
        }
      };
      const auto factor = std::make_shared<LineFactorization<Number>>(
          StencilMatrix<Number>{{shape.nx, shape.ny}, n_parts == 4 ? 2U : 1U, symmetric, read_line},
          settings);
      const auto map = [factor](auto solve)
      {
        return [factor, solve](const double *source, double *result)
        {
          ((*factor).*solve)(reinterpret_cast<const Number *>(source),
                             reinterpret_cast<Number *>(result));
        };
      };
      return {map(&LineFactorization<Number>::solve),
              map(&LineFactorization<Number>::solve_transposed), factor->max_order(),
              factor->memory_consumption()};
    }
  } // namespace

  template <typename Real>
  ApproximateInverse factorize_block(const StackShape &shape,
                                     const PlaneBlock<Real> &block,
                                     const FactorizationSettings &settings)
  {
    return factorize_parts<double, Real, 1>(shape, {{{block, 1, true}}}, block.halved, settings);
  }

  template <typename Real>
  ApproximateInverse
  factorize_plane(const StackOperator<Real> &system, std::size_t k, FactorizationSettings settings)
  {
    const PlaneBlock<Real> stiffness = system.stiffness().block(k, 0);
    Damping<Real> damping;
    if (!system.stiffness().symmetric)
      damping = [&](std::size_t j) { return lacking_diffusion(system.stiffness(), k, 0, j); };
    if (system.kind == CycleKind::scalar)
      return factorize_parts<double, Real, 1>(system.shape(), {{{stiffness, 1, true}}},
                                              stiffness.halved, settings, damping);

    const PlaneBlock<Real> mass = system.observation_mass().block(k, 0);
    if (system.kind == CycleKind::complex)
      return factorize_parts<std::complex<double>, Real, 2>(
          system.shape(), {{{stiffness, 1, true}, {mass, 1, false}}},
          stiffness.halved && mass.halved, settings, damping);

    settings.max_order *= 2;
    return factorize_parts<double, Real, 4>(system.shape(),
                                            {{{mass, 1, false},
                                              {stiffness.transposed(), 1, true},
                                              {stiffness, 1, true},
                                              {system.control_mass().block(k, 0), -1, false}}},
                                            true, settings, damping);
  }

  template ApproximateInverse
  factorize_block(const StackShape &, const PlaneBlock<float> &, const FactorizationSettings &);
  template ApproximateInverse
  factorize_block(const StackShape &, const PlaneBlock<double> &, const FactorizationSettings &);
  template ApproximateInverse
  factorize_plane(const StackOperator<float> &, std::size_t, FactorizationSettings);
  template ApproximateInverse
  factorize_plane(const StackOperator<double> &, std::size_t, FactorizationSettings);
} // namespace mlqs::detail
