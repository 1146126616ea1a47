#pragma once

#include "fem/locate.h"
#include "fem/unknowns.h"

namespace mlqs::detail
{
  /// The sum of weight (u - value)^2 over the readings, with u linear in time between two steps.
  /// All members are collective.
  template <int dim>
  class Sensors
  {
  public:
    /// Throws InputError for a sensor outside the domain.
    Sensors(const Case &problem, const Quadrature<dim> &quadrature, const Unknowns<dim> &unknowns);

    /// Adds the readings' entries to Mo, the target, and the couplings to the step before.
    void add_to(std::size_t step, DiscreteStep &equations) const;

    bool has_readings_in(std::size_t step) const { return !shares[step].empty(); }

    /// Adds what u in this step contributes to each reading.
    void add_readings(std::size_t step, const Field &state, double *readings) const;

    std::vector<ReadingShare> shares_of_unknowns(std::size_t step) const;
    const std::vector<double> &known_readings() const { return known; }

    /// For each node of a Field: a sensor with a positive weight sees it.
    std::vector<bool> observed_nodes() const;

  private:
    /// u at a reading has `factor` times u in a step, and `factor_before` times u in the step
    /// before that.
    struct Share
    {
      std::size_t reading;
      double factor;
      double factor_before;
    };

    const std::vector<Sensor> &sensors;
    const Mesh<dim> &mesh;
    const Unknowns<dim> &unknowns;
    std::vector<Location> locations;
    /// For each step from 0.
    std::vector<std::vector<Share>> shares;
    /// u at each reading when all unknowns are zero.
    std::vector<double> known;
  };
} // namespace mlqs::detail
