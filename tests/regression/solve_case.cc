#include "regression/solve_case.h"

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

  std::vector<detail::Solution> solve_sweep(const Entries &entries,
                                            const std::filesystem::path &file)
  {
    const detail::Case problem = read(entries, file);
    detail::Observer silent;
    detail::Simulation simulation(problem, silent);
    std::vector<detail::Solution> solutions;
    for (const double beta : problem.objective.betas)
    {
      solutions.push_back(simulation.solve(beta));
      if (!solutions.back().report.converged)
        throw std::runtime_error("Not converged: " + solutions.back().report.diagnosis);
    }
    return solutions;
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
