#pragma once

#include "fem/mesh.h"
#include "problem/control_law.h"

namespace mlqs::detail
{
  /// A point at which the solution is reported.
  class Probe
  {
  public:
    /// Throws InputError if the point lies outside the domain.
    Probe(const Case &problem, const Mesh &mesh, const Coordinates &point);

    ProbeValue measure(const Solution &solution) const;

  private:
    double interpolate(const std::vector<double> &field) const;

    Coordinates point;
    double sparsity_weight;
    std::array<std::size_t, 4> nodes{};
    std::array<double, 4> shapes{};
    /// None where the control does not act.
    std::optional<Bounds> bounds;
  };

  std::vector<Probe> place_probes(const Case &problem, const Mesh &mesh);
} // namespace mlqs::detail
