#include "precondition/formed_schur.h"

#include <mlqs/precondition/converter.h>
#include <mlqs/qs/arithmetic.h>
#include <mlqs/qs/factorizations.h>

#include "adapters/sparse_copy.h"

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

    std::string orders_text(const TwoLevel &matrix)
    {
      return "order " + std::to_string(matrix.lower_order()) + " across the lines and " +
             std::to_string(matrix.innermost_order()) + " along them";
    }

    /// The same matrix with its lines numbered from the other end.
    TwoLevel reversed(const TwoLevel &matrix)
    {
      std::vector lines(matrix.generators().rbegin(), matrix.generators().rend());
      for (auto &line : lines)
        std::swap(line.lower, line.upper);
      return TwoLevel(std::move(lines), matrix.inner_shape());
    }

    /// R with R^T R = M^-1. As it is upper triangular, a line of R K^T passes on to the later ones
    /// only its own unknowns, like one of M. S then has the outer order 2; through M^-1 it has 3.
    TwoLevel inverse_root(const TwoLevel &mass, std::size_t max_order)
    {
      // An error here changes each eigenvalue of S by the same small fraction. One in the products
      // would swamp the small eigenvalues, so they are exact.
      const qs::Truncation truncation{1e-6, max_order};
      return reversed(inverse(cholesky(reversed(mass), truncation), truncation));
    }

    /// A vector that has the given numbers of half waves in x and y.
    std::vector<double> mode(const GridShape &grid, GridShape half_waves)
    {
      const auto wave = [](std::size_t waves, std::size_t node, std::size_t n_nodes)
      {
        return std::sin(M_PI * static_cast<double>(waves * (node + 1)) /
                        static_cast<double>(n_nodes + 1));
      };
      std::vector<double> result(grid.n_nodes());
      for (std::size_t node = 0; node < result.size(); ++node)
        result[node] = wave(half_waves.nx, node % grid.nx, grid.nx) *
                       wave(half_waves.ny, node / grid.nx, grid.ny);
      return result;
    }

    struct FormedSchur
    {
      /// Only the blocks on and below the diagonal are those of S.
      TwoLevel lower_triangle;
      /// An estimate of the smallest eigenvalue over the largest.
      double inverse_condition;
    };

    /// S = s^2 M + W^T W, where W = R K^T.
    FormedSchur schur_complement(const StepMatrices &matrices,
                                 double s,
                                 std::size_t block_size,
                                 std::size_t max_order,
                                 const PreconditionerPlan &plan)
    {
      const auto lift = [&](const SharedMatrix &matrix, const std::string &name)
      {
        TwoLevel lifted =
            to_quasiseparable(SparseCopy(matrix).get(), matrix->grid.plane(), block_size);
        plan.note("to_quasiseparable: " + name + " has " + orders_text(lifted));
        return lifted;
      };
      const TwoLevel mass = lift(matrices.observation_mass, "M");
      const TwoLevel w = inverse_root(mass, max_order) * transpose(lift(matrices.stiffness, "K"));
      const auto rayleigh_quotient = [&](const std::vector<double> &x)
      {
        const auto dot = [](const auto &a, const auto &b)
        { return std::inner_product(a.begin(), a.end(), b.begin(), 0.); };
        const std::vector<double> image = w * x;
        return (s * s * dot(x, mass * x) + dot(image, image)) / dot(x, x);
      };
      const GridShape grid = matrices.stiffness->grid.plane();
      return {add(s * s, mass, 1, lower_product(transpose(w), w)),
              rayleigh_quotient(mode(grid, {1, 1})) / rayleigh_quotient(mode(grid, grid))};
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

    Factor factorize(const FormedSchur &schur,
                     qs::Truncation truncation,
                     const SolverSettings &settings,
                     const std::function<void(double)> &progress)
    {
      const bool automatic = settings.max_order == 0 && settings.truncation_tolerance == 0;
      // What is dropped has to stay below the smallest eigenvalue.
      if (automatic)
        truncation.tolerance = 0.01 * std::min(schur.inverse_condition, 0.01);
      for (;; truncation.tolerance *= 1e-3)
        try
        {
          return Factor(schur.lower_triangle, truncation, qs::Structure::positive_definite,
                        progress);
        }
        catch (const SingularPivot &)
        {
          if (!automatic || !(truncation.tolerance > 1e-15))
            throw SingularPivot(indefinite_message(settings));
        }
    }
  } // namespace

  ApproximateInverse
  formed_schur_inverse(const StepMatrices &matrices, double s, const PreconditionerPlan &plan)
  {
    const SolverSettings &settings = plan.settings;
    const std::size_t block_size =
        settings.block_size > 0 ? settings.block_size : automatic_block_size;
    const qs::Truncation truncation{settings.truncation_tolerance, settings.max_order > 0
                                                                       ? settings.max_order
                                                                       : qs::Truncation::unlimited};
    const auto schur = schur_complement(matrices, s, block_size, truncation.max_order, plan);
    plan.note("Schur complement: S = M / (2 beta) + K M^-1 K^T has " +
              orders_text(schur.lower_triangle));

    const auto factor = std::make_shared<const Factor>(
        factorize(schur, truncation, settings, plan.factorization.progress));
    plan.note("PreconditionSchur: the factor of S has order " +
              std::to_string(factor->max_order()) + " along the lines");
    const LinearMap apply = [factor](const double *source, double *result)
    { factor->solve(std::vector<double>(source, source + factor->size()).data(), result); };
    return {apply, apply, static_cast<unsigned int>(factor->max_order()),
            factor->memory_consumption()};
  }
} // namespace mlqs::detail
