#pragma once

#include "control/solver_settings.h"
#include "problem/formula.h"
#include "problem/measured_field.h"

#include <array>
#include <filesystem>
#include <optional>
#include <vector>

namespace mlqs::detail
{
  /// One flag a side, in the order of deal.II's boundary ids: left, right, bottom, top.
  using SideSet = std::array<bool, 4>;

  using Coordinates = std::array<double, 2>;

  /// A parameter file, read and checked entry by entry. The members mirror its sections.
  struct Case
  {
    struct Mesh
    {
      Coordinates lower_corner{0, 0};
      Coordinates upper_corner{1, 1};
      std::array<unsigned int, 2> cells{64, 64};
      std::optional<std::array<Formula, 2>> mapping;
    };

    struct Equation
    {
      /// One formula, or axx, axy, ayy.
      std::vector<Formula> diffusion{Formula(1)};
      std::array<Formula, 2> convection{Formula(0), Formula(0)};
      Formula reaction{0};
      Formula source{0};
      bool stabilize = true;
    };

    struct Boundary
    {
      SideSet natural_sides{};
      Origin natural_sides_origin;
      Formula value{0};
      Formula flux{0};
      Formula robin{0};
    };

    struct Objective
    {
      Formula desired_state{0};
      std::optional<MeasuredField> measured_state;
      /// More than one is a sweep. `Alpha` arrives here halved.
      std::vector<double> betas{1e-2};
      Formula observation_weight{1};
      double sparsity_weight = 0;
    };

    struct Control
    {
      Formula region{1};
      SideSet sides{};
      std::optional<Formula> lower_bound;
      std::optional<Formula> upper_bound;
    };

    struct Output
    {
      std::filesystem::path directory;
      bool vtu = true;
      bool csv = false;
      std::vector<Coordinates> probes;
      Origin probes_origin;
      std::optional<Formula> exact_state;
      std::optional<Formula> exact_control;
    };

    bool is_control = true;
    Mesh mesh;
    Equation equation;
    Boundary boundary;
    Objective objective;
    Control control;
    SolverSettings solver;
    /// Where the method or the preconditioner was chosen, for refusing a pair.
    Origin solver_origin;
    Output output;
  };
} // namespace mlqs::detail
