#pragma once

#include "stack/planes/stack_operator.h"

namespace mlqs::detail
{
  /**
   * How the planes of a level take their values from the kept planes, node by node.
   *
   * A dropped plane p takes what its own equations give it from a constant on its neighbour q,
   * -K_pp^-1 K_pq 1, as in Schaffer's semicoarsening multigrid. A node that is coupled to no other
   * takes nothing.
   */
  template <typename Real>
  class Interpolation
  {
  public:
    /// `settings` are for the plane solves that find the weights. Throws SingularPivot.
    Interpolation(const StackOperator<Real> &system,
                  const FactorizationSettings &settings,
                  PlaneStorages<Real> &storages);

    /// The weights with which plane k takes from the kept plane k + dz, as a field of
    /// PlaneStorage. Null if that is no kept plane.
    const Real *weights(std::size_t k, int dz) const { return fields[k - first_plane][dz + 1]; }

    bool same_planes(std::size_t k, std::size_t other) const
    {
      return fields[k - first_plane] == fields[other - first_plane];
    }

  private:
    std::size_t first_plane;
    std::vector<std::array<const Real *, 3>> fields;
  };
} // namespace mlqs::detail
