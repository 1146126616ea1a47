#pragma once

#include "grid/line_loop.h"
#include "grid/line_sum.h"
#include "grid/system_matrices.h"

#include <array>
#include <optional>

namespace mlqs::detail
{
  /**
   * The matrix of the balanced system. With s = 1 / sqrt(2 beta), mu = s lambda and A = K + C:
   *
   *     A u_k     - s Mc mu_k - C u_{k-1}
   *     s Mo u_k  + A^T mu_k  - C^T mu_{k+1}
   *
   * Vectors hold u and mu of a node side by side, and the rows come in this order too. With s = 0
   * it is the matrix A of a forward problem, with one number a node.
   */
  class BalancedOperator : public std::enable_shared_from_this<BalancedOperator>
  {
  public:
    /// Collective.
    BalancedOperator(SystemMatrices matrices, double s, unsigned int n_threads);

    const SystemMatrices matrices;
    const Grid &grid = matrices.grid;
    const double s;
    const unsigned int n_threads;

    /// An own step as a steady problem: its stiffness matrix is A, and it has no capacity.
    const StepMatrices &diagonal_block(std::size_t step) const { return steps[step].block; }

    std::size_t n_steps() const { return steps.size(); }
    std::size_t n_fields() const { return s > 0 ? 2 : 1; }
    std::size_t line_size() const { return n_fields() * grid.nx; }
    std::size_t step_size() const { return n_fields() * grid.n_nodes(); }
    std::size_t size() const { return n_steps() * step_size(); }
    std::size_t global_size() const
    {
      return matrices.n_steps * n_fields() * grid.n_global_nodes();
    }

    /// Over the lines of all own steps.
    LineLoop lines() const
    {
      return {n_steps() * grid.n_lines(), line_size(), n_threads, matrices.ranks()};
    }

    /// Makes this the vector that multiply_line() takes, and fetches the neighbours' part of it.
    /// Collective.
    void look_at(const double *vector) const;

    /// Writes one line of the product. With `magnitudes`, every term counts with its absolute
    /// value.
    void multiply_line(std::size_t line, double *result, bool magnitudes = false) const;

    /// Calls visit(row, column, value) for each entry. For one rank.
    void for_each_entry(const std::function<void(std::size_t, std::size_t, double)> &visit) const;

    /// Writes one own step of `data` less the product with three steps. Any of the four may be null
    /// for zero. Readings between steps are left out. Collective over the grid's ranks. Threads may
    /// call it for different steps, or else `may_use_threads`.
    void step_defect(std::size_t step,
                     const double *data,
                     const double *before,
                     const double *own,
                     const double *after,
                     bool may_use_threads,
                     double *result) const;

  private:
    struct Step
    {
      StepMatrices block;
      const GridMatrix *transposed;
      const GridMatrix *from_before;
      const GridMatrix *from_after;
    };

    /// The lines of the step before, of the step itself, and of the step after.
    using Neighbours = std::array<std::optional<LineNeighbours>, 3>;

    /// A term of a line's product that comes from a reading between two steps.
    struct Reading
    {
      std::size_t line;
      std::size_t position;
      int step_offset;
      std::size_t other_node;
      double value;
    };

    void sort_readings();
    void add_block(LineSum &sum, std::size_t step) const;

    /// What look_at() last found before and after an own step; null at the ends of time.
    const double *step_before(std::size_t step) const;
    const double *step_after(std::size_t step) const;

    void look_at_steps(std::size_t step, const double *before, const double *after) const;

    std::vector<Step> steps;
    std::vector<Reading> readings;

    mutable const double *source = nullptr;
    mutable std::vector<Neighbours> neighbours;
    std::unique_ptr<Halo> step_halo;
    mutable std::vector<double> earlier_step;
    mutable std::vector<double> later_step;
  };
} // namespace mlqs::detail
