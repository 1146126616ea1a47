#include "fem/well_posedness.h"

#include "base/failures.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    void check_control_acts(const Case::Control &control, const std::vector<bool> &controlled)
    {
      if (std::find(controlled.begin(), controlled.end(), true) == controlled.end())
        throw InputError(control.region.origin().message(
            std::string("the control region is empty: the formula is zero at every quadrature "
                        "point of the ") +
            (any(control.sides) ? "control's sides" : "mesh") +
            ". Enlarge the region, or refine the mesh if it is smaller than a cell"));
    }

    /// Observation can fix the constant that the equation leaves open.
    void check_state_is_determined(const Case &problem, const NodalData &data)
    {
      if (data.floating && !data.observed)
        throw InputError(problem.boundary.natural_sides_origin.message(
            std::string("the problem is singular: with only Neumann sides") +
            (problem.is_control ? ", no observation" : "") +
            " and no reaction, any constant can be added to u. Make one side Dirichlet, or set "
            "Robin or Reaction"));
    }

    /// Nothing leaves through Neumann sides but the given flux, so the control has to cancel it.
    void check_bounds_allow_balance(const Case::Control &control, const NodalData &data)
    {
      double needed = 0;
      double rounding = 0;
      for (const double term : data.load)
      {
        needed -= term;
        rounding += 1e-12 * std::abs(term);
      }
      const std::vector<double> zero(data.load.size());
      const auto integral_of = [&](double Bounds::*bound)
      {
        return data.pointwise_control.integrate(zero.data(), [bound](double, const Bounds &bounds)
                                                { return bounds.*bound; });
      };
      const double least = integral_of(&Bounds::lower);
      const double most = integral_of(&Bounds::upper);
      const auto &bound = needed < least ? control.lower_bound : control.upper_bound;
      if (bound && (needed < least - rounding || needed > most + rounding))
        throw InputError(
            bound->origin().message("no control within the bounds gives a steady state: with only "
                                    "Neumann sides and no reaction, f must integrate to " +
                                    describe(needed) + ", but the bounds allow " + describe(least) +
                                    " to " + describe(most)));
    }
  } // namespace

  void check_well_posed(const Case &problem, const Mesh &mesh, const NodalData &data)
  {
    if (problem.is_control)
      check_control_acts(problem.control, data.controlled);
    check_state_is_determined(problem, data);
    if (!is_nonsmooth(problem))
      return;

    for (std::size_t node = 0; node < mesh.n_nodes(); ++node)
      if (data.controlled[node])
        bounds_at(problem.control, mesh.point(node));
    if (data.floating && data.structure.symmetric)
      check_bounds_allow_balance(problem.control, data);
  }
} // namespace mlqs::detail
