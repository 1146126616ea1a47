// Solves random combinations of all features with the default solver, which may not turn to
// UMFPACK, and compares u and f with those of `Preconditioner = umfpack`.

#include <mlqs/exceptions.h>

#include "base/failures.h"
#include "input/case_reader.h"
#include "random/random_case.h"
#include "solve/simulation.h"

#include <boost/program_options.hpp>

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <iostream>
#include <map>

namespace
{
  using namespace mlqs::detail;
  using Entries = std::vector<std::string>;
  using Field = std::vector<double>;

  /// Relative, in the Euclidean norm over all nodes, steps and values of beta.
  constexpr double allowed_error = 1e-5;

  /// All that the solves of one case give.
  struct Outcome : Observer, StepSink
  {
    void warn(const std::string &line) override { warning = line; }

    void take(std::size_t, const Nodes &, const NodalFields &fields) override { add(fields); }

    void add(const NodalFields &fields)
    {
      state.insert(state.end(), fields.state.begin(), fields.state.end());
      control.insert(control.end(), fields.control.begin(), fields.control.end());
    }

    Field state;
    Field control;
    std::string failure;
    std::string warning;
    bool may_be_inaccurate = false;
    unsigned int iterations = 0;
    unsigned int newton_steps = 0;
    unsigned int order = 0;
  };

  /// Throws InputError if the case is refused.
  Outcome solve(const Entries &entries, const Entries &solver_entries)
  {
    ReadingRecord record;
    ParameterText text(record);
    for (const Entries &list : {entries, solver_entries})
      for (const std::string &entry : list)
        text.set(entry);
    Case problem = read_case(text.settings(), record);
    problem.solver.n_threads = 1;
    problem.solver.allow_umfpack = false;

    Outcome outcome;
    Simulation simulation(problem, outcome);
    for (const double beta : problem.objective.betas)
    {
      const Solution solution = simulation.solve(beta, outcome);
      if (!solution.report.converged)
        outcome.failure = "Not converged. " + solution.report.diagnosis;
      outcome.may_be_inaccurate |= !solution.report.warnings.empty();
      outcome.iterations = std::max(outcome.iterations, solution.report.iterations);
      outcome.newton_steps = std::max(outcome.newton_steps, solution.newton_steps.value_or(0));
      outcome.order = std::max(outcome.order, solution.report.max_order);
      outcome.add(solution);
      Field &control = outcome.control;
      control.insert(control.end(), solution.amplitudes.begin(), solution.amplitudes.end());
      for (const StepFigures &step : solution.history)
        control.insert(control.end(), step.amplitudes.begin(), step.amplitudes.end());
    }
    return outcome;
  }

  double relative_error(const Field &field, const Field &reference)
  {
    if (field.size() != reference.size())
      return HUGE_VAL;
    double error = 0;
    double size = 0;
    for (std::size_t i = 0; i < field.size(); ++i)
    {
      error += std::pow(field[i] - reference[i], 2);
      size += std::pow(reference[i], 2);
    }
    return error == 0 ? 0 : std::sqrt(error / size);
  }

  struct Verdict
  {
    std::string name;
    bool is_fault;
    std::string details;
  };

  Verdict compare(const Entries &entries, const std::string &reference_entry)
  try
  {
    const Outcome ours = solve(entries, {});
    Outcome reference = solve(entries, {reference_entry, "Solver/Tolerance = 1e-11"});
    if (!reference.failure.empty())
      reference = solve(entries, {reference_entry});
    if (!reference.failure.empty())
      return {ours.failure.empty() ? "no reference" : "both fail", false, reference.failure};
    if (!ours.failure.empty())
      return {"FAILED", true, ours.failure};

    const double state_error = relative_error(ours.state, reference.state);
    const double control_error = relative_error(ours.control, reference.control);
    char figures[200];
    std::snprintf(figures, sizeof(figures),
                  "u %.0e, f %.0e, iterations %u, Newton steps %u, order %u", state_error,
                  control_error, ours.iterations, ours.newton_steps, ours.order);
    if (state_error <= allowed_error && control_error <= allowed_error && !ours.state.empty())
      return {"agrees", false, figures};
    if (ours.may_be_inaccurate)
      return {"differs, with a warning", false, figures + (". " + ours.warning)};
    return {"WRONG", true, figures};
  }
  catch (const InputError &error)
  {
    return {"refused", false, error.what()};
  }
  catch (const mlqs::Error &error)
  {
    return {"FAILED", true, error.what()};
  }

  bool mentions(const Entries &entries, const std::string &text)
  {
    return std::any_of(entries.begin(), entries.end(),
                       [&](const std::string &entry)
                       { return entry.find(text) != std::string::npos; });
  }

  void write_case_file(const Entries &entries, std::ostream &file)
  {
    for (const std::string &entry : entries)
      if (const std::size_t slash = entry.find('/'); slash < entry.find('='))
        file << "subsection " << entry.substr(0, slash) << "\n  set " << entry.substr(slash + 1)
             << "\nend\n";
      else
        file << "set " << entry << '\n';
  }
} // namespace

int main(int argc, char **argv)
try
{
  namespace po = boost::program_options;
  unsigned int seed = 0;
  unsigned int count = 0;
  unsigned int cells = 0;
  std::string reference;
  Entries with;
  Entries without;
  po::options_description options("Options");
  options.add_options()("help", "print this text")                                           //
      ("seed", po::value(&seed)->default_value(0), "of the first case; the others follow")   //
      ("count", po::value(&count)->default_value(300), "the number of cases")                //
      ("cells", po::value(&cells)->default_value(100), "a side, in a steady case in 2D")     //
      ("with", po::value(&with), "skip cases that have no entry with this text")             //
      ("without", po::value(&without), "skip cases that have an entry with this text")       //
      ("reference", po::value(&reference)->default_value("Solver/Preconditioner = umfpack"), //
       "the entry that makes the reference solver")                                          //
      ("print", "print the first case as a case file, with its data in the working directory");
  po::variables_map given;
  po::store(po::parse_command_line(argc, argv, options), given);
  po::notify(given);
  if (given.count("help") != 0)
    std::cout << options;
  else if (given.count("print") != 0)
    write_case_file(mlqs::testing::random_case(seed, cells, std::filesystem::current_path()),
                    std::cout);
  if (given.count("help") + given.count("print") != 0)
    return 0;

  const auto directory =
      std::filesystem::temp_directory_path() / ("mlqs-random-" + std::to_string(getpid()));
  std::filesystem::create_directory(directory);
  std::map<std::string, unsigned int> tally;
  bool any_fault = false;
  for (unsigned int done = 0, skipped = 0; done < count && skipped < 100'000; ++seed)
  {
    const Entries entries = mlqs::testing::random_case(seed, cells, directory);
    const auto is_mentioned = [&](const std::string &text) { return mentions(entries, text); };
    if (!std::all_of(with.begin(), with.end(), is_mentioned) ||
        std::any_of(without.begin(), without.end(), is_mentioned))
    {
      ++skipped;
      continue;
    }
    std::cout << "Seed " << seed << ": " << std::flush;
    const Verdict verdict = compare(entries, reference);
    std::cout << verdict.name << ": " << verdict.details << std::endl;
    ++tally[verdict.name];
    any_fault = any_fault || verdict.is_fault;
    ++done;
  }
  std::filesystem::remove_all(directory);

  for (const auto &[name, number] : tally)
    std::cout << name << ": " << number << '\n';
  // Nearly all cases are well posed, so refusals and failed references must stay rare.
  return any_fault || tally["agrees"] < 0.9 * count ? 1 : 0;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 2;
}
