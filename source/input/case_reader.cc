#include "input/case_reader.h"

#include "base/text.h"
#include "input/case_context.h"
#include "input/entries.h"
#include "input/text_file.h"
#include "problem/input_limits.h"

namespace mlqs::detail
{
  namespace
  {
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

    SolverSettings read_solver(const CaseContext &in)
    {
      SolverSettings solver;
      solver.method = static_cast<Method>(in.value("Solver/Method").choice());
      solver.preconditioner =
          static_cast<PreconditionerKind>(in.value("Solver/Preconditioner").choice());
      solver.tolerance = fraction(in.value("Solver/Tolerance"));
      solver.max_iterations = in.value("Solver/Maximum iterations").count(limits::count);
      solver.max_order = size_or_auto(in.value("Solver/Maximum order"));
      solver.block_size = size_or_auto(in.value("Solver/Block size"));
      if (const ValueReader cut = in.value("Solver/Truncation tolerance"); !cut.is_auto())
        solver.truncation_tolerance = fraction(cut);
      return solver;
    }

    Case::Output read_output(const CaseContext &in)
    {
      const ValueReader formats = in.value("Output/Formats");
      if (formats.is_empty())
        formats.refuse();
      const std::vector<bool> selected = formats.selection({"vtu", "csv"});
      const ValueReader probes = in.value("Output/Probes");
      return {resolve_path(in.value("Output/Directory").verbatim(), {}),
              selected[0],
              selected[1],
              probes.points(),
              probes.origin(),
              in.value("Output/Exact state").optional_formula(),
              in.value("Output/Exact control").optional_formula(),
              in.value("Output/Every").count(limits::count),
              in.value("Output/Regions").regions()};
    }

    void drop_control(CaseContext &in, Case &problem)
    {
      const bool acts = problem.control.is_given();
      for (const Entry &entry : entries())
        if (entry.section == "Objective" || entry.name == "Exact control" ||
            (entry.section == "Control" && (!acts || ends_with(entry.name, "bound"))))
          in.warn_unused(entry.path(), entry.name == "Actuators" || entry.name == "Points"
                                           ? "Problem is forward and Control/Amplitudes is empty"
                                           : "Problem is forward");
      problem.objective = {};
      if (!acts)
        problem.control = {};
      problem.control.lower_amplitudes.clear();
      problem.control.upper_amplitudes.clear();
      problem.output.exact_control.reset();
    }
  } // namespace

  Case read_case(const Settings &settings, ReadingRecord &record)
  {
    CaseContext in(settings, record);
    Case problem;
    problem.is_control = in.value("Problem").choice() == 0;
    problem.dimension = std::max(in.scope.dimension, 2U);
    read_mesh_and_fields(in, problem);
    read_time(in, problem);
    read_equation(in, problem);
    read_boundary(in, problem);
    read_control(in, problem);
    read_given_amplitudes(in, problem);
    read_objective(in, problem);

    problem.solver = read_solver(in);
    const ValueReader preconditioner = in.value("Solver/Preconditioner");
    problem.solver_origin =
        (preconditioner.is_auto() ? in.value("Solver/Method") : preconditioner).origin();
    const ValueReader assembly = in.value("Solver/Assembly");
    problem.assembly = static_cast<Assembly>(assembly.choice());
    problem.assembly_origin = assembly.origin();
    problem.output = read_output(in);
    if (problem.is_control)
      read_measured_targets(in, problem);
    else
      drop_control(in, problem);
    return problem;
  }
} // namespace mlqs::detail
