#include "problem/mesh_lines.h"

#include "base/failures.h"

namespace mlqs::detail
{
  namespace
  {
    constexpr std::size_t fewest_cells_between_lines = 2;
  }

  void check_cells_for_lines(const Case::Mesh &mesh, unsigned int axis)
  {
    const std::size_t n_intervals = mesh.lines[axis].size() + 1;
    const std::size_t needed = fewest_cells_between_lines * n_intervals;
    if (n_intervals > 1 && mesh.cells[axis] < needed)
      throw InputError(mesh.lines_origin.message(
          "the " + std::to_string(n_intervals) + " intervals along " + "xyz"[axis] +
          " need at least " + std::to_string(needed) + " cells, but Mesh/Cells gives " +
          std::to_string(mesh.cells[axis])));
  }

  std::vector<double> mesh_lines(const Case::Mesh &mesh, unsigned int axis)
  {
    check_cells_for_lines(mesh, axis);
    std::vector<double> ends = mesh.lines[axis];
    ends.insert(ends.begin(), mesh.lower_corner[axis]);
    ends.push_back(mesh.upper_corner[axis]);

    // Each further cell goes to the interval whose cells are widest. Round-off decides no tie.
    std::vector<std::size_t> counts(ends.size() - 1, ends.size() > 2 ? fewest_cells_between_lines
                                                                     : mesh.cells[axis]);
    const auto width = [&](std::size_t k)
    { return (ends[k + 1] - ends[k]) / static_cast<double>(counts[k]); };
    for (std::size_t total = counts[0] * counts.size(); total < mesh.cells[axis]; ++total)
    {
      std::size_t widest = 0;
      for (std::size_t k = 1; k < counts.size(); ++k)
        widest = width(k) > (1 + 1e-9) * width(widest) ? k : widest;
      ++counts[widest];
    }

    std::vector<double> lines{ends[0]};
    for (std::size_t k = 0; k < counts.size(); ++k)
      for (std::size_t i = 1; i <= counts[k]; ++i)
      {
        // This form meets both ends exactly.
        const double t = static_cast<double>(i) / static_cast<double>(counts[k]);
        lines.push_back((1 - t) * ends[k] + t * ends[k + 1]);
      }
    return lines;
  }
} // namespace mlqs::detail
