#include "input/entries.h"

#include "base/failures.h"
#include "base/text.h"

#include <algorithm>

namespace mlqs::detail
{
  const std::vector<Entry> &entries()
  {
    static const std::string sides = "any of left, right, bottom, top";
    static const std::vector<Entry> table{
        {"", "Problem", "control", "control | forward",
         "With control, find the control f that minimises the objective. With forward, solve the "
         "equation alone, with f = 0."},
        {"", "Constants", "", "name = value, ...",
         "Names for use in every formula and number, as in `k = 40, eps = 1/200`. A constant may "
         "use those before it."},

        {"Mesh", "Lower corner", "0, 0", "x, y", "The lower left corner of the rectangle."},
        {"Mesh", "Upper corner", "1, 1", "x, y", "The upper right corner of the rectangle."},
        {"Mesh", "Cells", "64", "one or two whole numbers, at least 1",
         "The cells along each side, or along x and along y, as in `128, 32`."},
        {"Mesh", "Mapping", "", "X(x,y); Y(x,y), or empty",
         "Moves each node of the rectangle, for a graded or curved mesh. All other formulas, the "
         "probes and measured data see the moved coordinates."},

        {"Equation", "Diffusion", "1", "a formula, or axx; axy; ayy",
         "A in `-div(A grad u) + b.grad u + c u = f + source`. It must be positive definite."},
        {"Equation", "Convection", "0; 0", "bx; by", "The velocity b."},
        {"Equation", "Reaction", "0", "a formula", "The coefficient c; negative for Helmholtz."},
        {"Equation", "Source", "0", "a formula", "The part of the right-hand side that is given."},
        {"Equation", "Stabilization", "auto", "auto | none",
         "With auto, convection is stabilised where the mesh Peclet number is above 1, and nothing "
         "is added elsewhere."},

        {"Boundary", "Natural sides", "", sides,
         "The sides on which `A grad u.n + robin u = flux`. On the others, u = value."},
        {"Boundary", "Value", "0", "a formula", "The state on the Dirichlet sides."},
        {"Boundary", "Flux", "0", "a formula", "The right-hand side on the natural sides."},
        {"Boundary", "Robin", "0", "a formula", "The coefficient of u on the natural sides."},

        {"Objective", "Desired state", "0", "a formula", "The state to come close to."},
        {"Objective", "Desired state file", "", "a file name, or empty",
         "Measured data on a grid, in place of the formula: a CSV file with the columns x, y and "
         "value. The path is relative to the file that holds this line."},
        {"Objective", "Desired state column", "", "a column name, or empty",
         "The column of that file to read. Empty takes the column value, or the only one beside "
         "the coordinates."},
        {"Objective", "Beta", "1e-2", "numbers above 0",
         "The control costs beta times the integral of f^2. A list is a sweep, solved in the order "
         "given."},
        {"Objective", "Alpha", "", "numbers above 0, or empty",
         "In place of Beta: the control costs alpha/2 times the integral of f^2."},
        {"Objective", "Observation weight", "1", "a formula, at least 0",
         "The misfit costs half the integral of this weight times (u - desired state)^2."},
        {"Objective", "Sparsity weight", "0", "a number, at least 0",
         "The control also costs this weight times the integral of abs(f), which switches it off "
         "where it does little good."},

        {"Control", "Region", "1", "a formula",
         "The control acts, and is paid for, where this is not zero."},
        {"Control", "Sides", "", sides,
         "Boundary control: f adds to Flux on these natural sides, and its integrals run over "
         "them."},
        {"Control", "Lower bound", "", "a formula, or empty", "The least f; empty is unbounded."},
        {"Control", "Upper bound", "", "a formula, or empty", "The largest f; empty is unbounded."},

        // The choices are in the order of the enumerations in solver_settings.h.
        {"Solver", "Method", "auto", "auto | cg | minres | gmres | direct",
         "The Krylov method. direct applies the factorisation once, in double precision, and is "
         "not held to Tolerance."},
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

        {"Output", "Directory", "", "a directory, or empty",
         "Where the results go, relative to the working directory. Empty is `output/` and the name "
         "of the case file without its extension."},
        {"Output", "Formats", "vtu", "any of vtu, csv; or none",
         "The formats of the fields. The summary, the log and the parameters are always written."},
        {"Output", "Probes", "", "x, y; x, y; ...",
         "Points at which the log and the summary give u and f."},
        {"Output", "Exact state", "", "a formula, or empty", "Gives the L2 error of u."},
        {"Output", "Exact control", "", "a formula, or empty", "Gives the L2 error of f."}};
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
