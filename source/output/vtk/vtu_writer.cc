#include "output/vtk/vtu_writer.h"

#include "base/parallel.h"
#include "base/text.h"
#include "output/vtk/vtk_array.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>
#include <sstream>

namespace mlqs::detail
{
  namespace
  {
    std::string file_head(const std::string &type)
    {
      return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type +
             R"(" version="1.0" byte_order=")" +
             (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian") +
             "\" header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n";
    }

    bool is_vector(const std::string &name)
    {
      return name == "Points" || name == "flux";
    }

    std::string attributes(const std::string &type, const std::string &name)
    {
      return " type=\"" + type + "\" Name=\"" + name +
             (is_vector(name) ? "\" NumberOfComponents=\"3\"" : "\"");
    }

    std::string float_type(bool is_double)
    {
      return is_double ? "Float64" : "Float32";
    }

    template <typename Number>
    std::string type_name()
    {
      return (std::is_floating_point_v<Number> ? "Float"
              : std::is_signed_v<Number>       ? "Int"
                                               : "UInt") +
             std::to_string(8 * sizeof(Number));
    }

    template <typename Number>
    void write_array(std::ostream &out,
                     const std::string &name,
                     std::size_t n_items,
                     unsigned int n_threads,
                     const ItemSource &source)
    {
      out << "<DataArray" << attributes(type_name<Number>(), name) << " format=\"binary\">\n";
      write_vtk_array(out, n_items, (is_vector(name) ? 3 : 1) * sizeof(Number), source, n_threads);
      out << "\n</DataArray>\n" << std::flush;
    }

    /// Writes value_of(0) to value_of(n - 1).
    template <typename Number, typename Function>
    void write_each(std::ostream &out,
                    const std::string &name,
                    std::size_t n,
                    unsigned int n_threads,
                    const Function &value_of)
    {
      const auto fill = [&value_of](Range items, void *memory)
      {
        for (std::size_t i = 0; i < items.size(); ++i)
          static_cast<Number *>(memory)[i] = static_cast<Number>(value_of(items.begin + i));
      };
      write_array<Number>(out, name, n, n_threads, fill);
    }
  } // namespace

  VtuWriter::VtuWriter(const Case &problem, const Nodes &nodes, const Ranks &ranks)
      : problem(problem)
      , ranks(ranks)
      , ghosts(nodes, ranks)
      , mesh(problem, ghosts.nodes())
      , has_double_points(ranks.any(has_cells() && mesh.needs_double_precision()))
  {
  }

  bool VtuWriter::has_cells() const
  {
    for (std::size_t cell = 0; cell < mesh.n_drawn_cells(); ++cell)
      if (!ghosts.is_ghost(mesh.origin_of(cell)))
        return true;
    return false;
  }

  std::vector<VtuWriter::Array> VtuWriter::arrays_of(const NodalFields &fields) const
  {
    std::vector<Array> all{{"u", &fields.state, false},
                           {"f", &fields.control, false},
                           {"lambda", &fields.adjoint, false},
                           {"desired_state", &fields.desired_state, false},
                           {"active_set", &fields.active_set, false},
                           {"flux", &fields.flux[0], false},
                           {"flux", &fields.flux[1], false},
                           {"flux", &fields.flux[2], false}};
    // Negative for a field that no rank has.
    std::vector<double> largest(all.size(), -1);
    const auto find_largest = [&](Range fields)
    {
      for (std::size_t k = fields.begin; k < fields.end; ++k)
        if (const std::vector<double> &values = *all[k].values; !values.empty())
          largest[k] = std::transform_reduce(
              values.begin(), values.end(), 0., [](double a, double b) { return std::max(a, b); },
              [](double value) { return std::abs(value); });
    };
    for_each_part({0, all.size()}, problem.solver.n_threads, find_largest);
    ranks.max(largest.data(), largest.size());

    // The components of a vector have one type.
    const double largest_flux = *std::max_element(largest.end() - 3, largest.end());
    std::replace_if(
        largest.end() - 3, largest.end(), [](double size) { return size >= 0; }, largest_flux);

    std::vector<Array> arrays;
    for (std::size_t k = 0; k < all.size(); ++k)
      if (largest[k] >= 0)
        arrays.push_back({all[k].name, all[k].values,
                          largest[k] > 1e38 || (largest[k] > 0 && largest[k] < 1e-30),
                          ghosts.fetch(*all[k].values)});
    return arrays;
  }

