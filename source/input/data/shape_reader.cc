#include "input/data/shape_reader.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/data/field_file.h"
#include "input/data/polygon_reader.h"
#include "input/data/stl_reader.h"
#include "input/text_file.h"
#include "problem/input_limits.h"
#include "problem/mesh_lines.h"
#include "problem/shapes/solid.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    void
    refuse_cad_format(std::string_view bytes, const std::string &file, const std::string &ending)
    {
      struct Format
      {
        const char *name;
        /// Each between blanks.
        std::string_view endings;
        /// How the content starts, if that tells.
        std::string_view start{};
      };
      static const std::vector<Format> formats{
          {"STEP", " .step .stp .p21 ", "ISO-10303-21"},
          {"IGES", " .iges .igs "},
          {"DXF", " .dxf ", "AutoCAD Binary DXF"},
          {"DWG", " .dwg "},
          {"SVG", " .svg ", "<svg"},
          {"Wavefront OBJ", " .obj "},
          {"PLY", " .ply "},
          {"3MF", " .3mf "},
          {"glTF", " .gltf .glb "},
          {"Parasolid", " .x_t .x_b "},
          {"ACIS", " .sat .sab "},
          {"Gmsh", " .msh .geo ", "$MeshFormat"},
          {"a shapefile", " .shp "},
          {"GeoJSON", " .geojson "},
          {"a CAD program's own format", " .sldprt .sldasm .ipt .catpart .f3d .fcstd .3dm .brep "}};
      const std::string word = " " + ending + " ";
      for (const Format &format : formats)
        if (format.endings.find(word) != npos ||
            (!format.start.empty() && starts_with(bytes, format.start)))
          throw InputError(file + ": this is " + format.name +
                           ", which mlqs does not read. Export the part as STL, or the corners of "
                           "its outline as CSV for the option [polygon]");
    }

    /// The length of the unit in brackets in metres, if there is one.
    std::optional<double> unit_option(const DataRequest &request)
    {
      std::optional<double> metres;
      for (const std::string &option : request.options)
        if (option != "polygon")
        {
          if (metres || !metres_in(option))
            throw InputError(request.file + ": " + in_quotes(option) +
                             " is no option for a shape, which takes [polygon] and one unit of "
                             "length, such as [mm] or [in]");
          metres = metres_in(option);
        }
      return metres;
    }

    /// Converts the unit, and puts on a mesh line what misses it by the rounding of the file alone.
    /// Else a flat face would leave a sliver, and the edges beside it would be cut off.
    template <typename Element>
    void place_in_mesh(std::vector<Element> &elements, const DataRequest &request)
    {
      // Text has six digits or more. No corner moves by more than a small share of its cell.
      constexpr double six_digits = 5e-6, share_of_cell = 1e-3;
      // The memory for a longer axis has not been checked yet.
      constexpr unsigned int most_cells = 1'000'000;

      const double metres = unit_option(request).value_or(request.units.metres);

      for (unsigned int d = 0; d < 3; ++d)
      {
        const Case::Mesh *mesh = request.mesh;
        const std::vector<double> lines =
            mesh && d < request.dimension && mesh->cells[d] <= most_cells ? mesh_lines(*mesh, d)
                                                                          : std::vector<double>();
        for (Element &element : elements)
          for (Coordinates &corner : element)
          {
            double &position = corner[d];
            position = in_unit(position, metres, request.units.metres);
            if (!(std::abs(position) <= limits::largest_scale))
              throw InputError(request.file + ": a coordinate is beyond the limit of " +
                               to_text(limits::largest_scale));
            if (lines.empty())
              continue;
            const auto above = std::upper_bound(lines.begin() + 1, lines.end() - 1, position);
            const double width = above[0] - above[-1];
            const double line = above[0] - position < width / 2 ? above[0] : above[-1];
            if (std::abs(position - line) <=
                std::min(six_digits * (std::abs(line) + width), share_of_cell * width))
              position = line;
          }
      }
    }

    void refuse_flat(const std::vector<Facet> &facets, const std::string &file)
    {
      const auto [lower, upper] = bounds_of(facets);
      for (std::size_t d = 0; d < 3; ++d)
        if (upper[d] - lower[d] < limits::smallest_scale)
          throw InputError(file + ": the shape has no extent along " + "xyz"[d] +
                           ", so it has no inside");
    }

    /// Whether all sections between the two heights are the same.
    bool is_extruded(const std::vector<Facet> &facets, double bottom, double top)
    {
      const auto is_upright_or_lid = [&](const Facet &facet)
      {
        const auto &[a, b, c] = facet;
        if (a[2] == b[2] && a[2] == c[2])
          return a[2] == bottom || a[2] == top;
        const double ux = b[0] - a[0], uy = b[1] - a[1], vx = c[0] - a[0], vy = c[1] - a[1];
        return std::abs(ux * vy - uy * vx) <= 1e-5 * (ux * ux + uy * uy + vx * vx + vy * vy);
      };
      return std::all_of(facets.begin(), facets.end(), is_upright_or_lid);
    }

    std::shared_ptr<const Solid>
    read_part(std::string_view bytes, const DataRequest &request, ReadingRecord &record)
    {
      StlSurface surface = read_stl(bytes, request.file);
      std::vector<Facet> &facets = surface.facets;
      place_in_mesh(facets, request);
      refuse_flat(facets, request.file);
      const auto fill = surface.is_oriented ? Solid::Fill::by_winding : Solid::Fill::by_parity;
      if (!surface.is_oriented)
        record.notes.emplace_back("Shape", "The triangles of " + request.file +
                                               " are not oriented alike, so where bodies overlap "
                                               "there is a hole");
      const std::string note = std::to_string(facets.size()) + " triangles from " + request.file;
      if (request.dimension == 3)
      {
        record.notes.emplace_back("Shape", note);
        return std::make_shared<Solid>(std::move(facets), fill);
      }

      const auto [lower, upper] = bounds_of(facets);
      const double rounding = 1e-6 * (upper[2] - lower[2]);
      const bool meets_plane = lower[2] < -rounding && upper[2] > rounding;
      const double z = meets_plane ? 0 : (lower[2] + upper[2]) / 2;
      std::vector<OutlineEdge> outline;
      for (const Facet &facet : facets)
        if (const auto edge = section_of(facet, z); edge && (*edge)[0] != (*edge)[1])
          outline.push_back(*edge);
      const std::string advice = ". Move the part so that z = 0 is the section that you mean, or "
                                 "set Dimension = 3";
      if (outline.empty())
        throw InputError(request.file + ": the section at z = " + to_text(z, 7) + " is empty" +
                         advice);
      if (!meets_plane && !is_extruded(facets, lower[2], upper[2]))
        record.warnings.push_back(request.file +
                                  ": the part varies along z, and the plane z = 0 does not pass "
                                  "through it, so it is cut halfway up, at z = " +
                                  to_text(z, 7) + advice);
      record.notes.emplace_back("Shape", note + ", cut at z = " + to_text(z, 7));
      return std::make_shared<Solid>(outline, fill);
    }

    std::shared_ptr<const Solid>
    read_outline(std::string_view bytes, const DataRequest &request, ReadingRecord &record)
    {
      Polygon polygon = read_polygon(decode(bytes, request.file), request, !unit_option(request));
      record.warnings.insert(record.warnings.end(), polygon.warnings.begin(),
                             polygon.warnings.end());
      place_in_mesh(polygon.edges, request);
      refuse_flat(walls_on(polygon.edges, 1), request.file);
      record.notes.emplace_back("Shape", "a polygon of " + std::to_string(polygon.edges.size()) +
                                             " corners from " + request.file);
      return std::make_shared<Solid>(polygon.edges, Solid::Fill::by_parity);
    }

    /// STL has no unit, and most parts are drawn in millimetres.
    void warn_if_misplaced(const Solid &solid, const DataRequest &request, ReadingRecord &record)
    {
      constexpr double suspicious_ratio = 100;
      if (!request.mesh)
        return;
      const auto &[lower, upper] = solid.bounds();
      bool misses = false, is_huge = true;
      std::vector<std::string> spans;
      for (unsigned int d = 0; d < (solid.is_prism() ? 2U : 3U); ++d)
      {
        const double from = request.lower_corner[d], to = request.upper_corner[d];
        misses = misses || lower[d] >= to || upper[d] <= from;
        is_huge = is_huge && upper[d] - lower[d] > suspicious_ratio * (to - from);
        spans.push_back(
            join({std::string{"xyz"[d]}, "from", to_text(lower[d], 7), "to", to_text(upper[d], 7)},
                 " "));
      }
      if (misses || is_huge)
        record.warnings.push_back(request.file + ": the shape " +
                                  (misses ? "lies outside" : "is far larger than") +
                                  " the box, with " + join(spans, " and ") +
                                  ". Give its unit after the name of the file, as in [mm], or fit "
                                  "the corners of Mesh to it");
    }
  } // namespace

  std::optional<MeasuredField>
  read_shape(std::string_view bytes, const DataRequest &request, ReadingRecord &record)
  {
    const std::string ending = lower_case(std::filesystem::path(request.file).extension().string());
    refuse_cad_format(bytes, request.file, ending);
    const bool is_stl = ending == ".stl" || looks_like_stl(bytes);
    if (!is_stl && !has_option(request, "polygon"))
      return std::nullopt;
    if (request.dimension < 2)
      throw InputError(request.file + ": a shape needs Dimension 2 or 3; write an interval as a "
                                      "formula, such as 0.2 < x < 0.7");

    MeasuredField field;
    field.file = request.file;
    field.solid = is_stl ? read_part(bytes, request, record) : read_outline(bytes, request, record);
    for (unsigned int d = 0; d < (field.solid->is_prism() ? 2U : 3U); ++d)
      field.axes[d] = {field.solid->bounds()[0][d], field.solid->bounds()[1][d]};
    warn_if_misplaced(*field.solid, request, record);
    return field;
  }
} // namespace mlqs::detail
