#include "input/entries.h"

#include "base/failures.h"
#include "base/text.h"

#include <algorithm>

namespace mlqs::detail
{

  const std::vector<Entry> &entries()
  {
    static const std::string sides = "any of left, right, bottom, top, cut; in 3D also front, back";
    static const std::string points = "x, y; x, y; ...; in 3D x, y, z; ...";
    static const std::vector<Entry> table = {
        {"", "Problem", "control", "control | forward",
         "With control, find the control f that minimises the objective. With forward, solve the "
         "equation alone, with f = 0 or with Control/Amplitudes."},
        {"", "Dimension", "2", "1 | 2 | 3",
         "The dimension of space. In 1D a point, a corner and a vector have x alone, and the sides "
         "are left, right and cut."},
        {"", "Constants", "", "name = value, ...",
         "Names for use in every formula and number, as in `k = 40, eps = 1/200`. A constant may "
         "use those before it. Lines in other files and `--set` merge by name."},
        {"", "Fields", "", "name = file, ...",
         "Measured series, grids and maps, for use by name in any formula, as in `k = "
         "conductivity.csv`. Options follow a file in brackets, as in `[cells]`."},
        {"", "Tables", "", "name = file, ...",
         "Functions of one argument, each from a file of two columns: `oven = oven.csv` gives "
         "`oven(t)`. An argument outside the table is an error, unless `[hold]` or `[extend]` "
         "follows the file."},
        {"", "Units", "",
         "length, time: one of nm, um, mm, cm, dm, m, km, in, ft, yd, mi, and one of ns, us, ms, "
         "s, min, h, d, week, yr; or empty",
         "The case's units, as in `m, s`. Lengths and times in data files are converted to them "
         "from the units in their headers."},

        {"Mesh", "Lower corner", "0, 0", "x, y; in 3D x, y, z",
         "The lowest corner of the box. In 3D the default is `0, 0, 0`."},
        {"Mesh", "Upper corner", "1, 1", "x, y; in 3D x, y, z",
         "The highest corner of the box. In 3D the default is `1, 1, 1`."},
        {"Mesh", "Cells", "64", "one or two whole numbers, at least 1; in 3D one or three",
         "The cells along each side, or along each axis, as in `128, 32`."},
        {"Mesh", "Lines", "", "x, x, ...; y, y, ...; in 3D also z, z, ...; or empty",
         "The mesh has lines at these coordinates, before Mapping, as in `0.5, 0.51; 0.2`. The "
         "Cells are shared out by length, with at least two for each interval."},
        {"Mesh", "Axisymmetric", "false", "false | true",
         "In 1D and 2D: x is the radius, and integrals run over the whole body, with 2 pi x. The "
         "axis x = 0 needs no boundary condition."},
        {"Mesh", "Mapping", "", "X; Y, in 3D X; Y; Z, or empty",
         "Moves each node of the box, for a graded or curved mesh. All other formulas, the "
         "probes and measured data see the moved coordinates."},
        {"Mesh", "Domain", "1", "a formula",
         "The shape is the part of the box where this is not zero, as in `hypot(x-0.5, y-0.5) > "
         "0.2`. Its new boundary is the side cut."},

        {"Equation", "Diffusion", "1",
         "a formula, or axx; axy; ayy. In 3D a formula, axx; ayy; azz, or axx; axy; axz; ayy; "
         "ayz; azz",
         "A in `-div(A grad u) + b.grad u + c u = f + source`. It must be positive definite."},
        {"Equation", "Convection", "0; 0", "bx; by, in 3D bx; by; bz", "The velocity b."},
        {"Equation", "Reaction", "0", "a formula", "The coefficient c; negative for Helmholtz."},
        {"Equation", "Source", "0", "a formula", "The part of the right-hand side that is given."},
        {"Equation", "Stabilization", "auto", "auto | none",
         "With auto, convection is stabilised where the mesh Peclet number is above 1, and "
         "nothing "
         "is added elsewhere."},
        {"Equation", "Capacity", "1", "a formula, above 0",
         "The coefficient of du/dt, in a case in time."},
        {"Equation", "Point sources", "", "x, y, strength; ...; in 3D x, y, z, strength; ...",
         "Sources at points. A strength may depend on t."},

        {"Boundary", "Natural sides", "", sides,
         "The sides on which `A grad u.n + robin u = flux`. On the others, u = value."},
        {"Boundary", "Value", "0", "a formula",
         "The state on the Dirichlet sides. In the formulas of this section, the name of a side "
         "is 1 on that side and 0 elsewhere."},
        {"Boundary", "Flux", "0", "a formula", "The right-hand side on the natural sides."},
        {"Boundary", "Robin", "0", "a formula", "The coefficient of u on the natural sides."},
        {"Boundary", "Natural region", "", "a formula, or empty",
         "The boundary is also natural where this is not zero: part of a side, or one hole."},

        {"Objective", "Desired state", "0", "a formula", "The state to come close to."},
        {"Objective", "Desired state file", "", "a file name, or empty",
         "Measured data on a grid, in place of the formula: a CSV file with the columns x, y, "
         "[z,] [t,] and "
         "value. The path is relative to the file that holds this line."},
        {"Objective", "Desired state column", "", "a column name, or empty",
         "The column of that file to read. Empty takes the column value, or the only one beside "
         "the coordinates."},
        {"Objective", "Beta", "1e-2", "numbers above 0; with actuators also 0",
         "The control costs beta times the integral of f^2, or the sum of the squared amplitudes. "
         "A list is a sweep, solved in the order "
         "given."},
        {"Objective", "Alpha", "", "numbers above 0, with actuators also 0; or empty",
         "In place of Beta: the control costs alpha/2 times the integral of f^2."},
        {"Objective", "Observation weight", "1", "a formula, at least 0",
         "The misfit costs half the integral of this weight times (u - desired state)^2."},
        {"Objective", "Sparsity weight", "0", "a number, at least 0",
         "The control also costs this weight times the integral of abs(f), which switches it off "
         "where it does little good."},
        {"Objective", "Sensor file", "", "a file name, or empty",
         "Readings: a CSV file with the columns x, y, [z,] [t,] value, [weight or sigma], or a "
         "logger's file with a column for each of the Sensors. If no other target is set, there is "
         "no misfit over the field."},
        {"Objective", "Sensors", "",
         "name: x, y; name: x, y; ...; as many coordinates as Dimension; or empty",
         "The place of each column of the Sensor file that is to be used, as in `TC1: 0.1, 0.2; "
         "TC2: 0.3, 0.2`."},
        {"Objective", "Sides", "", sides,
         "The misfit is integrated over these sides, and not over the domain."},
        {"Objective", "Final state", "0", "a formula",
         "The state to come close to at the end time."},
        {"Objective", "Final weight", "0", "a formula, at least 0",
         "The misfit at the end time costs half the integral of this weight times (u - final "
         "state)^2."},

        {"Control", "Region", "1", "a formula",
         "The control acts, and is paid for, where this is not zero."},
        {"Control", "Sides", "", sides,
         "Boundary control: f adds to Flux on these natural sides, and its integrals run over "
         "them."},
        {"Control", "Lower bound", "",
         "a formula, or empty; with actuators one for all, or one for each between semicolons",
         "The least f, or the least amplitude; empty is unbounded."},
        {"Control", "Upper bound", "",
         "a formula, or empty; with actuators one for all, or one for each between semicolons",
         "The largest f, or the largest amplitude; empty is unbounded."},
        {"Control", "Actuators", "", "formula; formula; ...",
         "Shapes, each with one amplitude, or in time one a step: f is their weighted sum. With "
         "Sides they are fluxes."},
        {"Control", "Points", "", points, "Point actuators, numbered after the shapes."},
        {"Control", "Amplitudes", "", "formula; formula; ..., or a .csv or .json file, or empty",
         "In a forward problem, the amplitude of each actuator: formulas of t, as in `10; 5*t`, or "
         "the history.csv or summary.json of an earlier run."},

        {"Time", "End time", "", "a number above 0, or empty",
         "The case runs from t = 0 to this time, by backward Euler, and its formulas may use t. "
         "Empty is steady."},
        {"Time", "Steps", "100", "a whole number, at least 1", "The number of equal time steps."},
        {"Time", "Initial state", "0", "a formula", "The state at t = 0."},
        {"Time", "Lumping", "false", "false | true",
         "Lumps the capacity at the nodes, against undershoots at small steps."},

        // The choices are in the order of the enumerations in solver_settings.h.
        {"Solver", "Method", "auto", "auto | cg | minres | gmres | direct",
         "The Krylov method. direct applies the factorisation once, in double precision, and "
         "warns if it misses Tolerance; a residual of 0.1 or more is a failure."},
        {"Solver", "Preconditioner", "auto",
         "auto | schur formed | schur factored | schur matching | coupled | amg | umfpack",
         "auto chooses from the structure of the problem. amg and umfpack are for comparison."},
        {"Solver", "Tolerance", "1e-8", "a number above 0 and below 1",
         "The largest accepted residual, relative to the right-hand side and recomputed from the "
         "sparse matrices."},
        {"Solver", "Maximum iterations", "200", "a whole number, at least 1",
         "The limit for each linear solve."},
        {"Solver", "Maximum order", "auto", "auto, or a whole number from 1 to 256",
         "The largest quasiseparable order kept on a grid line. An explicit order is never "
         "raised."},
        {"Solver", "Truncation tolerance", "auto", "auto, or a number above 0 and below 1",
         "Orders that add less than this are dropped. With auto and an explicit Maximum order, "
         "only the order limits the accuracy."},
        {"Solver", "Block size", "auto", "auto, or a whole number from 1 to 256",
         "The nodes in a generator block; 1 is the scalar form of Gondzio and Zhlobich (2011)."},
        {"Solver", "Assembly", "auto", "auto | deal.II | rows",
         "What integrates the matrices: deal.II, or the faster row assembler, with the same "
         "result. auto takes deal.II on one rank where it needs about a second or less."},

        {"Output", "Directory", "", "a directory, or empty",
         "Where the results go, relative to the working directory. Empty is `output/` and the "
         "name "
         "of the case file without its extension."},
        {"Output", "Formats", "vtu", "any of vtu, csv; or none",
         "The formats of the fields. The summary, the log and the parameters are always written."},
        {"Output", "Probes", "", points, "Points at which the log and the summary give u and f."},
        {"Output", "Regions", "", "name: formula; name: formula; ...",
         "Parts for which the log, the summary and the history give the least, greatest and mean "
         "u, as in `wafer: top && x < 0.15`. With the name of a side, a region is a surface."},
        {"Output", "Exact state", "", "a formula, or empty", "Gives the L2 error of u."},
        {"Output", "Exact control", "", "a formula, or empty", "Gives the L2 error of f."},
        {"Output", "Every", "1", "a whole number, at least 1",
         "In time, write the fields of every n-th step, and of the last."}};
    return table;
  }

