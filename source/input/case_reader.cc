#include "input/case_reader.h"

#include "base/text.h"
#include "input/entries.h"
#include "input/measured_field_reader.h"
#include "input/text_file.h"
#include "input/value_reader.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    SideSet sides(const ValueReader &value)
    {
      const std::vector<bool> selected = value.selection({"left", "right", "bottom", "top"});
      return {selected[0], selected[1], selected[2], selected[3]};
    }

    double fraction(const ValueReader &value)
    {
      const double number = value.number();
      if (number <= 0 || number >= 1)
        value.refuse();
      return number;
    }

    unsigned int size_or_auto(const ValueReader &value)
    {
      return value.is_auto() ? 0 : value.count(limits::generator_size);
    }

    class CaseReader
    {
    public:
      CaseReader(const Settings &settings, ReadingRecord &record)
          : settings(settings)
          , record(record)
      {
        constants = value("Constants").constants();
      }

      Case read()
      {
        Case result;
        result.is_control = value("Problem").choice() == 0;
        result.mesh = mesh();
        result.equation = equation();
        result.boundary = boundary();
        result.objective = objective();
        result.control = control(result.boundary);
        result.solver = solver();
        result.solver_origin = solver_origin();
        result.output = output();
        if (result.is_control)
          result.objective.desired_state = measured_state(result.objective.desired_state);
        else
          drop_control(result);
        return result;
      }

    private:
      ValueReader value(const std::string &path) const { return {settings.at(path), constants}; }

      void warn_unused(const std::string &path, const std::string &reason)
      {
        if (value(path).verbatim() != entry_at(path).default_value && !value(path).is_empty())
          record.warnings.push_back(value(path).origin().message("has no effect, as " + reason));
      }

      [[noreturn]] void refuse_both(const ValueReader &one,
                                    const ValueReader &other,
                                    const std::string &cleared) const
      {
        one.fail(other.origin().entry + " is set too, at " + other.origin().location +
                 "; keep one of the two. To clear it for one run, add --set \"" +
                 other.origin().entry + " =" + cleared + "\"");
      }

      Case::Mesh mesh() const
      {
        Case::Mesh mesh;
        const ValueReader lower = value("Mesh/Lower corner");
        const ValueReader upper = value("Mesh/Upper corner");
        mesh.lower_corner = lower.point();
        mesh.upper_corner = upper.point();
        mesh.cells = value("Mesh/Cells").cell_counts();

        const ValueReader &blamed = settings.at("Mesh/Upper corner").is_default() ? lower : upper;
        for (const unsigned int d : {0, 1})
        {
          const double from = mesh.lower_corner[d], to = mesh.upper_corner[d];
          const std::string range = std::string(d == 0 ? "x" : "y") + " runs from " +
                                    to_text(from) + " (" + lower.origin().location + ") to " +
                                    to_text(to) + " (" + upper.origin().location + ")";
          if (from >= to)
            blamed.fail("Upper corner must be greater than Lower corner in x and in y, but " +
                        range);
          if (to - from < limits::smallest_scale || to - from > limits::largest_scale)
            blamed.fail("a side must be between " + to_text(limits::smallest_scale) + " and " +
                        to_text(limits::largest_scale) + " long, but " + range);
          if ((to - from) / mesh.cells[d] < 1e-11 * std::max(std::abs(from), std::abs(to)))
            blamed.fail("the cells vanish in the round-off of their coordinates, as " + range +
                        "; move the domain towards the origin");
        }
        if (const ValueReader mapping = value("Mesh/Mapping"); !mapping.is_empty())
          mesh.mapping = formula_pair(mapping);
        return mesh;
      }

      static std::array<Formula, 3> formula_pair(const ValueReader &value)
      {
        const std::vector<Formula> parts = value.formulas(2);
        return {parts[0], parts[1], Formula()};
      }

      Case::Equation equation() const
      {
        Case::Equation equation;
        equation.diffusion = value("Equation/Diffusion").formulas(1, 3);
        equation.convection = formula_pair(value("Equation/Convection"));
        equation.reaction = value("Equation/Reaction").formula();
        equation.source = value("Equation/Source").formula();
        equation.stabilize = value("Equation/Stabilization").choice() == 0;
        return equation;
      }

      Case::Boundary boundary()
      {
        const ValueReader natural = value("Boundary/Natural sides");
        const SideSet natural_sides = sides(natural);
        if (natural_sides == SideSet{})
          for (const char *path : {"Boundary/Flux", "Boundary/Robin"})
            warn_unused(path, "Natural sides is empty");
        if (natural_sides == SideSet{true, true, true, true})
          warn_unused("Boundary/Value", "all sides are natural");
        return {natural_sides, natural.origin(), value("Boundary/Value").formula(),
                value("Boundary/Flux").formula(), value("Boundary/Robin").formula()};
      }

      std::vector<double> betas() const
      {
        const ValueReader beta = value("Objective/Beta");
        const ValueReader alpha = value("Objective/Alpha");
        if (!alpha.is_empty() && !beta.is_empty() && !settings.at("Objective/Beta").is_default())
          refuse_both(alpha, beta, "");

        const ValueReader &given = alpha.is_empty() ? beta : alpha;
        std::vector<double> values = given.numbers();
        for (double &number : values)
        {
          if (number <= 0)
            given.refuse();
          if (number < limits::smallest_scale || number > limits::largest_scale)
            given.refuse("The range is " + to_text(limits::smallest_scale) + " to " +
                         to_text(limits::largest_scale));
          number *= alpha.is_empty() ? 1 : 0.5;
        }
        return values;
      }

      Case::Objective objective() const
      {
        const ValueReader sparsity = value("Objective/Sparsity weight");
        if (sparsity.number() < 0)
          sparsity.refuse("The weight is negative");
        Case::Objective objective;
        objective.desired_state = value("Objective/Desired state").formula();
        objective.betas = betas();
        objective.observation_weight = value("Objective/Observation weight").formula();
        objective.sparsity_weight = sparsity.number();
        return objective;
      }

      Formula measured_state(const Formula &desired_state)
      {
        const ValueReader name = value("Objective/Desired state file");
        if (name.is_empty())
        {
          warn_unused("Objective/Desired state column", "Desired state file is empty");
          return desired_state;
        }
        if (!desired_state.is_zero())
          refuse_both(name, value("Objective/Desired state"), " 0");

        const std::filesystem::path file = file_named_by(settings.at(name.origin().entry));
        record.files.push_back(file);
        const std::string text = decode(
            read_bytes(file, limits::data_file_bytes, name.origin().message("")), file.string());
        MeasuredField field = read_measured_field(
            text, file.string(), value("Objective/Desired state column").verbatim(),
            record.warnings);
        field.origin = name.origin();
        record.notes.emplace_back("Measured data", std::to_string(field.count(0)) + " x " +
                                                       std::to_string(field.count(1)) +
                                                       " points from " + file.string());
        return {std::make_shared<MeasuredField>(std::move(field)), name.origin(), {}};
      }

      Case::Control control(const Case::Boundary &boundary) const
      {
        const ValueReader listed = value("Control/Sides");
        const SideSet controlled = sides(listed);
        for (std::size_t side = 0; side < controlled.size(); ++side)
          if (controlled[side] && !boundary.natural_sides[side])
            listed.fail("'" + side_names(2)[side] +
                        "' is a Dirichlet side; add it to Boundary/Natural sides to control it");
        Case::Control control;
        control.region = value("Control/Region").formula();
        control.sides = controlled;
        control.lower_bound = value("Control/Lower bound").optional_formula();
        control.upper_bound = value("Control/Upper bound").optional_formula();
        return control;
      }

      SolverSettings solver() const
      {
        SolverSettings solver;
        solver.method = static_cast<Method>(value("Solver/Method").choice());
        solver.preconditioner =
            static_cast<PreconditionerKind>(value("Solver/Preconditioner").choice());
        solver.tolerance = fraction(value("Solver/Tolerance"));
        solver.max_iterations = value("Solver/Maximum iterations").count(limits::count);
        solver.max_order = size_or_auto(value("Solver/Maximum order"));
        solver.block_size = size_or_auto(value("Solver/Block size"));
        if (const ValueReader cut = value("Solver/Truncation tolerance"); !cut.is_auto())
          solver.truncation_tolerance = fraction(cut);
        return solver;
      }

      Origin solver_origin() const
      {
        const ValueReader preconditioner = value("Solver/Preconditioner");
        return preconditioner.is_auto() ? value("Solver/Method").origin() : preconditioner.origin();
      }

      Case::Output output() const
      {
        const ValueReader formats = value("Output/Formats");
        if (formats.is_empty())
          formats.refuse();
        const std::vector<bool> selected = formats.selection({"vtu", "csv"});
        const ValueReader probes = value("Output/Probes");
        return {resolve_path(value("Output/Directory").verbatim(), {}),
                selected[0],
                selected[1],
                probes.points(),
                probes.origin(),
                value("Output/Exact state").optional_formula(),
                value("Output/Exact control").optional_formula()};
      }

      void drop_control(Case &result)
      {
        for (const Entry &entry : entries())
          if (entry.section == "Objective" || entry.section == "Control" ||
              entry.name == "Exact control")
            warn_unused(entry.path(), "Problem is forward");
        result.objective = {};
        result.control = {};
        result.output.exact_control.reset();
      }

      const Settings &settings;
      ReadingRecord &record;
      Constants constants;
    };
  } // namespace

  Case read_case(const Settings &settings, ReadingRecord &record)
  {
    return CaseReader(settings, record).read();
  }

  std::filesystem::path file_named_by(const Setting &setting)
  {
    return resolve_path(unquote(setting.value), setting.base);
  }
} // namespace mlqs::detail
