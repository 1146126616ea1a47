#include "input/data/sensor_reader.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/data/fill_values.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {

    /// The readings that are skipped for one reason.
    struct SkippedReadings
    {
      std::size_t count = 0;
      const Sample *first = nullptr;

      void add(const Sample &sample) { first = count++ == 0 ? &sample : first; }
    };
  } // namespace

  SensorReadings read_sensors(std::string_view text,
                              const DataRequest &request,
                              const SensorPlaces &places,
                              double end_time,
                              ReadingRecord &record)
  {
    const Samples samples =
        places.empty() ? read_csv_samples(text, request) : read_logger_table(text, request, places);
    record.warnings.insert(record.warnings.end(), samples.warnings.begin(), samples.warnings.end());
    const auto message = [&](const Sample &sample, const std::string &cause)
    { return request.file + ":" + std::to_string(sample.line) + ": " + cause; };
    const Sample &first = samples.rows.front();
    if (request.dimension == 3 && !samples.has_axis[2])
      throw InputError(message(first, "the readings need a column z, as Dimension is 3"));
    if (request.has_time && !samples.has_axis[3])
      throw InputError(message(first, "the readings need a column t, as the case has an End time"));

    std::vector<Sensor> sensors;
    sensors.reserve(samples.rows.size());
    const FillValues fill_values(samples.rows);
    SkippedReadings gaps, fills, untimely;
    const Sample *first_skipped = nullptr;
    for (const Sample &sample : samples.rows)
    {
      const auto [x, y, z, t] = sample.place;
      if (request.dimension == 1 && y != first.place[1])
        throw InputError(
            message(sample, "the readings differ in y; set Dimension = 2, or remove that column"));
      if (request.dimension < 3 && z != first.place[2])
        throw InputError(
            message(sample, "the readings differ in z; set Dimension = 3, or remove that column"));
      if (!request.has_time && t != first.place[3] && !std::isnan(sample.value))
        throw InputError(message(sample, "the readings differ in t, but the case is steady; set "
                                         "Time/End time, or remove that column"));
      if (sample.weight < 0)
        throw InputError(message(sample, "the weight is negative; it must be zero or more"));

      // A time may be rounded to five digits.
      const bool is_untimely = request.has_time && (t < 0 || t > end_time * (1 + 5e-5));
      if (SkippedReadings *skipped = std::isnan(sample.value)        ? &gaps
                                     : is_untimely                   ? &untimely
                                     : fill_values.has(sample.value) ? &fills
                                                                     : nullptr)
      {
        skipped->add(sample);
        first_skipped = first_skipped ? first_skipped : &sample;
      }
      else
        sensors.push_back({{x, request.dimension > 1 ? y : 0, request.dimension == 3 ? z : 0},
                           std::clamp(t, 0., end_time),
                           sample.value,
                           sample.weight,
                           sample.line,
                           sample.name});
    }
    if (first_skipped)
    {
      std::vector<std::string> counts, advice;
      if (gaps.first)
        counts.push_back(std::to_string(gaps.count) + " without a value");
      if (fills.first)
        counts.push_back(std::to_string(fills.count) + " with a fill value such as " +
                         to_text(fills.first->value));
      if (gaps.first || fills.first)
        advice.emplace_back("fill in or remove such rows");
      if (untimely.first)
      {
        counts.push_back(std::to_string(untimely.count) + " outside the time span, from 0 to " +
                         to_text(end_time, 9) +
                         ", as at t = " + to_text(untimely.first->place[3], 12));
        advice.emplace_back("change Time/End time or the times");
      }
      const std::string causes =
          join(counts, "; ") + ". If that is not meant, " + join(advice, ", and ");
      if (sensors.empty())
        throw InputError(message(first, "no row of the file has a value to use: " + causes));
      record.warnings.push_back(message(
          *first_skipped, "skipped " + std::to_string(samples.rows.size() - sensors.size()) +
                              " of " + std::to_string(samples.rows.size()) +
                              " readings, the first in this line: " + causes));
    }
    record.notes.emplace_back(
        "Sensors", std::to_string(sensors.size()) +
                       (sensors.size() == 1 ? " reading from " : " readings from ") + request.file);
    if (!samples.reading.empty())
      record.notes.emplace_back("", "The file has " + samples.reading);
    for (const std::string &note : samples.notes)
      record.notes.emplace_back("", note);
    return {std::move(sensors), samples.names};
  }
} // namespace mlqs::detail
