#pragma once

#include "grid/balanced_operator.h"
#include "precondition/problem_structure.h"
#include "stack/planes/plane_cycle.h"

#include <cmath>

namespace mlqs::detail
{
  /// All that the choice of a preconditioner depends on. The defaults describe a benign problem.
  struct ProblemTraits
  {
    /// Only its sizes are read.
    Grid grid;
    ProblemStructure structure;

    /// The largest diagonal entry of K over the smallest, away from the boundary.
    double contrast = 1;

    /// The same over all rows, so that Robin terms and the smallest features count too.
    double row_spread = 1;

    /// How firmly the loosest piece of the domain is held: the energy of a constant on it, over the
    /// sum of its diagonal entries. Dirichlet sides give about one over the nodes on a side.
    double anchoring = 1;

    /// A shape cuts through the cells of a plane grid, which leaves some tiny diagonal entries.
    bool has_cuts = false;

    /// Some nodes have control but no observation, and others the reverse.
    bool regions_lie_apart = false;

    /// Of a control problem in time. Each step has a factor of its own if they differ.
    std::size_t n_steps = 1;
    bool steps_differ = false;

    /// As with a final-time target.
    bool has_unobserved_steps = false;

    /// The cells over which heat spreads within a step, or zero if that is not known.
    double reach = 0;

    /// The cycle leaves such readings to GMRES, and no stronger cycle would help with them.
    bool couples_steps_by_readings = false;

    /// In time: s times the norm of the map from control to observation, where it is known. Below
    /// about one, the control hardly couples the state to the adjoint.
    double control_gain = HUGE_VAL;

    /// In three dimensions: what a look at K suggests, and whether K varies across the planes.
    PlaneCycleSettings plane_cycle{};
    bool planes_differ = true;

    /// The matrix is known to look the same from the first and the last line, which halves a
    /// factor.
    bool is_mirrored = false;

    /// Single precision loses the small sums of a row that hold such a piece, or a well-conducting
    /// region in a poor one.
    bool needs_double_precision() const;
  };

  /// Reads the traits off the matrices. Collective.
  ProblemTraits find_traits(const BalancedOperator &system, const ProblemStructure &structure);

  /// For matrices whose equation is not known. Collective.
  ProblemStructure guess_structure(const StepMatrices &matrices);

  /// Whether a node's row has nothing but its diagonal, as that of a node without an unknown has.
  bool is_detached(const GridMatrix &matrix, std::size_t line, std::size_t i);
} // namespace mlqs::detail
