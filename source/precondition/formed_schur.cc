#include "precondition/formed_schur.h"

#include <mlqs/qs/arithmetic.h>
#include <mlqs/qs/construction.h>
#include <mlqs/qs/factorizations.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>

namespace mlqs::detail
{
  namespace
  {
    using TwoLevel = qs::Quasiseparable<double, 2>;
    using Factor = qs::LDU<double, 2>;

    constexpr std::size_t automatic_block_size = 16;

    TwoLevel lift(const GridMatrix &matrix, std::size_t block_size)
    {
      const auto read_row = [&matrix](std::size_t row, qs::SparseRow<double> &entries)
      {
        matrix.for_each_in_row(row, [&](std::size_t column, double value)
                               { entries.emplace_back(column, value); });
      };
      return qs::from_sparse<double>(matrix.grid.plane(), read_row, block_size);
    }

    TwoLevel schur_complement(const TwoLevel &stiffness,
                              const TwoLevel &mass,
                              double s,
                              std::size_t max_order)
    {
      // An error in the inverse changes each eigenvalue of S by the same small fraction. One in
      // the products would swamp the small eigenvalues, so they are exact.
      const qs::Truncation for_inverse{1e-6, max_order};
      const auto mass_inverse = inverse(mass, for_inverse, qs::Structure::positive_definite);
      return add(s * s, mass, 1, stiffness * (mass_inverse * transpose(stiffness)));
    }

    /// The Rayleigh quotient of a vector that has the given numbers of half waves in x and y.
    double rayleigh_quotient(const TwoLevel &matrix, const GridShape &grid, GridShape half_waves)
    {
      const auto wave = [](std::size_t waves, std::size_t node, std::size_t n_nodes)
      {
        return std::sin(M_PI * static_cast<double>(waves * (node + 1)) /
                        static_cast<double>(n_nodes + 1));
      };
      std::vector<double> mode(grid.n_nodes());
      for (std::size_t node = 0; node < mode.size(); ++node)
        mode[node] = wave(half_waves.nx, node % grid.nx, grid.nx) *
                     wave(half_waves.ny, node / grid.nx, grid.ny);
      return std::inner_product(mode.begin(), mode.end(), (matrix * mode).begin(), 0.) /
             std::inner_product(mode.begin(), mode.end(), mode.begin(), 0.);
    }

    /// What is dropped has to stay below the smallest eigenvalue.
    double automatic_tolerance(const TwoLevel &schur, const GridShape &grid)
    {
      const double smooth = rayleigh_quotient(schur, grid, {1, 1});
      const double rough = rayleigh_quotient(schur, grid, grid);
      return 0.01 * std::min(smooth / rough, 0.01);
    }

    std::string indefinite_message(const SolverSettings &settings)
    {
      std::ostringstream text;
      text << "The formed Schur complement is indefinite ";
      if (settings.max_order > 0)
        text << "after truncation to order " << settings.max_order
             << ". Raise Solver/Maximum order or set it to auto";
      else if (settings.truncation_tolerance > 0)
        text << "after truncation to the tolerance " << settings.truncation_tolerance
             << ". Lower Solver/Truncation tolerance or set it to auto";
      else
        text << "to working precision. Use a coarser mesh";
      text << ", or set Solver/Preconditioner = auto, which factorises only second-order "
              "operators and needs far lower orders.";
      return text.str();
    }

    Factor factorize(const TwoLevel &schur,
                     const GridShape &grid,
                     qs::Truncation truncation,
                     const SolverSettings &settings,
                     const std::function<void(double)> &progress)
    {
      const bool automatic = settings.max_order == 0 && settings.truncation_tolerance == 0;
      if (automatic)
        truncation.tolerance = automatic_tolerance(schur, grid);
      for (;; truncation.tolerance *= 1e-3)
        try
        {
          return Factor(schur, truncation, qs::Structure::positive_definite, progress);
        }
        catch (const SingularPivot &)
        {
          if (!automatic || !(truncation.tolerance > 1e-15))
            throw SingularPivot(indefinite_message(settings));
        }
    }
  } // namespace

  ApproximateInverse formed_schur_inverse(const StepMatrices &matrices,
                                          double s,
                                          const SolverSettings &settings,
                                          const std::function<void(double)> &progress)
  {
    const std::size_t block_size =
        settings.block_size > 0 ? settings.block_size : automatic_block_size;
    const qs::Truncation truncation{settings.truncation_tolerance, settings.max_order > 0
                                                                       ? settings.max_order
                                                                       : qs::Truncation::unlimited};
    const auto schur =
        schur_complement(lift(*matrices.stiffness, block_size),
                         lift(*matrices.observation_mass, block_size), s, truncation.max_order);
    const auto factor = std::make_shared<const Factor>(
        factorize(schur, matrices.stiffness->grid.plane(), truncation, settings, progress));
    const LinearMap apply = [factor](const double *source, double *result)
    { factor->solve(std::vector<double>(source, source + factor->size()).data(), result); };
    return {apply, apply, static_cast<unsigned int>(factor->max_order()),
            factor->memory_consumption()};
  }
} // namespace mlqs::detail
