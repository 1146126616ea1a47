#include "input/data/sensor_reader.h"

#include "base/failures.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  std::vector<Sensor> read_sensors(std::string_view text,
                                   const DataRequest &request,
                                   double end_time,
                                   ReadingRecord &record)
  {
    const Samples samples = read_csv_samples(text, request);
    const auto message = [&](const Sample &sample, const std::string &cause)
    { return request.file + ":" + std::to_string(sample.line) + ": " + cause; };
    const Sample &first = samples.rows.front();
    if (request.dimension == 3 && !samples.has_axis[2])
      throw InputError(message(first, "the readings need a column z, as Dimension is 3"));
    if (request.has_time && !samples.has_axis[3])
      throw InputError(message(first, "the readings need a column t, as the case has an End time"));

    std::vector<Sensor> sensors;
    const Sample *first_gap = nullptr;
    for (const Sample &sample : samples.rows)
    {
      const auto [x, y, z, t] = sample.place;
      if (request.dimension == 2 && z != first.place[2])
        throw InputError(
            message(sample, "the readings differ in z; set Dimension = 3, or remove that column"));
      if (!request.has_time && t != first.place[3])
        throw InputError(message(sample, "the readings differ in t, but the case is steady; set "
                                         "Time/End time, or remove that column"));
      // A time may be rounded to five digits.
      if (request.has_time && (t < 0 || t > end_time * (1 + 5e-5)))
        throw InputError(message(
            sample, "the reading at t = " + to_text(t) + " is outside the time span, from 0 to " +
                        to_text(end_time, 9) + "; remove it, or change Time/End time"));
      if (sample.weight < 0)
        throw InputError(message(sample, "the weight is negative; it must be zero or more"));

      if (!std::isnan(sample.value))
        sensors.push_back({{x, y, request.dimension == 3 ? z : 0},
                           std::clamp(t, 0., end_time),
                           sample.value,
                           sample.weight,
                           sample.line});
      else if (!first_gap)
        first_gap = &sample;
    }
    if (sensors.empty())
      throw InputError(message(first, "no row of the file has a value"));
    if (first_gap)
      record.warnings.push_back(
          message(*first_gap, "the row has no value, and is skipped. Such rows in all: " +
                                  std::to_string(samples.rows.size() - sensors.size())));
    record.notes.emplace_back(
        "Sensors", std::to_string(sensors.size()) +
                       (sensors.size() == 1 ? " reading from " : " readings from ") + request.file);
    if (!samples.reading.empty())
      record.notes.emplace_back("", "The file has " + samples.reading);
    return sensors;
  }
} // namespace mlqs::detail
