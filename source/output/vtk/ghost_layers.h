#pragma once

#include "base/ranks.h"
#include "problem/solution.h"

namespace mlqs::detail
{
  /**
   * Adds a layer of each neighbour's cells to this rank's part of a mesh in three dimensions.
   * Without them, a viewer takes the planes between ranks for surfaces.
   */
  class GhostLayers
  {
  public:
    /// A field in the planes beyond the ghost cells. Each is empty where there is none.
    struct Planes
    {
      std::vector<double> below;
      std::vector<double> above;

      /// The field at all of nodes().
      std::vector<double> around(const std::vector<double> &own) const;
    };

    /// Keeps a reference to the nodes. Collective.
    GhostLayers(const Nodes &own, const Ranks &ranks);

    const Nodes &nodes() const { return halo ? extended : own; }

    /// Whether the cell with this lowest corner among nodes() is another rank's.
    bool is_ghost(std::size_t node) const
    {
      return halo && !own_layers.contains(extended.planes.begin + node / own.plane_size());
    }

    /// Collective.
    Planes fetch(const std::vector<double> &field) const;

  private:
    const Nodes &own;
    Range own_layers;
    /// Null on one rank.
    std::unique_ptr<Halo> halo;
    Nodes extended;
  };
} // namespace mlqs::detail
