#include "io/memory_estimate.h"

#include <mlqs/factor/line_factorization.h>

#include "failures.h"
#include "fem/weak_form.h"
#include "io/machine.h"
#include "io/text.h"

#include <algorithm>
#include <cmath>

// The coefficients are fitted to the peak resident size of runs. doc/errors.md gives their
// accuracy.
namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;

    /// The mesh, the sparse matrices, the solution and the vectors of a few iterations.
    double bytes_per_node_without_factor(const Case &problem)
    {
      if (!problem.is_control)
        return 220;
      const SolverSettings &solver = problem.solver;
      const bool keeps_many_vectors = solver.method == Method::cg ||
                                      solver.method == Method::minres ||
                                      solver.preconditioner == Kind::schur_matching;
      return (keeps_many_vectors ? 330 : 0) + (is_nonsmooth(problem)       ? 780
                                               : has_equal_masses(problem) ? 330
                                                                           : 580);
    }

    double line_factor_bytes_per_node(const Case &problem, const GridShape &grid)
    {
      const SolverSettings &solver = problem.solver;
      const bool symmetric =
          problem.equation.convection[0].is_zero() && problem.equation.convection[1].is_zero();
      const bool coupled =
          problem.is_control &&
          (solver.preconditioner == Kind::coupled ||
           (solver.preconditioner == Kind::automatic && !(symmetric && has_equal_masses(problem))));
      const bool is_double = solver.method != Method::automatic && solver.method != Method::gmres;
      const unsigned int components = coupled ? 2 : 1;

      // Orders that the precision cannot resolve, or that exceed the rank, are not stored.
      const double usual = automatic_order(grid, components);
      const double asked = solver.max_order > 0 ? solver.max_order
                                                : usual * (solver.method == Method::direct ? 3
                                                           : is_double                     ? 1.6
                                                                                           : 1);
      const double order = std::min({asked, usual * (is_double ? 4 : 2),
                                     components * static_cast<double>(std::min(grid.nx, grid.ny))});
      const bool has_two_reals =
          problem.is_control && solver.preconditioner != Kind::schur_matching;
      return 21 * order * (has_two_reals ? 2 : 1) * (is_double ? 2 : 1) * (symmetric ? 1 : 1.3);
    }

    double preconditioner_bytes(const Case &problem, const GridShape &grid)
    {
      const auto nodes = static_cast<double>(grid.n_nodes());
      const double dissection_levels = std::log2(static_cast<double>(std::min(grid.nx, grid.ny)));
      constexpr double mpi_bytes = 30e6;
      switch (problem.solver.preconditioner)
      {
      case Kind::schur_formed:
        return 8000 * nodes;
      case Kind::amg:
        return mpi_bytes + (problem.is_control ? 950 : 450) * nodes;
      case Kind::umfpack:
        return (problem.is_control ? 820 : 225) * dissection_levels * nodes;
      default:
        return line_factor_bytes_per_node(problem, grid) * nodes;
      }
    }
  } // namespace

  double estimate_memory(const Case &problem)
  {
    const GridShape grid{problem.mesh.cells[0] + 1U, problem.mesh.cells[1] + 1U};
    constexpr double smallest_run = 5e6;
    return smallest_run +
           bytes_per_node_without_factor(problem) * static_cast<double>(grid.n_nodes()) +
           preconditioner_bytes(problem, grid);
  }

  void refuse_if_too_large(const Case &problem)
  {
    const auto check = [&problem](double needed, const MemoryRoom &room)
    {
      if (needed > room.bytes)
        throw SystemFailure("a mesh of " + std::to_string(problem.mesh.cells[0]) + " x " +
                            std::to_string(problem.mesh.cells[1]) + " cells needs an estimated " +
                            bytes_text(needed) + " of memory, but " + room.source + " leaves " +
                            bytes_text(room.bytes) +
                            "; lower Mesh/Cells, or allow the run more memory");
    };
    check(estimate_memory(problem), physical_memory_room());

    // OpenBLAS maps a buffer that it barely touches, and retries for ever if it cannot.
    constexpr double blas_buffer = 135e6, stack = 9e6;
    check(estimate_memory(problem) + blas_buffer + stack * problem.solver.n_threads,
          address_space_room());
  }
} // namespace mlqs::detail
