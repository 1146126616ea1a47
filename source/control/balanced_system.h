#pragma once

#include "control/line_loop.h"
#include "control/nine_point_matrix.h"
#include "control/solver_settings.h"

namespace mlqs::detail
{
  struct ForwardSystem;
  struct ControlSystem;

  /// One number for the state and one for the adjoint, which is zero in a forward problem.
  using PerField = std::array<double, 2>;

  /**
   * What the iterations work on: K u = d, or with s = 1 / sqrt(2 beta) and mu = s lambda,
   *
   *     K u - s Mc mu     = d
   *     s Mo u + K^T mu   = s b
   *
   * Vectors hold the one or two numbers of a node side by side, in this order. The right-hand side
   * is scaled by a power of two to about unit size. All data are viewed, not copied.
   */
  class BalancedSystem
  {
  public:
    /// Both throw StructureMismatch unless the matrices have the nine-point pattern of the grid.
    BalancedSystem(const ForwardSystem &system, unsigned int n_threads);
    BalancedSystem(const ControlSystem &system, unsigned int n_threads);

    std::size_t n_fields() const { return target ? 2 : 1; }
    std::size_t line_size() const { return n_fields() * grid.nx; }
    std::size_t size() const { return n_fields() * grid.n_nodes(); }
    LineLoop lines() const { return {grid, n_threads}; }

    /// Zero if there are no data; not finite if they are not.
    double right_hand_side_norm() const { return data_norm; }
    void right_hand_side(double *result) const;

    /// Writes the rows of grid line j of the product with `source`, in one pass over the matrices.
    void multiply_line(std::size_t j, const double *source, double *result) const;

    /// Writes the residual and returns its norm, relative to the right-hand side's.
    double residual(const double *solution, double *result) const;

    /// The relative residual that round-off alone can cause at this solution.
    double rounding_floor(const double *solution) const;

    /// The sums of squares of each field on one grid line, which starts at `line`.
    PerField field_squares(const double *line) const;

    /// Converts u and lambda to a vector of this system. If they are zero or not finite, it writes
    /// nothing and returns false.
    bool import_start(const double *state, const double *adjoint, double *solution) const;

    /// The reverse. Returns whether all that it wrote is finite.
    bool export_solution(const double *solution, double *state, double *adjoint) const;

    GridShape grid;
    ProblemStructure structure;
    unsigned int n_threads;
    NinePointMatrix stiffness;
    NinePointMatrix observation_mass;
    NinePointMatrix control_mass;
    double s = 0;

  private:
    void measure_data();
    void right_hand_side_line(std::size_t j, double *line) const;

    /// With `magnitudes`, every term of the product counts with its absolute value.
    enum class Rows
    {
      product,
      residual,
      magnitudes
    };

    template <Rows rows>
    void accumulate_line(std::size_t j, const double *source, double *line) const;

    const double *load;
    const double *target = nullptr;
    double scale = 1;
    double data_norm = 0;
  };
} // namespace mlqs::detail
