#pragma once

#include "grid/balanced_operator.h"
#include "grid/operator_diagnosis.h"
#include "precondition/problem_structure.h"

#include <cmath>

namespace mlqs::detail
{
  /// One look at a problem: all that the plan, the cycles and the estimate of memory depend on.
  struct Diagnosis : OperatorDiagnosis
  {
    /// Only its sizes are read.
    Grid grid;
    ProblemStructure structure;

    /// How firmly the loosest piece of the domain is held: the energy of a constant on it, over the
    /// sum of its diagonal entries. Dirichlet sides give about one over the nodes on a side.
    double anchoring = 1;

    /// Some nodes have control but no observation, and others the reverse.
    bool regions_lie_apart = false;

    /// Of a control problem in time. Each step has a factor of its own if they differ.
    std::size_t n_steps = 1;
    bool steps_differ = false;

    /// The cycle leaves such readings to GMRES, and no stronger cycle would help with them.
    bool couples_steps_by_readings = false;

    /// In time: s times the norm of the map from control to observation, where it is known. Below
    /// about one, the control hardly couples the state to the adjoint.
    double control_gain = HUGE_VAL;

    /// In three dimensions: find_overlaps(), a bound on the condition of K + i s M, and whether K
    /// varies across the planes.
    std::array<double, 3> overlaps{1, 1, 1};
    double condition_bound = HUGE_VAL;
    bool planes_differ = true;

    /// The matrix is known to look the same from the first and the last line, which halves a
    /// factor.
    bool is_mirrored = false;

    /// Single precision loses the small sums of a row that hold such a piece, or a well-conducting
    /// region in a poor one.
    bool needs_double_precision() const;
  };

  /// Collective.
  Diagnosis diagnose(const BalancedOperator &system, const ProblemStructure &structure);

  /// For matrices whose equation is not known. Collective.
  ProblemStructure guess_structure(const StepMatrices &matrices);

} // namespace mlqs::detail
