#include "input/data/schedule_reader.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/data/table_header.h"
#include "input/text_file.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The column of t, and then that of each amplitude. Empty unless there are both.
    std::vector<std::size_t> schedule_columns(const Cells &titles)
    {
      std::vector<std::size_t> columns;
      for (std::string name = "t";; name = "amplitude_" + std::to_string(columns.size()))
      {
        const auto found = std::find(titles.begin(), titles.end(), name);
        if (found == titles.end())
          return columns.size() > 1 ? columns : std::vector<std::size_t>();
        columns.push_back(static_cast<std::size_t>(found - titles.begin()));
      }
    }
  } // namespace

  Schedule read_history_schedule(std::string_view text, const std::string &file)
  {
    LineReader lines(text);
    const auto fail = [&](const std::string &cause)
    { throw InputError(file + ":" + std::to_string(lines.number()) + ": " + cause); };
    const std::string_view header = lines.next();
    const char separator = starts_with(header, "t,") ? ',' : separator_of(header);
    Cells titles, cells;
    split_cells(header, separator, titles);
    const std::vector<std::size_t> columns = schedule_columns(titles);
    if (columns.empty())
      fail("the first line must name the columns t, amplitude_1, amplitude_2 and so on, as in the "
           "history.csv of a run with actuators");
    const auto number_in = [&](std::size_t column)
    {
      std::string cell(column < cells.size() ? cells[column] : "");
      if (separator != ',')
        std::replace(cell.begin(), cell.end(), ',', '.');
      const std::optional<double> number = to_number(cell);
      if (!number)
        fail("the column " + in_quotes(titles[column]) + " has no number in this row");
      return number.value_or(0);
    };

    Schedule schedule;
    while (!lines.at_end())
    {
      const std::string_view line = lines.next();
      split_cells(line, separator, cells);
      if (cells.empty() || is_comment(line))
        continue;
      if (cells.size() > titles.size())
        fail("the row has more cells than the header");
      const double time = number_in(columns[0]);
      std::vector<double> amplitudes(columns.size() - 1);
      std::transform(columns.begin() + 1, columns.end(), amplitudes.begin(), number_in);
      if (time == 0 && schedule.ends.empty())
      {
        if (amplitudes != std::vector<double>(amplitudes.size()))
          fail("a row holds up to its time, so the amplitudes at t = 0 would never act; give each "
               "row the time at which it ends");
        continue;
      }
      if (time <= (schedule.ends.empty() ? 0 : schedule.ends.back()))
        fail("the times must rise from zero");
      schedule.ends.push_back(time);
      schedule.amplitudes.push_back(std::move(amplitudes));
    }
    if (schedule.ends.empty())
      fail("there is no row after t = 0");
    return schedule;
  }

  Schedule read_summary_schedule(std::string_view text, const std::string &file)
  try
  {
    const nlohmann::json summary = nlohmann::json::parse(text);
    if (!summary.contains("amplitudes"))
      throw InputError(file + ": there are no amplitudes; name the summary.json of a run with "
                              "actuators that has converged");
    if (!summary.contains("end_time"))
      return {{HUGE_VAL}, {summary.at("amplitudes").get<std::vector<double>>()}};

    Schedule schedule{{}, summary.at("amplitudes").get<std::vector<std::vector<double>>>()};
    const auto end = summary.at("end_time").get<double>();
    const std::size_t n_steps = schedule.amplitudes.size();
    const auto is_odd = [&](const std::vector<double> &step)
    { return step.size() != schedule.amplitudes[0].size(); };
    if (n_steps == 0 || end <= 0 ||
        std::any_of(schedule.amplitudes.begin(), schedule.amplitudes.end(), is_odd))
      throw InputError(file + ": end_time must be above zero, and each step must have the same "
                              "number of amplitudes");
    schedule.ends.assign(n_steps, end);
    for (std::size_t step = 1; step < n_steps; ++step)
      schedule.ends[step - 1] = end * static_cast<double>(step) / static_cast<double>(n_steps);
    return schedule;
  }
  catch (const nlohmann::json::exception &error)
  {
    throw InputError(file + ": this is not the summary.json of a run: " + error.what());
  }
} // namespace mlqs::detail
