#pragma once

#include "solve/actuators/amplitude_problem.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace mlqs::detail
{
  inline Dense random_dense(std::size_t rows, std::size_t columns, std::mt19937 &random)
  {
    Dense matrix(rows, columns);
    for (double &entry : matrix)
      entry = static_cast<double>(random() % 2001) / 1000 - 1;
    return matrix;
  }

  /// Minimises q^T H q / 2 - g^T q + beta q^T q + gamma |q| within -1 <= q <= 0.5, where H smooths
  /// as the square of an inverse Laplacian does.
  struct SmallProblem
  {
    static constexpr std::size_t size = 40;

    explicit SmallProblem(unsigned int seed)
        : misfit(make_misfit(seed, hessian))
    {
    }

    static AmplitudeMisfit make_misfit(unsigned int seed, Dense &hessian)
    {
      std::mt19937 random(seed);
      Dense response(size, size), identity(size, size);
      for (std::size_t i = 0; i < size; ++i)
        for (std::size_t j = 0; j < size; ++j)
        {
          response(i, j) = static_cast<double>((std::min(i, j) + 1) * (size - std::max(i, j))) /
                           (size * size * size);
          identity(i, j) = i == j ? 1 : 0;
        }
      hessian = response * response;
      Dense target(size, 1);
      add(target, 0.05, random_dense(size, 1, random));
      const Dense descent = response * target;
      return {(transposed(target) * target)(0, 0),
              {descent.begin(), descent.end()},
              ReducedModel({{nullptr, std::make_shared<Dense>(identity),
                             std::make_shared<Dense>(hessian), nullptr}}),
              {}};
    }

    /// How far a step of the projected gradient method would move q, which is zero at the optimum.
    double distance_from_optimality(const Amplitudes &q, double beta, double gamma) const
    {
      double largest = 0;
      for (std::size_t i = 0; i < size; ++i)
      {
        double slope = 2 * beta * q[i] - misfit.descent_at_zero[i];
        for (std::size_t j = 0; j < size; ++j)
          slope += hessian(i, j) * q[j];
        const double length = 1 / (2 * beta + hessian(i, i));
        const double moved = q[i] - length * slope;
        const double shrunk = std::copysign(std::max(std::abs(moved) - length * gamma, 0.), moved);
        largest = std::max(largest, std::abs(std::clamp(shrunk, lower[i], upper[i]) - q[i]));
      }
      return largest;
    }

    Dense hessian;
    AmplitudeMisfit misfit;
    const Amplitudes lower = Amplitudes(size, -1), upper = Amplitudes(size, 0.5);
    AmplitudeProblem problem{misfit, nullptr, lower, upper, 0};
  };
} // namespace mlqs::detail
