#pragma once

#include "stack/planes/plane_cycle.h"
#include "stack/planes/stack_matrix.h"

namespace mlqs::detail
{
  /// What a cycle inverts, on one level.
  template <typename Real>
  struct StackOperator
  {
    CycleKind kind;

    /// K; then s Mo unless the kind is scalar; then s Mc if that is another matrix.
    std::vector<StackMatrix<Real>> matrices;

    const StackMatrix<Real> &stiffness() const { return matrices.front(); }
    const StackMatrix<Real> &observation_mass() const { return matrices[1]; }
    const StackMatrix<Real> &control_mass() const { return matrices.back(); }
    const StackShape &shape() const { return stiffness().shape; }
    int components() const { return kind == CycleKind::scalar ? 1 : 2; }

    /// Whether a relation holds for all matrices.
    template <typename Relation>
    bool all(const Relation &holds) const
    {
      return std::all_of(matrices.begin(), matrices.end(), holds);
    }
  };
} // namespace mlqs::detail
