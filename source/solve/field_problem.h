#pragma once

#include <mlqs/control/control_solver.h>

#include "solve/case_solver.h"

#include "solve/reporting.h"

namespace mlqs::detail
{
  /// The optimality system of a control that is a field, with all of this rank's time steps.
  class FieldProblem : public NewtonProblem
  {
  public:
    /// Assembles. Throws InputError if no control within the bounds can satisfy the equation.
    explicit FieldProblem(const SolveContext &context);

    /// Solves a problem without bounds and sparsity, from the iterate.
    SolveReport solve_smooth(double beta, Iterate &iterate);

    /// Of one of this rank's steps, which count from zero.
    ControlCost cost(std::size_t index, double beta, const double *adjoint) const;

    /// This rank's steps, counted from zero.
    Range own_steps() const { return system.own_steps; }

    /// Sets both fields to zero at the nodes without an unknown.
    void clear_fixed_nodes(Iterate &iterate) const;

    Iterate zero() const override;
    std::size_t n_points() const override { return first_points.back(); }
    PointTotals
    visit(const double *adjoint, const double *step, const PointKernel &kernel) const override;
    ResidualNorms linearize(const Iterate &iterate, const LinearLaw &law, double beta) override;
    void solve(const Request &request, Step &step) override;
    double misfit_squared(const Iterate &iterate) const override;
    double norm(const std::vector<double> &state) const override;
    double scale_of(const std::vector<double> &state) const override;
    double anchoring_slope(double beta) const override;

  private:
    void assemble_steps();
    void agree_on_structure();
    void collect_points();
    void check_bounds_allow_balance() const;
    void measure_target();
    void measure_floating();
    std::vector<double> joined(SharedVector DiscreteStep::*vector) const;

    const SolveContext context;
    const std::size_t n_nodes;
    const unsigned int n_threads;
    InnerObserver inner;
    ControlSolver solver;

    std::vector<DiscreteStep> steps;
    OptimalitySystem system;
    std::vector<double> target;

    /// For each step, and only with bounds or sparsity. Steps that are alike share them.
    std::vector<std::shared_ptr<const ControlPoints>> points;

    std::vector<std::size_t> first_points{0};

    /// Below this the control moves the smooth modes of the state. Zero unless K is nearly
    /// singular.
    double beta_of_floating = 0;
    double least_state = 0;

    /// The right-hand sides of the next Newton step.
    std::vector<double> load_defect;
    std::vector<double> target_defect;
  };
} // namespace mlqs::detail
