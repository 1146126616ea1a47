#pragma once

#include "fem/control.h"
#include "fem/misfit.h"
#include "fem/sensors.h"

namespace mlqs::detail
{
  /// Assembles the matrices and right-hand sides of each step, and keeps those that do not vary in
  /// time. All members are collective.
  template <int dim>
  class Equations
  {
  public:
    Equations(const Case &problem,
              const Assembler<dim> &assembler,
              const Unknowns<dim> &unknowns,
              const Control<dim> &control,
              const Sensors<dim> &sensors,
              Observer &observer);

    DiscreteStep assemble(std::size_t step);

    /// As in Traits, of the steps so far.
    double largest_peclet = 0;

  private:
    struct Operator : AssembledMatrix
    {
      /// For each own node of a Field: the terms without a derivative of u reach it.
      std::vector<char> sees_constants;
    };
    using KeptMatrix = Kept<Operator>;

    /// The columns are those of the unknowns in `column_step`.
    const Operator &matrix(KeptMatrix &kept,
                           const Form &form,
                           const Support &support,
                           std::size_t step,
                           std::size_t column_step,
                           std::optional<double> idle_diagonal = {});

    /// result += factor * matrix * (the known part of u in that step).
    void add_known(std::vector<double> &result,
                   double factor,
                   const Operator &matrix,
                   std::size_t step) const;

    /// The load of a form, less the matrix times the known part of u.
    std::vector<double> right_hand_side(const Form &form,
                                        const Support &support,
                                        const Operator &matrix,
                                        std::size_t step,
                                        bool &varies) const;

    const Operator &add_state_equation(std::size_t step, DiscreteStep &result);
    void add_time_derivative(std::size_t step, DiscreteStep &result);
    const Operator &add_observation(std::size_t step, DiscreteStep &result);
    void add_control(std::size_t step, DiscreteStep &result);
    void add_given_control(std::size_t step, DiscreteStep &result);

    /// Throws InputError for those that nothing determines.
    std::vector<SparseVector> floating_pieces(const Operator &k, const Operator *mo) const;

    /// Of the size of the other diagonal entries of K, so that solvers see no contrast in it.
    double idle_diagonal() const;

    const Case &problem;
    const Assembler<dim> &assembler;
    const Mesh<dim> &mesh;
    const Unknowns<dim> &unknowns;
    const Control<dim> &control;
    const Sensors<dim> &sensors;
    Observer &observer;
    const Coordinates typical_point;
    std::vector<Location> point_sources;

    KeptMatrix stiffness, capacity, capacity_before, observation_mass, final_mass, control_mass;
    SharedMatrix last_with_sensors;
    Kept<SharedVector> load, load_with_sources, target;
    Kept<std::shared_ptr<const std::vector<SparseVector>>> actuators;
    Kept<bool> bounds_are_checked;
  };
} // namespace mlqs::detail
