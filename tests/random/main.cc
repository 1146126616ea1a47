// Solves random combinations of all features with both assemblers and the default solver, which may
// not turn to UMFPACK, and compares u and f with those of `Preconditioner = umfpack`. The same
// answer must come in other units, shifted, mirrored, and with other data outside the shape.

#include <mlqs/exceptions.h>

#include "base/failures.h"
#include "base/text.h"
#include "random/outcome.h"
#include "random/random_case.h"

#include <boost/program_options.hpp>

#include <unistd.h>

#include <algorithm>
#include <cmath>

#include <iostream>
#include <map>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;

  /// Relative, in the Euclidean norm over all nodes, steps and values of beta.
  constexpr double allowed_error = 1e-5;
  constexpr double allowed_round_off = 1e-11;

  struct Exception
  {
    unsigned int seed;
    unsigned int cells;
    std::string verdict;
    std::string reason;
  };

  const char *const stalls_in_time =
      "boundary control at a small beta stalls the cycle in time, so it needs UMFPACK";
  const char *const faint_control = "the adjoint is below round-off where the control acts";

  /// Any other case that does not agree fails the run.
  const std::vector<Exception> expected_exceptions{
      {114, 28, "failed", "a part of the grid resonates, which needs UMFPACK's pivoting"},
      {344, 28, "no reference", "Newton's method needs more than 200 steps with UMFPACK"},
      {625, 28, "failed",
       "heavy readings between steps stall the cycle in time, so it needs UMFPACK"},
      {661, 28, "failed", stalls_in_time},
      {962, 28, "failed", stalls_in_time},
      {927, 28, "failed",
       "a flow from the observation to the control stalls the cycle in 3D, so it needs UMFPACK"},
      {2122, 60, "failed", stalls_in_time},
      {2347, 60, "failed", stalls_in_time},
      {5029, 130, "failed", stalls_in_time},
      {876, 28, "differs, with a warning", faint_control},
      {2234, 60, "differs, with a warning", faint_control},
      {5042, 130, "differs, with a warning", faint_control}};

  struct Verdict
  {
    std::string name;

    std::string details;
  };

  struct Variant
  {
    std::string name;
    Frame frame;
    std::string assembler = "rows";
  };

  std::vector<Variant> variants_of(unsigned int seed, const Entries &entries)
  {
    // Length, time, state and conductivity in SI units, rounded to powers of two.
    const Frame copper_part{0x1p-5, 0x1p4, 0x1p6, 0x1p9}, chip{0x1p-17, 0x1p-20, 0x1p3, 0x1p7},
        solute{0x1p-10, 0x1p10, 0x1p-20, 0x1p-30}, aquifer{0x1p12, 0x1p25, 0x1p3, 0x1p-13};
    Frame shifted, mirrored, other_outside;
    shifted.offset = 300;
    mirrored.is_mirrored = true;
    mirrored.nudge = 1e-11;
    other_outside.has_other_data_outside = true;
    std::vector<Variant> variants{
        {"deal.II", {}, "deal.II"},
        {"in SI units", std::array{copper_part, chip, solute, aquifer}[seed / 8 % 4]},
        {"shifted", shifted}};
    // Cut cells are triangulated, and their mirror image only agrees as the mesh is refined.
    if (value_of(entries, "Mesh/Domain").empty())
      variants.push_back({"mirrored", mirrored});
    else
      variants.push_back({"other data outside", other_outside, seed % 2 == 0 ? "rows" : "deal.II"});
    variants.push_back({"rows", {}});
    return variants;
  }

  using CaseInFrame = std::function<Entries(const Frame &)>;

  Verdict compare(unsigned int seed, const CaseInFrame &case_in, const std::string &reference_entry)
  try
  {
    const Entries entries = case_in({});
    if (const double gap = imbalance_of_heat(entries); !(gap <= allowed_error))
      return {"loses heat", to_text(gap, 2)};
    if (const double gap = difference_of_assemblers(entries); !(gap <= allowed_round_off))
      return {"assemblers differ", to_text(gap, 2)};
    const auto solve_reference = [&](const Entries &each)
    {
      const Outcome close =
          solve(each, {reference_entry, "Solver/Assembly = rows", "Solver/Tolerance = 1e-11"});
      return close.failure.empty() ? close
                                   : solve(each, {reference_entry, "Solver/Assembly = rows"});
    };
    const Outcome plain = solve_reference(entries);
    if (!plain.failure.empty())
      return {"no reference", plain.failure};

    std::string figures;
    for (const auto &[name, frame, assembler] : variants_of(seed, entries))
    {
      Frame nudged;
      nudged.nudge = frame.nudge;
      const Outcome reference = frame.nudge == 0 ? plain : solve_reference(case_in(nudged));
      const Outcome ours = solve(case_in(frame), {"Solver/Assembly = " + assembler}, frame);
      if (!ours.failure.empty())
        return {"failed", name + ": " + ours.failure};
      const double state_error = relative_error(ours.state, reference.state);
      const double control_error = relative_error(ours.control, reference.control);
      figures = join({name, "u " + to_text(state_error, 1), "f " + to_text(control_error, 1),
                      "iterations " + std::to_string(ours.iterations),
                      "Newton steps " + std::to_string(ours.newton_steps),
                      "order " + std::to_string(ours.order)},
                     ", ");
      if (!(state_error <= allowed_error && control_error <= allowed_error) || ours.state.empty())
        return {ours.warning.empty() ? "wrong" : "differs, with a warning",
                figures.append(". ").append(ours.warning)};
    }
    return {"agrees", figures};
  }
  catch (const InputError &error)
  {
    return {"refused", error.what()};
  }
  catch (const mlqs::Error &error)
  {
    return {"failed", error.what()};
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
  std::string variant;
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
      ("print", po::value(&variant)->implicit_value("rows"),
       "print the first case, or a variant of it, as a case file, with its data in the working "
       "directory");
  po::variables_map given;
  po::store(po::parse_command_line(argc, argv, options), given);
  po::notify(given);
  if (given.count("help") != 0)
    std::cout << options;
  else if (given.count("print") != 0)
    for (const Variant &each : variants_of(seed, random_case(seed, cells, ".")))
      if (each.name == variant)
        write_case_file(random_case(seed, cells, std::filesystem::current_path(), each.frame),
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
    const CaseInFrame case_in = [&](const Frame &frame)
    { return random_case(seed, cells, directory, frame); };
    const Entries entries = case_in({});
    const auto is_mentioned = [&](const std::string &text) { return mentions(entries, text); };
    if (!std::all_of(with.begin(), with.end(), is_mentioned) ||
        std::any_of(without.begin(), without.end(), is_mentioned))
    {
      ++skipped;
      continue;
    }
    std::cout << "Seed " << seed << ": " << std::flush;
    const Verdict verdict = compare(seed, case_in, reference);
    std::cout << verdict.name << ": " << verdict.details << std::endl;
    ++tally[verdict.name];
    const auto expected = std::find_if(expected_exceptions.begin(), expected_exceptions.end(),
                                       [&](const Exception &each) {
                                         return each.seed == seed && each.cells == cells &&
                                                each.verdict == verdict.name;
                                       });
    if (expected != expected_exceptions.end())
      std::cout << "  This is expected: " << expected->reason << '\n';
    else if (verdict.name != "agrees")
      any_fault = true;
    ++done;
  }
  std::filesystem::remove_all(directory);

  for (const auto &[name, number] : tally)
    std::cout << name << ": " << number << '\n';
  return any_fault || tally.empty() ? 1 : 0;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 2;
}
