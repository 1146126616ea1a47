// Each folder of format_1 holds the parameters.prm and summary.json that release 0.1 wrote, and
// each of release_0_2 those of that release. Running the first must give every key of the second,
// with the same type and the same result.

#include "support/program.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    using Json = nlohmann::json;

    /// These keys tell how a result was reached, which a later version may do otherwise.
    bool describes_effort(const std::string &key)
    {
      static const std::set<std::string> keys{
          "version", "iterations", "newton_steps",         "residual_history", "residual",
          "seconds", "max_order",  "preconditioner_bytes", "peak_memory_bytes"};
      return keys.count(key) > 0;
    }

    void expect_same(const Json &now, const Json &stored, const std::string &path, bool in_value)
    {
      ASSERT_TRUE(now.type() == stored.type() || (now.is_number() && stored.is_number())) << path;
      if (stored.is_object())
        for (const auto &item : stored.items())
        {
          ASSERT_TRUE(now.contains(item.key())) << path << '/' << item.key();
          expect_same(now[item.key()], item.value(), path + '/' + item.key(),
                      in_value && !describes_effort(item.key()));
        }
      else if (!in_value)
        return;
      else if (stored.is_array())
      {
        ASSERT_EQ(now.size(), stored.size()) << path;
        for (std::size_t i = 0; i < stored.size(); ++i)
          expect_same(now[i], stored[i], path + '/' + std::to_string(i), true);
      }
      else if (stored.is_number_float())
        EXPECT_NEAR(now.get<double>(), stored.get<double>(), 1e-6 * std::abs(stored.get<double>()))
            << path;
      else
        EXPECT_EQ(now, stored) << path;
    }

    /// Returns the number of cases.
    unsigned int run_stored_cases(const std::string &folder)
    {
      unsigned int n_cases = 0;
      for (const auto &entry :
           std::filesystem::directory_iterator(source_file("tests/released/" + folder)))
        if (entry.is_directory())
        {
          SCOPED_TRACE(entry.path().filename());
          const Program program;
          const Outcome outcome = program.solve(entry.path() / "parameters.prm");
          EXPECT_EQ(outcome.status, 0) << outcome.err;
          expect_same(program.summary(), Json::parse(read_file(entry.path() / "summary.json")), "",
                      true);
          ++n_cases;
        }
      return n_cases;
    }

    TEST(Released, StoredCasesGiveTheirStoredResults)
    {
      EXPECT_EQ(run_stored_cases("format_1"), 10);
      EXPECT_EQ(run_stored_cases("release_0_2"), 9);
    }
  } // namespace
} // namespace mlqs::testing
