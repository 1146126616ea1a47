#include "output/vtk/ghost_layers.h"

#include <algorithm>

namespace mlqs::detail
{
  std::vector<double> GhostLayers::Planes::around(const std::vector<double> &own) const
  {
    std::vector<double> all;
    all.reserve(below.size() + own.size() + above.size());
    for (const std::vector<double> *part : {&below, &own, &above})
      all.insert(all.end(), part->begin(), part->end());
    return all;
  }

  GhostLayers::GhostLayers(const Nodes &own, const Ranks &ranks)
      : own(own)
      , own_layers{own.planes.begin, own.planes.end - (own.planes.empty() ? 0 : 1)}
  {
    if (ranks.size() == 1)
      return;
    const std::size_t n_planes = own.axes[2].size();
    halo = ranks.connect(own_layers, n_planes - 1, own.plane_size() * sizeof(double));
    extended.axes = own.axes;
    extended.planes = own_layers.empty() ? own_layers
                                         : Range{std::max<std::size_t>(own.planes.begin, 1) - 1,
                                                 std::min(own.planes.end + 1, n_planes)};

    const auto extend = [&](const auto &value_at)
    {
      std::vector<double> field(own.size());
      for (std::size_t node = 0; node < field.size(); ++node)
        field[node] = value_at(node);
      return fetch(field).around(field);
    };
    if (ranks.any(!own.has_value.empty()))
    {
      const std::vector<double> flags = extend(
          [&](std::size_t node) { return own.has_value.empty() || own.has_value[node] ? 1 : 0; });
      extended.has_value.assign(flags.begin(), flags.end());
    }
    if (!ranks.any(!own.mapped.empty()))
      return;
    extended.mapped.resize(extended.size());
    for (unsigned int d = 0; d < 3; ++d)
    {
      const std::vector<double> coordinates =
          extend([&](std::size_t node) { return own.mapped[node][d]; });
      for (std::size_t node = 0; node < extended.size(); ++node)
        extended.mapped[node][d] = coordinates[node];
    }
  }

  GhostLayers::Planes GhostLayers::fetch(const std::vector<double> &field) const
  {
    if (!halo)
      return {};
    const std::size_t size = own_layers.empty() ? 0 : own.plane_size();
    Planes planes{std::vector<double>(extended.planes.begin < own.planes.begin ? size : 0),
                  std::vector<double>(extended.planes.end > own.planes.end ? size : 0)};
    // The neighbours have the outermost planes already.
    halo->exchange(field.data() + size, field.data() + field.size() - 2 * size, planes.below.data(),
                   planes.above.data());
    return planes;
  }
} // namespace mlqs::detail
