#pragma once

#include "precondition/problem_structure.h"
#include "problem/formula/formula.h"
#include "problem/schedule.h"

#include <filesystem>
#include <optional>

namespace mlqs::detail
{
  /// A mapped radius below this share of the largest is zero but for round-off, as cos(pi/2) is.
  constexpr double radius_rounding = 1e-12;

  struct PointSource
  {
    Coordinates point{};
    /// May depend on time.
    Formula strength;
  };

  /// One reading of the state.
  struct Sensor
  {
    Coordinates point{};
    /// Within the time span, and zero in a steady case.
    double time = 0;
    double value = 0;
    double weight = 1;
    /// In the sensor file.
    std::size_t line = 0;
    /// The position among the objective's `sensor_names`.
    std::size_t name = 0;
  };

  /// A part of the shape for which figures are reported. With the name of a side, it is a surface.
  struct Region
  {
    std::string name;
    Formula formula;
  };

  /// In the order of the choices of Solver/Assembly.
  enum class Assembly
  {
    automatic,
    dealii,
    rows
  };

  inline std::string name_of(Assembly assembly)
  {
    return std::array{"auto", "deal.II", "rows"}[static_cast<std::size_t>(assembly)];
  }

  /// A parameter file, read and checked entry by entry. The members mirror its sections.
  struct Case
  {
    struct Mesh
    {
      Coordinates lower_corner{0, 0, 0};
      Coordinates upper_corner{1, 1, 0};
      /// None along z in two dimensions.
      std::array<unsigned int, 3> cells{64, 64, 0};
      /// Along each axis, rising and strictly inside the box: where the mesh must have a line.
      std::array<std::vector<double>, 3> lines;
      Origin lines_origin;
      /// In two dimensions the third formula is zero.
      std::optional<std::array<Formula, 3>> mapping;
      /// The shape is where this is not zero. It sees the mapped coordinates.
      Formula domain{1};
      /// x is the radius of a body of revolution.
      bool is_axisymmetric = false;
      Origin axisymmetric_origin;
      /// A case in one dimension is solved on one row of cells around y = 0. Its integrals are
      /// divided by the height of that strip.
      bool is_strip = false;
      /// Those that bound the box but not the body: the axis, and the long sides of a strip. They
      /// count as natural, and nothing is integrated over them.
      SideSet inner_sides{};

      /// The coordinates that the user sees.
      unsigned int n_axes() const { return is_strip ? 1 : cells[2] > 0 ? 3 : 2; }

      /// The cells are not all equal.
      bool is_mapped() const
      {
        return mapping || !lines[0].empty() || !lines[1].empty() || !lines[2].empty();
      }
      bool is_cut() const { return !domain.is_constant(); }

      /// "64 x 32"
      std::string cells_text() const
      {
        return std::to_string(cells[0]) + (is_strip ? "" : " x " + std::to_string(cells[1])) +
               (cells[2] > 0 ? " x " + std::to_string(cells[2]) : "");
      }
    };

    struct Equation
    {
      /// One formula; or axx, axy, ayy; or in three dimensions axx, axy, axz, ayy, ayz, azz.
      std::vector<Formula> diffusion{Formula(1)};
      std::array<Formula, 3> convection;
      Formula reaction{0};
      Formula source{0};
      bool stabilize = true;
      Formula capacity{1};
      std::vector<PointSource> point_sources;
      Origin point_sources_origin;
    };

    /// These formulas may depend on the side.
    struct Boundary
    {
      SideSet natural_sides{};
      Origin natural_sides_origin;
      Formula value{0};
      Formula flux{0};
      Formula robin{0};
      /// The boundary is also natural where this is not zero.
      Formula natural_region{0};
    };

    struct Objective
    {
      /// The formula, or the data of `Desired state file`.
      Formula desired_state{0};
      /// More than one is a sweep. `Alpha` arrives here halved. Zero only with actuators.
      std::vector<double> betas{1e-2};
      Origin betas_origin;
      /// The constant zero if sensors are the only target.
      Formula observation_weight{1};
      double sparsity_weight = 0;

      /// If any, the misfit is integrated over these and not over the domain.
      SideSet sides{};
      Origin sides_origin;

      std::vector<Sensor> sensors;
      std::string sensor_file;
      /// The first is empty, for readings without a name.
      std::vector<std::string> sensor_names{""};

      Formula final_state{0};
      Formula final_weight{0};

      /// The file and line of a reading.
      Origin origin_of(const Sensor &sensor) const
      {
        return {"Objective/Sensor file", sensor_file + ":" + std::to_string(sensor.line)};
      }
    };

    struct Control
    {
      Formula region{1};
      SideSet sides{};
      Origin sides_origin;
      /// Of a control that is a field. Absent with actuators.
      std::optional<Formula> lower_bound;
      std::optional<Formula> upper_bound;

      /// The shapes have the first amplitudes, and the points the others.
      std::vector<Formula> actuators;
      std::vector<Coordinates> points;
      Origin points_origin;
      /// One for each amplitude, or none at all. They may depend on time alone.
      std::vector<Formula> lower_amplitudes;
      std::vector<Formula> upper_amplitudes;
      /// What a forward problem is given: a formula for each amplitude, or else a schedule.
      std::vector<Formula> given_amplitudes;
      Schedule schedule;

      bool is_given() const { return !given_amplitudes.empty() || !schedule.ends.empty(); }

      std::size_t n_amplitudes() const { return actuators.size() + points.size(); }
    };

    struct Time
    {
      double end = 1;
      unsigned int steps = 100;
      Formula initial_state{0};
      /// Of `End time`.
      Origin origin;
      bool lumping = false;

      double step_size() const { return end / steps; }

      /// When a step ends. Step 0 is the initial state.
      double at(std::size_t step) const
      {
        return step == steps ? end : end * static_cast<double>(step) / steps;
      }

      /// When the data of a step are taken: before its end by more than round-off, so that a
      /// switch at that end leaves the step alone, whether written with < or <=.
      double of_data(std::size_t step) const { return at(step) * (1 - time_rounding); }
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
      unsigned int every = 1;
      std::vector<Region> regions{};
    };

    bool is_control = true;
    /// Of the cells: 2 or 3. See Mesh::is_strip.
    unsigned int dimension = 2;
    Mesh mesh;
    Equation equation;
    Boundary boundary;
    Objective objective;
    Control control;
    /// Absent in a steady case.
    std::optional<Time> time;
    SolverSettings solver;
    /// Where the method or the preconditioner was chosen, for refusing a pair.
    Origin solver_origin;
    Assembly assembly = Assembly::automatic;
    Origin assembly_origin;
    Output output;

    /// The fields of this time step go to a file.
    bool writes_step(std::size_t step) const
    {
      return (output.vtu || output.csv) &&
             (!time || step % output.every == 0 || step == time->steps);
    }
  };

  /// The sides that the shape may have, each with its place in a SideSet.
  inline std::vector<std::pair<std::string, unsigned int>> named_sides(const Case &problem)
  {
    std::vector<std::pair<std::string, unsigned int>> sides;
    for (unsigned int side = 0; side <= cut_side; ++side)
      if (const std::string &name = side_names(problem.dimension)[side];
          !name.empty() && !problem.mesh.inner_sides[side] &&
          (side != cut_side || problem.mesh.is_cut()))
        sides.emplace_back(name, side);
    return sides;
  }
} // namespace mlqs::detail
