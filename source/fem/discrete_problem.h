#pragma once

#include "base/observer.h"
#include "fem/control_points.h"
#include "grid/step_matrices.h"
#include "precondition/problem_structure.h"
#include "problem/case.h"
#include "problem/solution.h"

namespace mlqs::detail
{
  using SharedVector = std::shared_ptr<const std::vector<double>>;

  /// The entries of a vector over the grid that are not zero, on this rank.
  struct SparseVector
  {
    std::vector<std::size_t> indices;
    std::vector<double> values;

    void add(std::size_t index, double value)
    {
      if (value == 0)
        return;
      indices.push_back(index);
      values.push_back(value);
    }
  };

  /// The equations of a steady problem, or of one time step. What is constant in time is the
  /// same object in every step.
  struct DiscreteStep
  {
    /// Mc is null with bounds, sparsity or actuators.
    StepMatrices matrices;
    ProblemStructure structure;

    /// The right-hand sides. The first load includes the initial state.
    SharedVector load;
    SharedVector target;

    /// What an amplitude of one adds to the load: the shapes, then the points.
    std::shared_ptr<const std::vector<SparseVector>> actuators;
    /// Those that a forward problem is given. The load includes them.
    std::vector<double> amplitudes;

    /// The entries of Mo between this step and the one before, from readings between the two.
    /// Those whose nodes belong to different ranks are in StepMatrices::observation_before.
    struct Coupling
    {
      std::size_t node;
      std::size_t node_before;
      double value;
    };
    std::vector<Coupling> observation_across_steps;

    /// The pieces of a steady domain whose constants K maps to zero. Each lists its nodes, with the
    /// integrals of their shape functions. In a control problem each is observed.
    std::vector<SparseVector> floating_pieces;
  };

  /// What the unknowns of one step add to a sensor reading, on this rank.
  struct ReadingShare
  {
    std::size_t reading;
    /// Below one for a reading between two steps.
    double factor;
    SparseVector shapes;
  };

  /// The solution of one step, over the grid. A forward problem has a state alone.
  struct StepSolution
  {
    const double *state = nullptr;
    const double *adjoint = nullptr;
    double beta = 0;
    /// With actuators. Otherwise the control follows from the adjoint by the ControlLaw.
    const double *amplitudes = nullptr;
  };

  /// The least or the greatest u, and the step that has it.
  struct Extreme
  {
    double value;
    std::size_t step;
  };

  /// Integrals over space in one step, summed over the ranks, and values at points.
  struct Measurements
  {
    /// The integral of w (u - desired)^2, without the sensors.
    double misfit_squared = 0;
    /// In the last time step, the integral of final weight (u - final state)^2.
    double final_misfit_squared = 0;
    std::optional<double> state_error_squared;
    std::optional<double> control_error_squared;
    std::vector<ProbeValue> probes;
    /// Away from cut cells: the least and the greatest.
    std::array<Extreme, 2> extremes{};
    /// The same in the whole shape.
    std::array<double, 2> range{};
    std::vector<RegionFigures> regions;
  };

  /**
   * A case, discretised: its equations step by step, and what a solution of them means.
   *
   * Time steps are numbered from 1, and a steady problem is step 1 alone. Every member is
   * collective over the ranks that share the planes, and throws InputError for bad data.
   */
  class DiscreteProblem
  {
  public:
    /// In three dimensions the ranks share the planes; in two they are ignored.
    static std::unique_ptr<DiscreteProblem>
    create(const Case &problem, Observer &observer, const Ranks &ranks = Ranks::alone());

    virtual ~DiscreteProblem() = default;

    virtual const Grid &grid() const = 0;

    /// The nodes of the grid that carry an unknown, on all ranks.
    virtual std::size_t n_free_nodes() const = 0;

    /// This rank's part of the mesh, for the output.
    virtual const Nodes &nodes() const = 0;

    /// Assembles what differs from the step that was asked for last. Any order is allowed.
    virtual DiscreteStep assemble(std::size_t step = 1) = 0;

    /// Whether each node of the grid carries an unknown.
    virtual std::vector<bool> free_nodes(std::size_t step = 1) const = 0;

    virtual std::shared_ptr<const ControlPoints> control_points(std::size_t step) const = 0;

    /// Those differ from step to step.
    virtual bool control_varies_in_time() const = 0;

    /// As in Measurements, and quicker.
    virtual double misfit_squared(std::size_t step, const double *state) const = 0;

    virtual Measurements measure(std::size_t step, const StepSolution &solution) const = 0;

    /// `state_before` has the unknowns of the step before, and is not read in step 1.
    virtual Balance
    balance(std::size_t step, const StepSolution &solution, const double *state_before) const = 0;

    /// Whether the data up to this step may take u below this value, or `upwards` above it.
    virtual bool data_allow(double value, bool upwards, std::size_t last_step) const = 0;

    /// The largest mesh Peclet number at which a step so far was stabilised, or zero.
    virtual double largest_peclet() const = 0;

    /// Adds the step's share to u at each sensor reading. Step 1 adds the initial state's too.
    virtual void add_readings(std::size_t step, const double *state, double *readings) const = 0;

    /// The same as a linear map of the unknowns, and the readings where those are zero.
    virtual std::vector<ReadingShare> reading_shares(std::size_t step) const = 0;
    virtual const std::vector<double> &known_readings() const = 0;

    /// The fields at nodes(). Here and in measure(), step 0 is the initial
    /// state, and ignores `solution`.
    virtual NodalFields fields(std::size_t step, const StepSolution &solution) const = 0;

    /// The mesh node that is the grid's first: 1 along an axis whose first side is left out.
    virtual std::array<std::size_t, 3> grid_offset() const = 0;
  };

  /// The case has bounds or sparsity, which make its optimality system nonlinear.
  bool is_nonsmooth(const Case &problem);

  /// The observation and control mass matrices are one and the same.
  bool has_equal_masses(const Case &problem);
} // namespace mlqs::detail
