#include "output/vtu_writer.h"

#include <deal.II/base/data_out_base.h>

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    using Patch = dealii::DataOutBase::Patch<2, 2>;
    using Fields = std::vector<const std::vector<double> *>;

    /// The square of `size` cells a side whose first node is in column i and row j.
    Patch make_patch(
        const Nodes &nodes, const Fields &fields, std::size_t i, std::size_t j, std::size_t size)
    {
      const auto node = [&](std::size_t x, std::size_t y)
      { return i + x + nodes.axes[0].size() * (j + y); };

      Patch patch;
      patch.reference_cell = dealii::ReferenceCells::Quadrilateral;
      patch.n_subdivisions = size;
      for (unsigned int v = 0; v < 4; ++v)
      {
        const auto corner = nodes.point(node(v % 2 * size, v / 2 * size));
        patch.vertices[v] = {corner[0], corner[1]};
      }

      // The coordinates follow the fields as two more rows.
      patch.points_are_available = true;
      patch.data.reinit(fields.size() + 2, (size + 1) * (size + 1));
      for (std::size_t y = 0, k = 0; y <= size; ++y)
        for (std::size_t x = 0; x <= size; ++x, ++k)
        {
          for (std::size_t row = 0; row < fields.size(); ++row)
            patch.data(row, k) = static_cast<float>((*fields[row])[node(x, y)]);
          for (std::size_t d = 0; d < 2; ++d)
            patch.data(fields.size() + d, k) = static_cast<float>(nodes.point(node(x, y))[d]);
        }
      return patch;
    }

    /// Tiles the mesh with the largest squares that fit: only nodes on their seams are repeated.
    std::vector<Patch> make_patches(const Nodes &nodes, const Fields &fields)
    {
      std::vector<Patch> patches;
      for (std::size_t i = 0, j = 0; i + 1 < nodes.axes[0].size() && j + 1 < nodes.axes[1].size();)
      {
        const std::size_t width = nodes.axes[0].size() - 1 - i;
        const std::size_t height = nodes.axes[1].size() - 1 - j;
        const std::size_t size = std::min(width, height);
        patches.push_back(make_patch(nodes, fields, i, j, size));
        patches.back().patch_index = patches.size() - 1;
        (width > height ? i : j) += size;
      }
      return patches;
    }
  } // namespace

  void write_vtu(std::ostream &out, const Nodes &nodes, const Solution &solution)
  {
    std::vector<std::string> names;
    Fields fields;
    for (const auto &[name, field] :
         {std::pair{"u", &solution.state}, std::pair{"f", &solution.control},
          std::pair{"lambda", &solution.adjoint},
          std::pair{"desired_state", &solution.desired_state},
          std::pair{"active_set", &solution.active_set}})
      if (!field->empty())
      {
        names.emplace_back(name);
        fields.push_back(field);
      }

    dealii::DataOutBase::VtkFlags flags;
    flags.print_date_and_time = false;
    flags.compression_level = dealii::DataOutBase::VtkFlags::best_speed;
    dealii::DataOutBase::write_vtu(make_patches(nodes, fields), names, {}, flags, out);
  }
} // namespace mlqs::detail
