#include "regression/solve_case.h"

#include <mlqs/factor/line_factorization.h>

#include "control/solver_hooks.h"
#include "input/case_reader.h"
#include "solve/simulation.h"

#include <stdexcept>

namespace mlqs::testing
{
  Entries operator+(Entries first, const Entries &second)
  {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  Entries cells(unsigned int n)
  {
    return {"Mesh/Cells = " + std::to_string(n)};
  }

  detail::Case read(const Entries &entries, const std::filesystem::path &file)
  {
    detail::ReadingRecord record;
    detail::ParameterText text(record);
    if (!file.empty())
      text.read_file(file);
    for (const std::string &entry : entries)
      text.set(entry);
    return read_case(text.settings(), record);
  }

  void Transcript::take(std::size_t step, const detail::Nodes &, const detail::NodalFields &fields)
  {
    steps.push_back(step);
    states.insert(states.end(), fields.state.begin(), fields.state.end());
    controls.insert(controls.end(), fields.control.begin(), fields.control.end());
  }

  namespace
  {
    std::vector<detail::Solution>
    solve_all(const detail::Case &problem, Transcript &transcript, const detail::SolverHooks *hooks)
    {
      detail::Simulation simulation(problem, transcript, detail::Ranks::alone(), hooks);
      std::vector<detail::Solution> solutions;
      for (const double beta : problem.objective.betas)
      {
        solutions.push_back(simulation.solve(beta, transcript));
        if (!solutions.back().report.converged)
          throw std::runtime_error("Not converged: " + solutions.back().report.diagnosis + "\n" +
                                   transcript.notes);
      }
      return solutions;
    }
  } // namespace

  unsigned int count_factorizations(const Entries &entries)
  {
    unsigned int count = 0;
    detail::SolverHooks hooks;
    hooks.make_preconditioner = [&count](const detail::BalancedOperator &system)
    {
      ++count;
      const auto factor = std::make_shared<LineFactorization<double>>(
          system.diagonal_block(0).stiffness->stencil());
      return detail::ApproximateInverse{[factor](const double *source, double *result)
                                        { factor->solve(source, result); },
                                        {},
                                        0,
                                        0};
    };
    Transcript transcript;
    solve_all(read(entries), transcript, &hooks);
    return count;
  }

  std::vector<detail::Solution>
  solve_sweep(const Entries &entries, const std::filesystem::path &file, Transcript &transcript)
  {
    return solve_all(read(entries, file), transcript, nullptr);
  }

  std::vector<detail::Solution> solve_sweep(const Entries &entries,
                                            const std::filesystem::path &file)
  {
    Transcript transcript;
    return solve_sweep(entries, file, transcript);
  }

  detail::Solution solve_case(const Entries &entries, const std::filesystem::path &file)
  {
    return solve_sweep(entries, file).back();
  }

  Entries paper_example()
  {
    const std::string peak = "if(x <= 0.5 && y <= 0.5, (2*x - 1)^2 * (2*y - 1)^2, 0)";
    return {"Boundary/Value = " + peak, "Objective/Desired state = " + peak};
  }
} // namespace mlqs::testing
