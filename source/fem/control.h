#pragma once

#include "fem/assembler.h"
#include "fem/discrete_problem.h"
#include "fem/kept.h"
#include "fem/locate.h"
#include "problem/control_law.h"

namespace mlqs::detail
{
  /// Where the control acts, and its value there for a given solution.
  template <int dim>
  class Control
  {
  public:
    Control(const Case &problem, const Assembler<dim> &assembler);

    const Support support;
    const Assembler<dim> &assembler;

    /// One where the control acts, and zero elsewhere.
    PointValues acts_at(const Points &points) const;

    /// Lower and upper. They are finite if given, and do not cross.
    std::array<PointValues, 2> bounds_at(const Points &points, const PointValues &acts) const;

    /// u v where the control acts.
    void add_mass(const Points &points, Integrand &integrand) const;

    /// For each own node of a Field: the control acts on its shape function. Collective.
    const std::vector<bool> &controlled_nodes(double time) const;

    /// Throws InputError if the control, or one of the actuators, acts nowhere at all these times.
    /// Collective.
    void check_acts(const std::vector<double> &times) const;

    /// What an amplitude of one adds to the load, for each actuator. Collective.
    std::vector<SparseVector> actuator_loads(double time,
                                             const Constraints<dim> &constraints) const;

    /// Where it acts, or with what bounds or shapes.
    bool varies_in_time() const;

    /// Throws InputError if the lower bound is above the upper where they are used.
    void check_bounds(double time) const;

    /// The solution of one step, with its adjoint as a Field.
    struct Given
    {
      double time;
      const StepSolution &solution;
      const Field &adjoint;
    };

    /// f at the points, which is zero where it does not act.
    PointValues value_at(const Given &given, const Points &points) const;

    /// The integral of (f - exact)^2 where the control acts. Collective.
    double error_squared(const Given &given, const Formula &exact) const;

    double value_at(const Given &given, const Location &location, double adjoint) const;

    /// Fills in the control, and with bounds or sparsity the active set: Fields of zeros.
    /// Collective.
    void set_nodal_fields(const Given &given, NodalFields &fields) const;

  private:
    PointValues value_at(const Given &given, const Points &points, const PointValues &acts) const;
    /// The region changes with time.
    bool moves() const;
    Bounds bounds_at(const Coordinates &point, double time) const;

    /// Calls visit(place, bounds) for each own node that is controlled.
    template <typename Visitor>
    void for_each_controlled_node(double time, const Visitor &visit) const;

    const Case &problem;
    const Case::Control &control;
    const Quadrature<dim> &quadrature;
    const Mesh<dim> &mesh;
    std::vector<Location> point_actuators;
    mutable Kept<std::vector<bool>, double> controlled;
  };
} // namespace mlqs::detail
