#pragma once

#include "grid/balanced_operator.h"

namespace mlqs::detail
{
  /// One number for the state and one for the adjoint, which is zero in a forward problem.
  using PerField = std::array<double, 2>;

  /// The sizes of a solution's fields.
  struct FieldSizes
  {
    /// From the sums of BalancedSystem::field_moments() over all lines.
    static FieldSizes from(const double *moments);

    /// The error of u is held against its variation, so that an offset such as 300 K changes
    /// nothing.
    double scale_of_state() const
    {
      // A constant u has none, and gets this share of its norm.
      constexpr double least_variation = 1e-4;
      return std::max(variation, least_variation * norm[0]);
    }

    PerField norm{};
    /// The norm of u less its level. Nodes count by |u|, which leaves out those without an unknown.
    double variation = 0;
  };

  /// What the iterations work on: the balanced operator with the right-hand side (load, s target),
  /// which is scaled by a power of two to about unit size. All data are viewed, not copied.
  class BalancedSystem
  {
  public:
    /// `target` is not read in a forward problem.
    BalancedSystem(const BalancedOperator &matrix, const double *load, const double *target);

    const BalancedOperator &matrix;

    std::size_t line_size() const { return matrix.line_size(); }
    std::size_t size() const { return matrix.size(); }
    LineLoop lines() const { return matrix.lines(); }

    /// Zero if there are no data; not finite if they are not.
    double right_hand_side_norm() const { return data_norm; }
    double data_scale() const { return scale; }
    void right_hand_side(double *result) const;

    /// Writes the residual and returns its norm, relative to the right-hand side's.
    double residual(const double *solution, double *result) const;

    /// The relative residual that round-off alone can cause at this solution.
    double rounding_floor(const double *solution) const;

    /// The sums of squares of each field on one grid line, which starts at `line`.
    PerField field_squares(const double *line) const;

    /// Those, and then the sums of |u| and |u|^3.
    std::array<double, 4> field_moments(const double *line) const;
    FieldSizes field_sizes(const double *solution) const;

    /// Converts u and lambda to a vector of this system. If they are zero or not finite, it writes
    /// nothing and returns false.
    bool import_start(const double *state, const double *adjoint, double *solution) const;

    /// The reverse. Returns whether all that it wrote is finite.
    bool export_solution(const double *solution, double *state, double *adjoint) const;

  private:
    /// Writes line j of the two fields, scaled and balanced; with `subtract`, less what `line`
    /// held.
    void write_fields(std::size_t j,
                      const double *first,
                      const double *second,
                      bool subtract,
                      double *line) const;

    const double *load;
    const double *target;
    double scale = 1;
    double data_norm = 0;
  };
} // namespace mlqs::detail
