#pragma once

#include "problem/formula/formula.h"

namespace mlqs::detail
{
  /// A line through space and time that is straight between its vertices. A position on it is the
  /// number of a vertex, and a fraction of the way to the next.
  class Path
  {
  public:
    /// x, y, z and t.
    using Place = std::array<double, 4>;

    std::vector<Place> vertices;

    /// Between two neighbouring positions, a formula has no jump.
    struct Piece
    {
      std::size_t segment;
      /// Positions.
      double from;
      double to;
      /// At the middle.
      double value = 0;
      bool starts_at_switch = false;

      double length() const { return to - from; }
      double middle() const { return (from + to) / 2; }
    };

    /**
     * Divides each segment into equal pieces, and these again wherever a comparison or a rounding
     * function in the formula switches. Each is watched by itself, so 0.5 < x < 0.5001 is found
     * however coarse the division is. Those that depend on a side, or on a coordinate that is NaN
     * on the path, are ignored.
     */
    std::vector<Piece> pieces(const Formula &formula, std::size_t n_per_segment) const;

    /// The formula at these positions, where it need not be finite.
    std::vector<double> values(const Formula &formula, const std::vector<double> &positions) const;

    Place at(double position) const;

  private:
    /// For each step of the program that depends on something, its results at the positions.
    using Results = std::vector<std::vector<double>>;
    Results run(const FormulaProgram &program, const std::vector<double> &positions) const;
    std::vector<double> switches(const FormulaProgram &program,
                                 const std::vector<double> &samples) const;
  };
} // namespace mlqs::detail
