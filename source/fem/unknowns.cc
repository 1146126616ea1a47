#include "fem/unknowns.h"

namespace mlqs::detail
{
  template <int dim>
  Unknowns<dim>::Unknowns(const Case &problem, const Quadrature<dim> &quadrature)
      : problem(problem)
      , quadrature(quadrature)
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
      return std::make_shared<const Field>(initial_state());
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
    return step == 0 ? initial_state() : constraints(step)->extend(unknowns, *known(step));
  }

  template <int dim>
  Field Unknowns<dim>::initial_state() const
  {
    const Formula &formula = problem.time->initial_state;
    const Mesh<dim> &mesh = quadrature.mesh;
    const SharedConstraints first = constraints(1);
    Field state = mesh.sample(formula);
    const Range own = mesh.places(mesh.own_planes);
    for (std::size_t place = own.begin; place < own.end; ++place)
      if (!first->is_free(place) && !first->is_fixed(place))
        state[place] = 0;
      else if (!std::isfinite(state[place]))
        state[place] = formula(quadrature.shape.stand_in(mesh.node_at(place)));
    mesh.exchange(state);
    return state;
  }

  template class Unknowns<2>;
  template class Unknowns<3>;
} // namespace mlqs::detail
