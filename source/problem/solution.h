#pragma once

#include <mlqs/control/solve_report.h>

#include "base/range.h"
#include "problem/geometry.h"

#include <optional>

namespace mlqs::detail
{
  /**
   * The nodes of this rank's cells, x fastest, those on Dirichlet sides included.
   *
   * In three dimensions a rank has whole layers of cells, so its top plane is the next rank's
   * first, and a rank without cells has no planes.
   */
  struct Nodes
  {
    /// The mesh lines of the whole box, before any mapping. In two dimensions z is {0}.
    std::array<std::vector<double>, 3> axes;
    /// This rank's, as indices into the z axis.
    Range planes{0, 1};
    /// Where Mesh/Mapping takes each node. Empty without one.
    std::vector<Coordinates> mapped;
    /// Whether each node belongs to a cell that the shape reaches into, so that the fields have a
    /// value there. Empty if all do.
    std::vector<bool> has_value;

    std::size_t plane_size() const { return axes[0].size() * axes[1].size(); }
    std::size_t size() const { return plane_size() * planes.size(); }

    Coordinates point(std::size_t node) const
    {
      if (!mapped.empty())
        return mapped[node];
      const std::size_t line = node / axes[0].size();
      return {axes[0][node % axes[0].size()], axes[1][line % axes[1].size()],
              axes[2][planes.begin + line / axes[1].size()]};
    }
  };

  /// Each has a value at each of the Nodes, or is empty. All ranks with nodes have the same fields.
  struct NodalFields
  {
    std::vector<double> state;
    std::vector<double> control;
    std::vector<double> adjoint;
    std::vector<double> desired_state;
    /// With bounds or sparsity: -1 at the lower bound, 1 at the upper, 2 held at zero, else 0.
    std::vector<double> active_set;
    /// -A grad u along each axis of the case, for VTU files.
    std::array<std::vector<double>, 3> flux;
  };

  /// Takes the fields of a case in time, step by step.
  class StepSink
  {
  public:
    virtual ~StepSink() = default;

    /// For each step with Case::writes_step(), from the initial state as step 0. In three
    /// dimensions all ranks call it together; in two, only the rank that has the step. Every step
    /// has the same fields. This base class drops them.
    virtual void take(std::size_t /*step*/, const Nodes &, const NodalFields &) {}
  };

  struct ProbeValue
  {
    Coordinates point{};
    double u = 0;
    double f = 0;
  };

  /// Of u in a Region. All but the size are NaN while it is empty.
  struct RegionFigures
  {
    double min = 0;
    double max = 0;
    double mean = 0;
    double size = 0;
  };

  /// The heat that flows in per time, by each way. They sum to zero.
  struct Balance
  {
    /// As in a SideSet. A control on a side counts as control.
    std::array<double, cut_side + 1> sides{};
    double source = 0;
    double control = 0;
    double reaction = 0;
    double convection = 0;
    double storage = 0;

    /// Those after the sides.
    static constexpr std::array<std::pair<const char *, double Balance::*>, 5> terms()
    {
      return {{{"source", &Balance::source},
               {"control", &Balance::control},
               {"reaction", &Balance::reaction},
               {"convection", &Balance::convection},
               {"storage", &Balance::storage}}};
    }

    /// For sums over threads and ranks.
    std::vector<double *> numbers()
    {
      std::vector<double *> all{&source, &control, &reaction, &convection, &storage};
      for (double &side : sides)
        all.push_back(&side);
      return all;
    }
  };

  /// The figures of one time step.
  struct StepFigures
  {
    /// As in Solution, but over space alone and without readings or the final target.
    double misfit = 0;
    double control_norm = 0;
    std::vector<ProbeValue> probes;
    std::vector<double> amplitudes;
    double u_min = 0;
    double u_max = 0;
    std::vector<RegionFigures> regions{};
  };

  /// The answer for one value of beta. The fields are this rank's part, and in time they are not
  /// written from here but from a StepSink. All else is whole, and the same on every rank.
  struct Solution : NodalFields
  {
    double beta = 0;

    /// With bounds or sparsity, iterations and seconds are sums over the linear solves.
    SolveReport report;
    std::optional<unsigned int> newton_steps;
    std::size_t unknowns = 0;
    /// Of the steps that were assembled during this solve.
    double assembly_seconds = 0;

    double objective = 0;
    /// The square root of twice the part of the objective that measures u.
    double misfit = 0;
    /// The square root of what beta multiplies.
    double control_norm = 0;
    std::optional<double> state_error;
    std::optional<double> control_error;
    /// In time, at the last step.
    std::vector<ProbeValue> probes;
    std::vector<RegionFigures> regions;
    Balance balance;
    /// Over the shape, and over all steps from the initial state on.
    double u_min = 0;
    double u_max = 0;
    /// Of a steady case.
    std::vector<double> amplitudes;
    /// The computed u for each of Case::Objective::sensors.
    std::vector<double> sensor_states;
    /// In time: the steps from 0 to the last. Step 0 has no control, so its amplitudes are empty.
    std::vector<StepFigures> history;
  };
} // namespace mlqs::detail