  const Entry &entry_at(std::string_view path)
  {
    for (const Entry &entry : entries())
      if (entry.path() == path)
        return entry;
    throw std::logic_error("no entry is declared as " + std::string(path));
  }

  std::string name_key(std::string_view name)
  {
    std::string key = lower_case(plain(name));
    const auto is_filler = [](char c) { return c == ' ' || c == '_' || c == '-'; };
    key.erase(std::remove_if(key.begin(), key.end(), is_filler), key.end());
    return key;
  }

  std::string find_section(std::string_view name, const std::string &location)
  {
    const std::string key = name_key(name);
    std::vector<std::string> sections;
    for (const Entry &entry : entries())
      if (!entry.section.empty() && (sections.empty() || sections.back() != entry.section))
      {
        if (name_key(entry.section) == key)
          return entry.section;
        sections.push_back(entry.section);
      }
    throw InputError(location + ": there is no subsection " + in_quotes(name) +
                     "; the nearest is '" + nearest(name, sections) + "', of " +
                     join(sections, ", "));
  }

  const Entry &
  find_entry(const std::string &section, std::string_view name, const std::string &location)
  {
    const std::string key = name_key(name);
    for (const Entry &entry : entries())
      if (entry.section == section && name_key(entry.name) == key)
        return entry;

    // A part of a name, as in `Order`, counts as one edit. Ties go to the open subsection.
    const auto distance = [&](const Entry &entry)
    {
      const std::string candidate = name_key(entry.name);
      const std::size_t edits = edit_distance(key, candidate);
      const bool is_part = edits > 0 && key.size() > 2 && candidate.find(key) != std::string::npos;
      return 2 * (is_part ? 1 : edits) + (entry.section != section);
    };
    const Entry &best = *std::min_element(entries().begin(), entries().end(),
                                          [&](const Entry &a, const Entry &b)
                                          { return distance(a) < distance(b); });

    const auto place = [](const std::string &of)
    { return of.empty() ? "at the top level" : "in subsection '" + of + "'"; };
    throw InputError(
        location + ": there is no entry " + in_quotes(name) + " " + place(section) +
        "; the nearest is '" + best.name + "'" +
        (best.section == section ? "" : " " + place(best.section) + " (" + best.path() + ")"));
  }
} // namespace mlqs::detail
