#pragma once

#include <mlqs/grid_shape.h>

#include "control/solve_report.h"

#include <array>
#include <optional>
#include <vector>

namespace mlqs::detail
{
  /// Every node of the mesh, x fastest.
  struct Nodes
  {
    GridShape grid;
    std::vector<std::array<double, 2>> coordinates;
  };

  struct ProbeValue
  {
    double x = 0;
    double y = 0;
    double u = 0;
    double f = 0;
  };

  /// The answer for one value of beta. Fields have a value at every node, or are empty.
  struct Solution
  {
    double beta = 0;
    std::vector<double> state;
    std::vector<double> control;
    std::vector<double> adjoint;
    std::vector<double> desired_state;
    /// With bounds or sparsity: -1 at the lower bound, 1 at the upper, 2 held at zero, else 0.
    std::vector<double> active_set;

    /// With bounds or sparsity, iterations and seconds are sums over the linear solves.
    SolveReport report;
    std::optional<unsigned int> newton_steps;
    std::size_t unknowns = 0;

    double objective = 0;
    /// The square roots of the integrals of w (u - desired)^2 and of f^2.
    double misfit = 0;
    double control_norm = 0;
    std::optional<double> state_error;
    std::optional<double> control_error;
    std::vector<ProbeValue> probes;
  };
} // namespace mlqs::detail
