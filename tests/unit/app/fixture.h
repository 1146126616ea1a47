#pragma once

#include "support/input_error.h"
#include "support/program.h"

namespace mlqs::testing
{
  using Names = std::set<std::string>;

  /// A directory with a small control problem in case.prm.
  class SmallCase : public ::testing::Test, protected Program
  {
  protected:
    SmallCase()
    {
      write("case.prm", "subsection Mesh\n  set Cells = 12, 10\nend\n"
                        "subsection Objective\n  set Desired state = x * sin(3*y)\nend\n"
                        "subsection Output\n  set Formats = vtu, csv\nend\n");
    }

    /// The name and content of every file in "out".
    std::map<std::string, std::string> snapshot() const
    {
      std::map<std::string, std::string> files;
      for (const std::string &name : list("out"))
        files[name] = read("out/" + name);
      return files;
    }
  };

  inline ::testing::AssertionResult
  ends_with_status(const Outcome &outcome, int status, const std::vector<std::string> &message = {})
  {
    if (outcome.status != status || outcome.err.find("Stacktrace") != std::string::npos)
      return ::testing::AssertionFailure() << "status " << outcome.status << "\n"
                                           << outcome.out << outcome.err;
    return mentions(outcome.err, message);
  }
} // namespace mlqs::testing
