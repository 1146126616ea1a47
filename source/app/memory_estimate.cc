#include "app/memory_estimate.h"

#include "app/machine.h"
#include "base/failures.h"
#include "base/text.h"
#include "fem/discrete_problem.h"
#include "precondition/plan.h"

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

    /// What a few samples of the coefficients foretell of the matrices.
    ProblemTraits foresee_traits(const Case &problem)
    {
      constexpr unsigned int n_samples = 23;
      const Case::Mesh &mesh = problem.mesh;
      const Case::Equation &equation = problem.equation;
      ProblemTraits traits{GridShape{mesh.cells[0] + 1U, mesh.cells[1] + 1U}, {}};
      traits.structure.control = problem.is_control;
      traits.structure.equal_masses = has_equal_masses(problem);
      if (!equation.convection[0].is_zero() || !equation.convection[1].is_zero())
        traits.structure.symmetric = false;
      double smallest = HUGE_VAL;
      double largest = 0;
      for (unsigned int k = 0; k < n_samples * n_samples; ++k)
        try
        {
          const std::array<unsigned int, 2> index{k % n_samples, k / n_samples};
          Coordinates point{};
          for (std::size_t d = 0; d < 2; ++d)
            point[d] = mesh.lower_corner[d] +
                       (index[d] + 0.5) / n_samples * (mesh.upper_corner[d] - mesh.lower_corner[d]);
          if (mesh.mapping)
            point = {(*mesh.mapping)[0](point), (*mesh.mapping)[1](point), 0};
          if (equation.reaction(point) < 0)
            traits.structure.coercive = false;
          const double trace = equation.diffusion.front()(point) + equation.diffusion.back()(point);
          smallest = std::min(smallest, trace);
          largest = std::max(largest, trace);
        }
        catch (const InputError &)
        {
          // Assembly reports it, if the formula also fails where it is really used.
        }
      traits.contrast = largest / smallest;
      return traits;
    }
  } // namespace

  double estimate_memory(const Case &problem)
  {
    const GridShape grid{problem.mesh.cells[0] + 1U, problem.mesh.cells[1] + 1U};
    constexpr double smallest_run = 5e6;
    return smallest_run +
           bytes_per_node_without_factor(problem) * static_cast<double>(grid.n_nodes()) +
           PreconditionerPlan(foresee_traits(problem), problem.solver).bytes();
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
