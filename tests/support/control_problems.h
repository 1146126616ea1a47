#pragma once

#include "fem/discrete_problem.h"

#include <deal.II/lac/vector.h>

#include <utility>

// The problems on which the linear solvers are tested and measured.
namespace mlqs::testing
{
  using detail::Case;

  inline detail::Formula formula(const std::string &text)
  {
    return {text, {}, {}};
  }

  /// The example of Gondzio and Zhlobich (2011). Its boundary data dominate the right-hand side.
  inline Case poisson_control(unsigned int nx, unsigned int ny)
  {
    Case problem;
    problem.mesh.cells = {nx, ny};
    problem.objective.desired_state = formula("if(x<0.5 && y<0.5, (2*x-1)^2 * (2*y-1)^2, 0)");
    problem.boundary.value = problem.objective.desired_state;
    return problem;
  }

  /// Zero on the boundary, so that the right-hand side is smooth and of the size of a cell's area.
  inline Case smooth_control(unsigned int nx, unsigned int ny)
  {
    Case problem;
    problem.mesh.cells = {nx, ny};
    problem.objective.desired_state = formula("16 * x*(1-x) * y*(1-y) * (1 + x)");
    return problem;
  }

  /// Problems on which multigrid preconditioners struggle, by name.
  inline std::vector<std::pair<std::string, Case>> hard_problems(unsigned int cells)
  {
    std::vector<std::pair<std::string, Case>> problems;
    const auto add = [&](const std::string &name) -> Case &
    { return problems.emplace_back(name, smooth_control(cells, cells)).second; };

    add("Diffusion jump of 1e6").equation.diffusion = {
        formula("if(abs(x-0.5)<0.2 && abs(y-0.5)<0.2, 1e6, 1)")};
    add("Anisotropy 1e4 along x").equation.diffusion = {formula("1"), formula("0"),
                                                        formula("1e-4")};
    add("Anisotropy 1e4 along y").equation.diffusion = {formula("1e-4"), formula("0"),
                                                        formula("1")};

    Case &flow = add("Recirculating flow");
    flow.equation.diffusion = {formula("1e-3")};
    flow.equation.convection = {formula("2*(2*y-1)*(1-(2*x-1)^2)"),
                                formula("-2*(2*x-1)*(1-(2*y-1)^2)"), formula("0")};

    add("Observation on a corner").objective.observation_weight = formula("x>0.75 && y>0.75");

    Case &disjoint = add("Disjoint control and observation");
    disjoint.objective.observation_weight = formula("x>0.625");
    disjoint.control.region = formula("x<0.25");

    Case &boundary = add("Boundary control");
    boundary.boundary.natural_sides = {true, false, false, false};
    boundary.control.sides = boundary.boundary.natural_sides;

    add("Helmholtz, k = 40").equation.reaction = formula("-1600");
    return problems;
  }

  /// The same operator in a forward problem with a unit source.
  inline Case forward(Case problem)
  {
    problem.is_control = false;
    problem.objective = {};
    problem.control = {};
    problem.equation.source = formula("1");
    return problem;
  }

  inline double relative_error(dealii::Vector<double> value, const dealii::Vector<double> &exact)
  {
    value -= exact;
    return value.all_zero() ? 0 : value.l2_norm() / exact.l2_norm();
  }
} // namespace mlqs::testing