  template <typename Number>
  void VtuWriter::write_field(std::ostream &out, const Array &array, double time) const
  {
    const std::vector<double> extended =
        ranks.size() > 1 ? array.ghosts.around(*array.values) : std::vector<double>();
    const std::vector<double> &values = ranks.size() > 1 ? extended : *array.values;
    const std::size_t n_nodes = mesh.n_kept_nodes();
    // The target need not be given outside the shape, and the active set is a code.
    const bool is_target = array.name == "desired_state", is_code = array.name == "active_set";
    const auto value_on_cut = [&](std::size_t point)
    {
      const DrawnMesh::CutPoint &cut = mesh.cut_points[point - n_nodes];
      const double value =
          is_code     ? NAN
          : is_target ? problem.objective.desired_state.unchecked(mesh.position(point), time)
                      : mesh.interpolate(values, cut);
      return std::isfinite(static_cast<Number>(value)) ? value : values[cut.inner_node];
    };
    write_each<Number>(out, array.name, mesh.n_points(), problem.solver.n_threads,
                       [&](std::size_t point) {
                         return point < n_nodes ? values[mesh.node_of(point)] : value_on_cut(point);
                       });
  }

  template <typename Number>
  void VtuWriter::write_vector(std::ostream &out, const Array *components) const
  {
    std::array<std::vector<double>, 3> extended;
    for (unsigned int d = 0; d < mesh.dimension && ranks.size() > 1; ++d)
      extended[d] = components[d].ghosts.around(*components[d].values);
    const std::size_t n_nodes = mesh.n_kept_nodes();
    const auto fill = [&](Range points, void *memory)
    {
      auto *const numbers = static_cast<Number *>(memory);
      std::fill_n(numbers, 3 * points.size(), Number{0});
      for (unsigned int d = 0; d < mesh.dimension; ++d)
      {
        const std::vector<double> &values = ranks.size() > 1 ? extended[d] : *components[d].values;
        for (std::size_t point = points.begin; point < points.end; ++point)
          numbers[3 * (point - points.begin) + d] = static_cast<Number>(
              point < n_nodes ? values[mesh.node_of(point)]
                              : mesh.interpolate(values, mesh.cut_points[point - n_nodes]));
      }
    };
    write_array<Number>(out, components->name, mesh.n_points(), problem.solver.n_threads, fill);
  }

  template <typename Number>
  void VtuWriter::write_points(std::ostream &out) const
  {
    const auto fill = [this](Range points, void *memory)
    {
      auto *numbers = static_cast<Number *>(memory);
      for (std::size_t point = points.begin; point < points.end; ++point)
        for (const double coordinate : mesh.position(point))
          *numbers++ = static_cast<Number>(coordinate);
    };
    write_array<Number>(out, "Points", mesh.n_points(), problem.solver.n_threads, fill);
  }

  template <typename Index>
  void VtuWriter::write_cells(std::ostream &out) const
  {
    const unsigned int n_threads = problem.solver.n_threads;
    const std::size_t n_whole = mesh.n_whole_cells(), n_cells = mesh.n_drawn_cells();
    const std::size_t first_pyramid = n_whole + mesh.n_simplices();
    const std::size_t n_corners = mesh.n_corners(), n_whole_entries = n_whole * n_corners;
    const std::size_t before_pyramids = n_whole_entries + mesh.simplices.size();

    // A block holds a power of two of entries, so it starts and ends with a whole cell.
    const auto list_points = [&](Range entries, void *memory)
    {
      auto *points = static_cast<Index *>(memory);
      mesh.list_corners({entries.begin / n_corners, std::min(entries.end / n_corners, n_whole)},
                        points);
      for (std::size_t k = std::max(entries.begin, n_whole_entries); k < entries.end; ++k)
        points[k - entries.begin] =
            static_cast<Index>(k < before_pyramids ? mesh.simplices[k - n_whole_entries]
                                                   : mesh.pyramids[k - before_pyramids]);
    };
    write_array<Index>(out, "connectivity", before_pyramids + mesh.pyramids.size(), n_threads,
                       list_points);

    const auto end_of = [&](std::size_t cell)
    {
      if (cell >= first_pyramid)
        return before_pyramids + 5 * (cell + 1 - first_pyramid);
      return cell < n_whole ? (cell + 1) * n_corners
                            : n_whole_entries + (cell + 1 - n_whole) * (mesh.dimension + 1);
    };
    write_each<Index>(out, "offsets", n_cells, n_threads, end_of);

    constexpr std::uint8_t line = 3, triangle = 5, quadrilateral = 9, tetrahedron = 10,
                           hexahedron = 12, pyramid = 14;
    const std::uint8_t whole = std::array{line, quadrilateral, hexahedron}[mesh.dimension - 1];
    const std::uint8_t simplex = std::array{line, triangle, tetrahedron}[mesh.dimension - 1];
    write_each<std::uint8_t>(
        out, "types", n_cells, n_threads,
        [=](std::size_t cell) {
          return cell < n_whole ? whole : cell < first_pyramid ? simplex : pyramid;
        });
  }

