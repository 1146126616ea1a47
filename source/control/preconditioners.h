#pragma once

#include "control/schur_complement.h"

namespace mlqs::detail
{
  /// Makes an approximate inverse of a scalar matrix.
  using Inverter = std::function<ApproximateInverse(const RealStencil &)>;

  /// Whether the method takes an approximate inverse of S, and not of the balanced system.
  bool works_on_schur_complement(Method method, const ProblemStructure &structure);

  /**
   * The preconditioner for `method` that needs only real scalar matrices inverted. A forward
   * problem inverts K. A control problem inverts K + s M: for GMRES inside PRESB (Axelsson, Farouq
   * and Neytcheva, 2016), for CG and MINRES inside the matching Schur complement.
   */
  ApproximateInverse
  scalar_preconditioner(const BalancedSystem &system, Method method, const Inverter &invert);

  /// The preconditioner of this kind for `method`. For `schur formed`, see the next function.
  ApproximateInverse make_preconditioner(const BalancedSystem &system,
                                         Method method,
                                         PreconditionerKind kind,
                                         const FactorizationSettings &settings);

  /// An approximate inverse of the balanced system, from one of S.
  ApproximateInverse block_elimination(const BalancedSystem &system,
                                       const ApproximateInverse &schur_inverse);
} // namespace mlqs::detail
