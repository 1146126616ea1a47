#include "unit/io/fuzz_targets.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/case_reader.h"
#include "input/measured_field_reader.h"
#include "input/text_file.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace mlqs::testing
{
  namespace
  {
    using namespace detail;

    void require(bool condition, const std::string &what)
    {
      if (!condition)
        throw std::logic_error(what);
    }

    const std::filesystem::path &case_file()
    {
      static const Scratch scratch;
      static const std::filesystem::path file = scratch.path() / "input";
      return file;
    }

    /// Keeps `include` and data files inside the scratch directory.
    std::string without_paths(std::string text)
    {
      for (std::size_t i = 0; i < text.size(); ++i)
        if (text[i] == '/' || text[i] == '~' || (text[i] == '\\' && text[i + 1] != '\n'))
          text[i] = '*';
      return text;
    }

    void read_as_case(const std::string &text)
    {
      ReadingRecord record;
      ParameterText parameters(record);
      parameters.read(without_paths(text), case_file());
      const Case problem = read_case(parameters.settings(), record);
      for (const unsigned int d : {0, 1})
        require(problem.mesh.cells[d] > 0 &&
                    problem.mesh.lower_corner[d] < problem.mesh.upper_corner[d],
                "an empty mesh");
      for (const double beta : problem.objective.betas)
        require(beta > 0 && std::isfinite(beta), "a beta out of range");
    }

    void read_as_formula(const std::string &text)
    {
      const Formula formula(text, {{"k", 2}}, {"Entry", case_file().string()});
      require(std::isfinite(formula(0.3, 0.7)), "a value that is not finite");
    }

    void read_as_data(const std::string &text)
    {
      std::vector<std::string> warnings;
      const MeasuredField field = read_measured_field(text, case_file().string(), "", warnings);
      require(field.values.size() == field.axes[0].size() * field.axes[1].size(),
              "an incomplete grid");
      for (const std::vector<double> &axis : {field.axes[0], field.axes[1]})
        require(axis.size() > 1 && std::adjacent_find(axis.begin(), axis.end(),
                                                      std::greater_equal<>()) == axis.end(),
                "an axis that does not increase");
      for (const double value : field.values)
        require(std::isfinite(value), "a value that is not finite");
    }
  } // namespace

  int read_in_every_way(const std::string &bytes)
  {
    int n_accepted = 0;
    for (const auto reader : {read_as_case, read_as_formula, read_as_data})
      try
      {
        reader(decode(bytes, case_file().string()));
        ++n_accepted;
      }
      catch (const InputError &error)
      {
        require(starts_with(error.what(), case_file().string() + ":"), error.what());
      }
    return n_accepted;
  }
} // namespace mlqs::testing

/// The entry point for libFuzzer.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  mlqs::testing::read_in_every_way({data, data + size});
  return 0;
}