  void VtuWriter::write_mesh(std::ostream &out) const
  {
    out << "<Points>\n";
    if (has_double_points)
      write_points<double>(out);
    else
      write_points<float>(out);
    out << "</Points>\n<Cells>\n";
    if (mesh.n_whole_cells() * mesh.n_corners() + mesh.simplices.size() + mesh.pyramids.size() >
        std::size_t{std::numeric_limits<std::int32_t>::max()})
      write_cells<std::int64_t>(out);
    else
      write_cells<std::int32_t>(out);
    out << "</Cells>\n";
    if (ranks.size() == 1)
      return;
    out << "<CellData>\n";
    write_each<std::uint8_t>(out, "vtkGhostType", mesh.n_drawn_cells(), problem.solver.n_threads,
                             [this](std::size_t cell)
                             { return ghosts.is_ghost(mesh.origin_of(cell)); });
    out << "</CellData>\n";
  }

  void VtuWriter::write(std::ostream &out, const std::vector<Array> &arrays, double time)
  {
    out << file_head("UnstructuredGrid") << "<UnstructuredGrid>\n<Piece NumberOfPoints=\""
        << std::to_string(mesh.n_points()) << "\" NumberOfCells=\""
        << std::to_string(mesh.n_drawn_cells()) << "\">\n";
    if (!problem.time && problem.objective.betas.size() == 1)
      write_mesh(out);
    else if (mesh_text.empty())
    {
      std::ostringstream text;
      text.exceptions(std::ios::badbit);
      write_mesh(text);
      mesh_text = text.str();
    }
    out << mesh_text << "<PointData Scalars=\"u\">\n";
    for (std::size_t k = 0; k < arrays.size(); k += is_vector(arrays[k].name) ? mesh.dimension : 1)
      if (const Array &array = arrays[k]; is_vector(array.name))
        array.is_double ? write_vector<double>(out, &array) : write_vector<float>(out, &array);
      else
        array.is_double ? write_field<double>(out, array, time)
                        : write_field<float>(out, array, time);
    out << "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  }

  std::string VtuWriter::record_text(const std::vector<Array> &arrays,
                                     const std::vector<std::string> &pieces) const
  {
    std::string text =
        file_head("PUnstructuredGrid") +
        (ranks.size() == 1 ? "<PUnstructuredGrid GhostLevel=\"0\">\n"
                           : "<PUnstructuredGrid GhostLevel=\"1\">\n<PCellData>\n<PDataArray" +
                                 attributes("UInt8", "vtkGhostType") + "/>\n</PCellData>\n") +
        "<PPointData Scalars=\"u\">\n";
    for (std::size_t k = 0; k < arrays.size(); k += is_vector(arrays[k].name) ? mesh.dimension : 1)
      text += "<PDataArray" + attributes(float_type(arrays[k].is_double), arrays[k].name) + "/>\n";
    text += "</PPointData>\n<PPoints>\n<PDataArray" +
            attributes(float_type(has_double_points), "Points") + "/>\n</PPoints>\n";
    for (const std::string &piece : pieces)
      text += "<Piece Source=\"" + piece + "\"/>\n";
    return text + "</PUnstructuredGrid>\n</VTKFile>\n";
  }

  std::string pvd_text(const std::vector<std::pair<double, std::string>> &files)
  {
    std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                       "  <Collection>\n";
    for (const auto &[time, file] : files)
      text += "    <DataSet timestep=\"" + to_text(time) + R"(" part="0" file=")" + file + "\"/>\n";
    return text + "  </Collection>\n</VTKFile>\n";
  }
} // namespace mlqs::detail
