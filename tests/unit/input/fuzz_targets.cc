#include "unit/input/fuzz_targets.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/case_reader.h"
#include "input/data/data_gaps.h"
#include "input/data/field_file.h"
#include "input/data/sensor_reader.h"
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
      for (unsigned int d = 0; d < problem.dimension; ++d)
        require(problem.mesh.cells[d] > 0 &&
                    problem.mesh.lower_corner[d] < problem.mesh.upper_corner[d],
                "an empty mesh");
      for (const double beta : problem.objective.betas)
        require((beta > 0 || problem.control.n_amplitudes() > 0) && std::isfinite(beta),
                "a beta out of range");
    }

    void read_as_formula(const std::string &text)
    {
      const Formula formula(text, {{"k", 2}}, {"Entry", case_file().string()});
      const std::array<double, 2> x{0.1, 0.3};
      const double value = formula(0.3, 0.7);
      require(std::isfinite(value), "a value that is not finite");
      require(RowEvaluator(formula).unchecked({2, {x.data(), 0.7, 0.}})[1] == value,
              "a row that differs from its point");
    }

    DataRequest request(bool in_space_and_time)
    {
      DataRequest request{case_file().string()};
      request.dimension = in_space_and_time ? 3 : 2;
      request.has_time = in_space_and_time;
      return request;
    }

    template <bool in_space_and_time>
    void read_as_data(const std::string &text)
    {
      ReadingRecord record;
      MeasuredField field = read_field_file(text, request(in_space_and_time), record);
      require(field.values.size() ==
                  field.count(0) * field.count(1) * field.count(2) * field.count(3),
              "an incomplete grid");
      for (const std::vector<double> &axis : field.axes)
        require(axis.size() != 1 && std::adjacent_find(axis.begin(), axis.end(),
                                                       std::greater_equal<>()) == axis.end(),
                "an axis that does not increase");
      const auto is_unused = [](const MeasuredField::Place &place) { return place[0] > 0.5; };
      clear_fill_values(field, is_unused);
      bridge_gaps(field, Extrapolation::linear, is_unused);
      for (std::size_t i = 0; i < field.values.size(); ++i)
        require(!std::isinf(field.values[i]) &&
                    (std::isnan(field.values[i]) ||
                     field.interpolate(field.place_of(i)) == field.values[i]),
                "a value that does not come back");
    }

    template <bool in_space_and_time>
    void read_as_sensors(const std::string &text)
    {
      ReadingRecord record;
      DataRequest scattered = request(in_space_and_time);
      scattered.is_scattered = true;
      for (const Sensor &sensor : read_sensors(text, scattered, {}, 2, record).sensors)
        require(std::isfinite(sensor.value) && sensor.weight >= 0 && sensor.time >= 0 &&
                    sensor.time <= 2,
                "a reading out of range");
    }
  } // namespace

  int read_in_every_way(const std::string &bytes)
  {
    int n_accepted = 0;
    for (const auto reader : {read_as_case, read_as_formula, read_as_data<false>,
                              read_as_data<true>, read_as_sensors<false>, read_as_sensors<true>})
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
