#include "base/failures.h"
#include "base/text.h"
#include "input/case_context.h"
#include "input/data/data_gaps.h"
#include "input/data/field_file.h"
#include "problem/formula/functions.h"
#include "problem/input_limits.h"
#include "problem/mesh_lines.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mlqs::detail
{
  namespace
  {
    void read_box(CaseContext &in, Case::Mesh &mesh)
    {
      const ValueReader lower = in.value("Mesh/Lower corner"),
                        upper = in.value("Mesh/Upper corner");
      mesh.lower_corner = lower.point();
      mesh.upper_corner = upper.point();
      mesh.cells = in.value("Mesh/Cells").cell_counts();

      const ValueReader &blamed = upper.is_default() ? lower : upper;
      for (unsigned int d = 0; d < in.scope.dimension; ++d)
      {
        const double from = mesh.lower_corner[d], to = mesh.upper_corner[d];
        const std::string range = std::string{"xyz"[d]} + " runs from " + to_text(from) + " (" +
                                  lower.origin().location + ") to " + to_text(to) + " (" +
                                  upper.origin().location + ")";
        if (from >= to)
          blamed.fail("Upper corner must be greater than Lower corner along each axis, but " +
                      range);
        if (to - from < limits::smallest_scale || to - from > limits::largest_scale)
          blamed.fail("a side must be between " + to_text(limits::smallest_scale) + " and " +
                      to_text(limits::largest_scale) + " long, but " + range);
        if ((to - from) / mesh.cells[d] < 1e-11 * std::max(std::abs(from), std::abs(to)))
          blamed.fail("the cells vanish in the round-off of their coordinates, as " + range +
                      "; move the domain towards the origin");
      }
    }

    void read_lines(CaseContext &in, Case::Mesh &mesh)
    {
      const ValueReader value = in.value("Mesh/Lines");
      mesh.lines_origin = value.origin();
      auto given = value.numbers_by_axis();
      for (unsigned int d = 0; d < in.scope.dimension; ++d)
      {
        const double from = mesh.lower_corner[d], to = mesh.upper_corner[d];
        // Lines that agree to round-off, with each other or with a side, are one.
        const double rounding = 1e-11 * std::max(std::abs(from), std::abs(to));
        std::vector<double> &lines = mesh.lines[d];
        std::sort(given[d].begin(), given[d].end());
        for (const double line : given[d])
        {
          if (line < from - rounding || line > to + rounding)
            value.fail(
                join({std::string{"xyz"[d]}, "=", to_text(line),
                      "is outside the box, which runs from", to_text(from), "to", to_text(to)},
                     " "));
          if (line > (lines.empty() ? from : lines.back()) + rounding && line < to - rounding)
            lines.push_back(line);
        }
        check_cells_for_lines(mesh, d);
      }
    }

    /// A formula for each axis of the case, and zero for z in two dimensions.
    std::array<Formula, 3> read_vector(const ValueReader &value, unsigned int dimension)
    {
      std::vector<Formula> parts = value.formulas({dimension});
      parts.resize(3);
      return {parts[0], parts[1], parts[2]};
    }

    /// The strip's cells are about square, so that neither direction drowns in the round-off of
    /// the other.
    void make_strip(Case::Mesh &mesh)
    {
      double length = mesh.upper_corner[0] - mesh.lower_corner[0];
      if (mesh.mapping)
      {
        auto &[x, y, z] = *mesh.mapping;
        y = Formula("y", {}, x.origin());
        if (const double mapped = x(mesh.upper_corner) - x(mesh.lower_corner); mapped != 0)
          length = std::abs(mapped);
      }
      mesh.is_strip = mesh.inner_sides[2] = mesh.inner_sides[3] = true;
      mesh.cells[1] = 1;
      mesh.upper_corner[1] = length / mesh.cells[0] / 2;
      mesh.lower_corner[1] = -mesh.upper_corner[1];
    }

    /// The largest radius on each side of the box, from samples.
    std::array<double, 4> radii_of_sides(const Case::Mesh &mesh)
    {
      constexpr unsigned int n_intervals = 37;
      std::array<double, 4> radii{};
      for (unsigned int side = 0; side < radii.size(); ++side)
        for (unsigned int k = 0; k <= n_intervals; ++k)
        {
          const unsigned int along = 1 - side / 2;
          const double share = 1. * k / n_intervals;
          Coordinates point = side % 2 == 0 ? mesh.lower_corner : mesh.upper_corner;
          point[along] = (1 - share) * mesh.lower_corner[along] + share * mesh.upper_corner[along];
          radii[side] = std::max(
              radii[side], std::abs(mesh.mapping ? (*mesh.mapping)[0].unchecked(point) : point[0]));
        }
      return radii;
    }

    void read_axisymmetry(const CaseContext &in, Case::Mesh &mesh)
    {
      const ValueReader value = in.value("Mesh/Axisymmetric");
      mesh.is_axisymmetric = value.choice() == 1;
      mesh.axisymmetric_origin = value.origin();
      if (!mesh.is_axisymmetric)
        return;
      if (in.scope.dimension == 3)
        value.fail("an axisymmetric body is given by its section, with x as the radius; set "
                   "Dimension to 2 or 1");
      if (!mesh.mapping && mesh.lower_corner[0] < 0)
        value.fail("x is the radius and cannot be negative, but Mesh/Lower corner has x = " +
                   to_text(mesh.lower_corner[0]) + "; start the box at the axis, x = 0");
      const std::array<double, 4> radii = radii_of_sides(mesh);
      const double rounding =
          mesh.mapping ? radius_rounding * *std::max_element(radii.begin(), radii.end()) : 0;
      for (unsigned int side = 0; side < radii.size(); ++side)
        mesh.inner_sides[side] |= radii[side] <= rounding;
    }

    void refuse_time(const Formula &formula)
    {
      if (formula.depends_on_time())
        throw InputError(
            formula.origin().message("the mesh and the shape cannot change in time, so neither t "
                                     "nor a field in time may appear here"));
    }

    /// Reads the files of Fields or of Tables, and makes their names known to formulas.
    std::vector<std::shared_ptr<MeasuredField>>
    read_named_data(CaseContext &in, const std::string &entry, const Case::Mesh &mesh)
    {
      const ValueReader value = in.value(entry);
      const bool are_tables = entry == "Tables";
      const auto read = are_tables ? read_table_file : read_field_file;
      std::vector<std::shared_ptr<MeasuredField>> fields;
      std::vector<std::string> full_paths;
      for (const auto &[name, file_name, options] :
           value.named_files(are_tables ? "table" : "field"))
      {
        in.refuse_variable_name(value, name);
        if (in.constants.count(name) > 0 || in.scope.fields.count(name) > 0)
          value.fail(in_quotes(name) + " is defined twice among Constants, Fields and Tables");
        if (are_tables &&
            (lower_case(name) == "if" || formula_functions().count(lower_case(name)) > 0))
          value.fail(in_quotes(name) + " is a function already; give the table another name");
        const std::filesystem::path file = value.file(file_name);
        DataRequest request = in.request_for(file, mesh);
        request.preferred_column = name;
        request.options = options;
        request.mesh = in.value("Mesh/Mapping").is_empty() ? &mesh : nullptr;
        fields.push_back(
            std::make_shared<MeasuredField>(read(in.load_bytes(file, value), request, in.record)));
        fields.back()->origin = value.origin();
        in.scope.fields[name] = fields.back();
        full_paths.push_back(name + " = \"" + absolute(file).string() + "\"" +
                             (options.empty() ? "" : " [" + join(options, ", ") + "]"));
      }
      in.record.effective_values[entry] = join(full_paths, ", ");
      return fields;
    }
  } // namespace

  void read_mesh_and_fields(CaseContext &in, Case &problem)
  {
    Case::Mesh &mesh = problem.mesh;
    read_box(in, mesh);
    read_lines(in, mesh);
    read_named_data(in, "Tables", mesh);
    const std::vector<std::shared_ptr<MeasuredField>> fields = read_named_data(in, "Fields", mesh);
    if (const ValueReader mapping = in.value("Mesh/Mapping"); !mapping.is_empty())
      for (const Formula &part : mesh.mapping.emplace(read_vector(mapping, in.scope.dimension)))
        refuse_time(part);
    if (in.scope.dimension == 1)
      make_strip(mesh);
    read_axisymmetry(in, mesh);
    const ValueReader domain = in.value("Mesh/Domain");
    mesh.domain = domain.formula();
    refuse_time(mesh.domain);
    if (mesh.domain.is_zero())
      domain.fail("the domain is empty: the formula is zero everywhere");

    for (const std::shared_ptr<MeasuredField> &field : fields)
      bridge_gaps(*field, Extrapolation::within_range,
                  [&](const MeasuredField::Place &place) { return is_outside(problem, place); });
  }

  void read_time(CaseContext &in, Case &problem)
  {
    const ValueReader end = in.value("Time/End time");
    Case::Time time{1, in.value("Time/Steps").count(limits::count),
                    in.value("Time/Initial state").formula(), end.origin(),
                    in.value("Time/Lumping").choice() == 1};
    if (end.is_empty())
    {
      for (const char *path :
           {"Time/Steps", "Time/Initial state", "Time/Lumping", "Equation/Capacity",
            "Objective/Final state", "Objective/Final weight", "Output/Every"})
        in.warn_unused(path, "the case is steady without Time/End time");
      return;
    }
    time.end = end.number();
    if (time.end <= 0)
      end.refuse();
    check_scale(end, time.end);
    problem.time = time;
  }

  void read_equation(CaseContext &in, Case &problem)
  {
    Case::Equation &equation = problem.equation;
    const ValueReader diffusion = in.value("Equation/Diffusion");
    equation.diffusion = problem.dimension == 3  ? diffusion.formulas({1, 3, 6})
                         : problem.mesh.is_strip ? diffusion.formulas({1})
                                                 : diffusion.formulas({1, 3});
    if (const std::vector<Formula> a = equation.diffusion; problem.dimension == 3 && a.size() == 3)
    {
      const Formula zero(0, diffusion.origin());
      equation.diffusion = {a[0], zero, zero, a[1], zero, a[2]};
    }
    equation.convection = read_vector(in.value("Equation/Convection"), in.scope.dimension);
    equation.reaction = in.value("Equation/Reaction").formula();
    equation.source = in.value("Equation/Source").formula();
    equation.stabilize = in.value("Equation/Stabilization").choice() == 0;

    const ValueReader capacity = in.value("Equation/Capacity");
    equation.capacity = capacity.formula();
    if (problem.time && equation.capacity.is_constant() && equation.capacity(0, 0) <= 0)
      capacity.refuse("The capacity is not positive");
    const ValueReader sources = in.value("Equation/Point sources");
    equation.point_sources = sources.point_sources();
    equation.point_sources_origin = sources.origin();
  }

  void read_boundary(CaseContext &in, Case &problem)
  {
    const ValueReader natural = in.value("Boundary/Natural sides");
    const ValueReader region = in.value("Boundary/Natural region");
    Case::Boundary &boundary = problem.boundary;
    boundary = {in.sides(natural),
                natural.origin(),
                in.value("Boundary/Value").formula(),
                in.value("Boundary/Flux").formula(),
                in.value("Boundary/Robin").formula(),
                region.optional_formula().value_or(Formula(0, region.origin()))};
    if (!problem.mesh.is_cut() && std::exchange(boundary.natural_sides[cut_side], false))
      in.record.warnings.push_back(
          natural.origin().message("'cut' has no effect, as Mesh/Domain cuts nothing"));

    if (!any(boundary.natural_sides) && boundary.natural_region.is_zero())
      for (const char *path : {"Boundary/Flux", "Boundary/Robin"})
        in.warn_unused(path, "Natural sides is empty");
    for (unsigned int side = 0; side < cut_side; ++side)
      if (problem.mesh.inner_sides[side])
      {
        boundary.natural_sides[side] = true;
        for (const Formula *data : {&boundary.value, &boundary.flux, &boundary.robin})
          if (data->depends_on_side(side))
            in.record.warnings.push_back(data->origin().message(
                join({"the side", side_names(2)[side],
                      "is the axis, which has no area, so what is given for it has no effect. "
                      "Remove it, or start the body at a radius above zero"},
                     " ")));
      }
    if (std::count(boundary.natural_sides.begin(), boundary.natural_sides.end(), true) ==
        2 * problem.dimension + (problem.mesh.is_cut() ? 1 : 0))
      for (const char *path : {"Boundary/Value", "Boundary/Natural region"})
        in.warn_unused(path, "all sides are natural");
  }
} // namespace mlqs::detail
