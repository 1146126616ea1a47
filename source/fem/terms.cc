#include "fem/terms.h"

namespace mlqs::detail
{
  Term add_diffusion, add_convection, add_reaction, add_source, add_robin, add_flux;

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
    return sum_of(problem, {add_diffusion, add_convection, add_reaction}, {add_robin});
  }

  Form load_form(const Case &problem)
  {
    return sum_of(problem, {add_source}, {add_flux});
  }

  Support support_of_equation(const Case &problem)
  {
    return {true, problem.boundary.natural_sides};
  }
} // namespace mlqs::detail
