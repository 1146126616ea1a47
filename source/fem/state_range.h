#pragma once

#include "fem/discrete_problem.h"
#include "fem/unknowns.h"

namespace mlqs::detail
{
  /// The maximum principle: u takes no value that neither its data have nor its sources drive it
  /// to. All members are collective.
  template <int dim>
  class StateRange
  {
  public:
    StateRange(const Case &problem,
               const Quadrature<dim> &quadrature,
               const Unknowns<dim> &unknowns);

    /// The least and the greatest value. Cut cells are left out, where a weak Dirichlet condition
    /// may overshoot at a jump.
    std::array<Extreme, 2> extremes(std::size_t step, const Field &state) const;

    /// Whether the data up to this step may take u below this value, or `upwards` above it.
    bool allows(double value, bool upwards, std::size_t last_step) const;

  private:
    const Case &problem;
    const Quadrature<dim> &quadrature;
    const Unknowns<dim> &unknowns;
    /// The own nodes of a Field that count.
    std::vector<Range> runs;
  };
} // namespace mlqs::detail
