#include "fem/terms/terms.h"

namespace mlqs::detail
{
  Term add_convection, add_reaction, add_source, add_capacity, add_robin, add_flux, add_nitsche,
      add_nitsche_value;

  namespace
  {
    using Terms = std::vector<Term *>;

    Form sum_of(const Case &problem, const Terms &in_cells, const Terms &on_sides)
    {
      return [&problem, in_cells, on_sides](const Points &points, Integrand &integrand)
      {
        for (Term *const add : points.side ? on_sides : in_cells)
          add(problem, points, integrand);
      };
    }
  } // namespace

  Form stiffness_form(const Case &problem)
  {
    // Convection is stabilised according to the diffusion, so it comes after it.
    return sum_of(problem, {add_diffusion, add_convection, add_reaction}, {add_robin, add_nitsche});
  }

  Form load_form(const Case &problem)
  {
    return sum_of(problem, {add_source}, {add_flux, add_nitsche_value});
  }

  Form capacity_form(const Case &problem)
  {
    return sum_of(problem, {add_capacity}, {});
  }

  Support support_of_equation(const Case &problem)
  {
    Support support{true, problem.boundary.natural_sides};
    if (problem.mesh.is_cut() || !problem.boundary.natural_region.is_zero())
      support.sides.fill(true);
    return support;
  }
} // namespace mlqs::detail
