#pragma once

#include <algorithm>
#include <limits>

namespace mlqs::detail
{
  /// An absent bound is infinite.
  struct Bounds
  {
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();
  };

  /// The optimal control at a point, as a function of the adjoint there: the f between the bounds
  /// that minimises beta f^2 + gamma |f| - lambda f.
  class ControlLaw
  {
  public:
    /// The law is piecewise linear. On a free piece 2 beta f = lambda - value, on others f = value.
    struct Piece
    {
      bool free;
      double value;

      bool operator==(const Piece &other) const
      {
        return free == other.free && value == other.value;
      }
    };

    ControlLaw(double beta, double gamma)
        : two_beta(2 * beta)
        , gamma(gamma)
    {
    }

    Piece piece(double lambda, const Bounds &bounds) const
    {
      const double threshold = std::clamp(lambda, -gamma, gamma);
      const double excess = lambda - threshold;
      if (excess < two_beta * bounds.lower || bounds.lower == bounds.upper)
        return {false, bounds.lower};
      if (excess > two_beta * bounds.upper)
        return {false, bounds.upper};
      if (excess == 0 && gamma > 0)
        return {false, 0};
      return {true, threshold};
    }

    /// Follows a piece, beyond its ends too.
    double along(const Piece &piece, double lambda) const
    {
      return piece.free ? (lambda - piece.value) / two_beta : piece.value;
    }

    double operator()(double lambda, const Bounds &bounds) const
    {
      return std::clamp(along(piece(lambda, bounds), lambda), bounds.lower, bounds.upper);
    }

  private:
    double two_beta;
    double gamma;
  };
} // namespace mlqs::detail
