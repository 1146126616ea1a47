#include "fem/unknowns.h"

#include "fem/initial_state.h"

namespace mlqs::detail
{
  template <int dim>
  Unknowns<dim>::Unknowns(const Case &problem, const Assembler<dim> &assembler)
      : problem(problem)
      , assembler(assembler)
      , quadrature(assembler.quadrature)
  {
  }

  template <int dim>
  auto Unknowns<dim>::constraints(std::size_t step) const -> SharedConstraints
  {
    step = std::max<std::size_t>(step, 1);
    const auto find = [&](bool &varies)
    {
      varies = constraints_vary();
      return std::make_shared<const Constraints<dim>>(problem.boundary, quadrature, time(step));
    };
    return kept_constraints[constraints_vary() ? step % 2 : 0].at(step, find);
  }

  template <int dim>
  auto Unknowns<dim>::known(std::size_t step) const -> SharedField
  {
    if (step == 0)
      return initial ? initial
                     : initial = std::make_shared<const Field>(initial_state(problem, assembler));
    const auto lift = [&](bool &varies)
    {
      varies = known_varies();
      return std::make_shared<const Field>(constraints(step)->lift(time(step)));
    };
    return kept_lifts[known_varies() ? step % 2 : 0].at(step, lift);
  }

  template <int dim>
  Field Unknowns<dim>::state(std::size_t step, const double *unknowns) const
  {
    return step == 0 ? *known(0) : constraints(step)->extend(unknowns, *known(step));
  }

  template class Unknowns<2>;
  template class Unknowns<3>;
} // namespace mlqs::detail
