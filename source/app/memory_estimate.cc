#include "app/memory_estimate.h"

#include "app/machine.h"
#include "base/failures.h"
#include "base/text.h"
#include "fem/weak_form.h"
#include "precondition/default_order.h"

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

    /// What a few samples of the coefficients foretell of the solver's choices.
    struct Outlook
    {
      Physics physics = Physics::diffusion;
      double contrast = 1;
    };

    Outlook sample_coefficients(const Case &problem)
    {
      constexpr unsigned int n_samples = 23;
      const Case::Mesh &mesh = problem.mesh;
      const Case::Equation &equation = problem.equation;
      Outlook outlook;
      if (!equation.convection[0].is_zero() || !equation.convection[1].is_zero())
        outlook.physics = Physics::convection;
      double smallest = HUGE_VAL;
      double largest = 0;
      for (unsigned int k = 0; k < n_samples * n_samples; ++k)
        try
        {
          const std::array<unsigned int, 2> index{k % n_samples, k / n_samples};
          Coordinates point;
          for (std::size_t d = 0; d < 2; ++d)
            point[d] = mesh.lower_corner[d] +
                       (index[d] + 0.5) / n_samples * (mesh.upper_corner[d] - mesh.lower_corner[d]);
          if (mesh.mapping)
            point = {evaluate((*mesh.mapping)[0], point), evaluate((*mesh.mapping)[1], point)};
          if (evaluate(equation.reaction, point) < 0)
            outlook.physics = Physics::waves;
          const Diffusion diffusion = diffusion_at(equation, point);
          smallest = std::min(smallest, diffusion.xx + diffusion.yy);
          largest = std::max(largest, diffusion.xx + diffusion.yy);
        }
        catch (const InputError &)
        {
          // Assembly reports it, if the formula also fails where it is really used.
        }
      outlook.contrast = largest / smallest;
      return outlook;
    }

    double line_factor_bytes_per_node(const Case &problem, const GridShape &grid)
    {
      const SolverSettings &solver = problem.solver;
      const auto [physics, contrast] = sample_coefficients(problem);
      const bool symmetric =
          problem.equation.convection[0].is_zero() && problem.equation.convection[1].is_zero();
      const bool coupled =
          problem.is_control &&
          (solver.preconditioner == Kind::coupled ||
           (solver.preconditioner == Kind::automatic && !(symmetric && has_equal_masses(problem))));
      const bool flexible = solver.method == Method::automatic || solver.method == Method::gmres;
      const bool high_contrast = is_high_contrast(grid, contrast);
      const bool is_double = !flexible || high_contrast || physics == Physics::waves;
      const unsigned int components = coupled ? 2 : 1;

      const Operator factorized = !problem.is_control ? Operator::stiffness
                                  : coupled           ? Operator::coupled
                                  : flexible          ? Operator::shifted
                                                      : Operator::schur_factor;
      const unsigned int plain = default_order(grid, physics, factorized);
      const double usual = (high_contrast ? order_for_high_contrast(plain, factorized) : plain) +
                           components * (solver.method == Method::direct ? 11 : 0);
      // Orders that the precision cannot resolve, or that exceed the rank, are not stored.
      const double order =
          std::min({solver.max_order > 0 ? solver.max_order : usual, usual * (is_double ? 3 : 2),
                    components * static_cast<double>(std::min(grid.nx, grid.ny))});
      const bool has_two_reals =
          problem.is_control && solver.preconditioner != Kind::schur_matching;
      return 19 * order * (has_two_reals ? 2 : 1) * (is_double ? 2 : 1) *
             (symmetric || coupled ? 1 : 2);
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
