#pragma once

#include "fem/assembler.h"
#include "fem/kept.h"

namespace mlqs::detail
{
  /// How the vectors of each time step relate to u at the nodes. All members are collective.
  template <int dim>
  class Unknowns
  {
  public:
    using SharedConstraints = std::shared_ptr<const Constraints<dim>>;
    using SharedField = std::shared_ptr<const Field>;

    Unknowns(const Case &problem, const Assembler<dim> &assembler);

    /// When the data of a step are taken. Zero in a steady case.
    double time(std::size_t step) const { return problem.time ? problem.time->of_data(step) : 0; }
    std::size_t n_steps() const { return problem.time ? problem.time->steps : 1; }
    /// One in a steady case.
    double step_size() const { return problem.time ? problem.time->step_size() : 1; }

    /// Step 0 has those of step 1.
    SharedConstraints constraints(std::size_t step) const;
    bool constraints_vary() const { return problem.boundary.natural_region.depends_on_time(); }

    /// What u is when the unknowns are zero: Constraints::lift(), or the initial state in step 0.
    SharedField known(std::size_t step) const;
    /// After step 0.
    bool known_varies() const
    {
      return constraints_vary() || problem.boundary.value.depends_on_time();
    }

    /// u at the nodes. Step 0 has no unknowns.
    Field state(std::size_t step, const double *unknowns) const;

  private:
    const Case &problem;
    const Assembler<dim> &assembler;
    const Quadrature<dim> &quadrature;
    /// Two steps are in use at a time, so what varies is kept for an even and for an odd one.
    mutable std::array<Kept<SharedConstraints>, 2> kept_constraints;
    mutable std::array<Kept<SharedField>, 2> kept_lifts;
    mutable SharedField initial;
  };
} // namespace mlqs::detail
