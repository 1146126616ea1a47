#pragma once

#include <mlqs/factor/settings.h>

#include "grid/approximate_inverse.h"
#include "grid/operator_diagnosis.h"

#include <cmath>

// Multigrid for a grid in three dimensions: it coarsens across the planes alone, and smooths by
// solving whole planes with the line factorisation.
namespace mlqs::detail
{
  /// What a cycle inverts. Two unknowns of a node are adjacent in a vector, u before mu.
  enum class CycleKind
  {
    scalar,  ///< K
    complex, ///< K + i s Mo
    coupled  ///< [K, -s Mc; s Mo, K^T]
  };

  enum class PlaneSmoother
  {
    zebra, ///< Every second plane, then the others.
    sweeps ///< Plane after plane, up before the correction and down after it.
  };

  struct PlaneCycleSettings
  {
    /// The axis across the planes. It must be 2, for z, on more than one rank.
    unsigned int normal = 2;

    PlaneSmoother smoother = PlaneSmoother::zebra;

    /// How often each level is smoothed before and after its correction.
    unsigned int n_smoothing_steps = 1;

    /// The order of the finest planes' factors, for each unknown of a node. Coarser ones get more.
    unsigned int order = 1;

    Weighting weighting = Weighting::smooth;

    /// Of all that the cycle stores and computes.
    Precision precision = Precision::single_precision;

    /// Makes the cycle of a symmetric matrix symmetric, as CG and MINRES need. It costs more.
    bool symmetric = false;

    unsigned int n_threads = 1;
  };

  /// What `auto` means, from a look at K. `coercive` is false for waves, and `symmetric` asks for a
  /// cycle for CG or MINRES. `condition_bound` is what the caller knows from other terms than K.
  /// The caller sets `n_threads`.
  PlaneCycleSettings choose_plane_cycle(const Grid &grid,
                                        const OperatorDiagnosis &diagnosis,
                                        bool coercive,
                                        bool symmetric = false,
                                        double condition_bound = HUGE_VAL);

  /// Makes the settings stronger, after slow convergence or a singular pivot. Returns a sentence
  /// for the log, or nothing if they are as strong as they get.
  std::string strengthen(PlaneCycleSettings &settings, bool may_raise_order = true);

  /// About the bytes of this rank's part of a cycle. `planes_differ` is false if the coefficients
  /// are the same in all planes, which then share their storage. The two halves of a plane that
  /// `is_mirrored` share their factor.
  std::size_t plane_cycle_bytes(const Grid &grid,
                                CycleKind kind,
                                bool symmetric_stiffness,
                                bool planes_differ,
                                const PlaneCycleSettings &settings,
                                bool is_mirrored = false);

  /**
   * One V-cycle. It copies what it needs of the stiffness and the two masses, and ignores the
   * capacity. Its maps may work in place, and calls from several threads take turns;
   * `apply_transposed` (not conjugated) is empty for `coupled`.
   *
   * This function and the maps are collective. If a pivot is singular on any rank, all ranks throw
   * SingularPivot.
   */
  ApproximateInverse make_plane_cycle(const StepMatrices &matrices,
                                      CycleKind kind,
                                      double s,
                                      const PlaneCycleSettings &settings);
} // namespace mlqs::detail
