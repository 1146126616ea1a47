#include "fem/error_norms.h"

#include "fem/coefficients.h"
#include "fem/elements.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The L2 distance over the part of the sides, or else of the domain, that is in the region.
    template <typename Field>
    double distance(const Mesh &mesh,
                    const Field &field,
                    const Formula &exact,
                    const Formula &region,
                    const SideSet &sides)
    {
      double square = 0;
      const auto add = [&](const auto &element)
      {
        for (unsigned int q = 0; q < element.points.size(); ++q)
          if (evaluate(region, element.points[q]) != 0)
          {
            const double error = field(element, q) - evaluate(exact, element.points[q]);
            square += error * error * element.weights[q];
          }
      };
      if (any(sides))
        for_each_edge(mesh, sides, add);
      else
        for_each_cell(mesh, add);
      return std::sqrt(square);
    }
  } // namespace

  void compute_errors(const Case &problem, const Mesh &mesh, Solution &solution)
  {
    const auto state = [&](const auto &element, unsigned int q)
    { return element.interpolate(solution.state, q); };
    if (const auto &exact = problem.output.exact_state)
      solution.state_error = distance(mesh, state, *exact, Formula(1), {});

    const ControlLaw law(solution.beta, problem.objective.sparsity_weight);
    const auto control = [&](const auto &element, unsigned int q)
    {
      return law(element.interpolate(solution.adjoint, q),
                 bounds_at(problem.control, element.points[q]));
    };
    if (const auto &exact = problem.output.exact_control; exact && problem.is_control)
      solution.control_error =
          distance(mesh, control, *exact, problem.control.region, problem.control.sides);
  }

  void check_exact_fields(const Case &problem, const Mesh &mesh)
  {
    if (!problem.output.exact_state && !problem.output.exact_control)
      return;
    Solution zero;
    zero.state.resize(mesh.n_nodes());
    zero.beta = 1;
    zero.adjoint.resize(mesh.n_nodes());
    compute_errors(problem, mesh, zero);
  }
} // namespace mlqs::detail
