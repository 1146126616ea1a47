#pragma once

#include "support/scratch.h"

#include <nlohmann/json.hpp>

#include <map>
#include <vector>

// Runs build/mlqs as a user would. Link the target mlqs_program_support.
namespace mlqs::testing
{
  /// The columns of a CSV file, by name.
  using Table = std::map<std::string, std::vector<double>>;

  struct Outcome
  {
    /// The exit status, or 128 plus the number of the signal that ended the process.
    int status = 0;
    std::string out;
    std::string err;
  };

  /// A scratch directory in which the program runs.
  class Program : public Scratch
  {
  public:
    /// Runs mlqs with exactly these arguments.
    Outcome run(const std::vector<std::string> &arguments) const;

    /// Runs a case file on one thread into "out", with each of `settings` as a --set.
    Outcome solve(const std::filesystem::path &case_file,
                  const std::vector<std::string> &settings = {}) const;

    /// Runs a bash script in which $MLQS is the program.
    Outcome shell(const std::string &script) const;

    nlohmann::json summary(const std::string &directory = "out") const;
    Table table(const std::string &file = "out/solution.csv") const;

  private:
    Outcome spawn(std::vector<std::string> command) const;
  };

  /// The Euclidean norm of a - scale * b, relative to that of scale * b.
  double
  relative_difference(const std::vector<double> &a, const std::vector<double> &b, double scale = 1);
} // namespace mlqs::testing
