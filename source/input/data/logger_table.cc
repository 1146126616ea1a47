#include "input/data/logger_table.h"

#include "base/text.h"
#include "input/data/table_reader.h"
#include "input/entries.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace mlqs::detail
{
  namespace
  {
    /// Rows times sensors. Reading that many takes over 6 GB.
    constexpr std::size_t most_logged_readings = 50'000'000;

    /// "TC(1)" and "tc 1" give "tc1".
    std::string sensor_key(std::string_view name)
    {
      std::string key = name_key(name);
      const auto is_bracket = [](char c) { return c == '(' || c == ')'; };
      key.erase(std::remove_if(key.begin(), key.end(), is_bracket), key.end());
      return key;
    }

    /// A line of the file, taken for the header.
    struct LoggerHeader
    {
      TableHeader names{{}};
      /// For each sensor, the columns that fit its name best.
      std::vector<std::vector<std::size_t>> columns;
      std::size_t n_found = 0;
      bool has_time = false;
      bool is_comment = true;

      /// A title or a comment may name the sensors too, but as prose.
      auto likelihood() const
      {
        return std::tuple(n_found, has_time, !is_comment, names.separator != ' ');
      }
    };

    class LoggerTable : TableReader
    {
    public:
      LoggerTable(std::string_view text, const DataRequest &request, const SensorPlaces &places)
          : TableReader(text, request)
          , places(places)
          , is_labview(starts_with(text, "LabVIEW Measurement"))
          , n_lines(static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n')) + 1)
      {
        for (std::size_t k = 0; k < places.size(); ++k)
          sensor_with_key.emplace(sensor_key(places[k].first), k);
      }

      Samples read()
      {
        const LineReader start = lines;
        find_header();
        check_header();
        const std::size_t header_number = lines.number();
        lines = start;
        return read_settled([&] { return logged_rows(header_number); });
      }

    private:
      LoggerHeader as_header(std::string_view line, char mark) const
      {
        LoggerHeader found{TableHeader::cut(line, mark), {}};
        found.columns.resize(places.size());
        // From the best fit: the same text, the same key, and the same key before a unit.
        std::vector<int> misfits(places.size(), 2);
        const auto offer = [&](std::size_t column, std::string_view name, int misfit)
        {
          const auto [begin, end] = sensor_with_key.equal_range(sensor_key(name));
          for (auto sensor = begin; sensor != end; ++sensor)
          {
            const std::size_t k = sensor->second;
            const int own = misfit == 1 && name == places[k].first ? 0 : misfit;
            if (own < misfits[k])
              found.columns[k].clear();
            if (own <= misfits[k])
              found.columns[k].push_back(column);
            misfits[k] = std::min(misfits[k], own);
          }
        };
        for (std::size_t column = 0; column < found.names.titles.size(); ++column)
        {
          const std::string_view title = found.names.titles[column];
          offer(column, title, 1);
          for (std::size_t end = 1; end < std::min(title.size(), longest_name); ++end)
            if (std::string_view("([/,<").find(title[end]) != npos)
              offer(column, title.substr(0, end), 2);
        }
        for (const std::vector<std::size_t> &columns : found.columns)
          found.n_found += columns.empty() ? 0 : 1;
        found.has_time = time_column_of(found.names) != npos;
        found.is_comment = is_comment(line);
        return found;
      }

      std::size_t time_column_of(const TableHeader &names) const
      {
        if (!is_labview)
          return names.logged_time_column().value_or(npos);
        const std::vector<std::size_t> columns = names.find("X_Value");
        return columns.empty() ? npos : columns[0];
      }

      /// The last of the likeliest lines above the data. Leaves `lines` below it.
      void find_header()
      {
        for (LineReader ahead = lines; !ahead.at_end() && ahead.number() < limits::title_lines;)
        {
          const std::string_view line = ahead.next();
          if (line.size() >= 100 * limits::data_columns)
            fail("the line is longer than " + std::to_string(100 * limits::data_columns) +
                     " characters",
                 ahead.number());
          if (is_first_row(line))
            break;
          for (const char mark : {' ', '|', ',', ';', '\t'})
            if (mark == ' ' || line.find(mark) != npos)
              if (LoggerHeader found = as_header(line, mark);
                  (found.n_found > 0 || found.has_time) &&
                  found.likelihood() >= header.likelihood())
              {
                header = std::move(found);
                header_line = line;
                lines = ahead;
              }
        }
        separator = header.names.separator;
      }

      bool is_first_row(std::string_view line)
      {
        if (header.n_found < places.size() || is_comment(line) ||
            (request.has_time && !header.has_time))
          return false;
        split_cells(line, header.names.separator, cells);
        return cells.size() + 1 >= header.names.titles.size() && has_reading();
      }

      bool has_reading() const
      {
        return std::any_of(header.columns.begin(), header.columns.end(),
                           [this](const std::vector<std::size_t> &columns)
                           {
                             return columns[0] < cells.size() &&
                                    (is_numeric(cells[columns[0]]) || is_fault(cells[columns[0]]));
                           });
      }

      static std::string listed(const std::vector<std::string> &titles)
      {
        constexpr std::size_t most_listed = 20;
        std::vector<std::string> shown(std::min(titles.size(), most_listed));
        for (std::size_t i = 0; i < shown.size(); ++i)
          shown[i] = in_quotes(titles[i]);
        return join(shown, ", ") + (titles.size() > most_listed ? ", ..." : "");
      }

      void check_header()
      {
        const std::vector<std::string> &titles = header.names.titles;
        if (titles.size() > limits::data_columns)
          fail("the header has more than " + std::to_string(limits::data_columns) + " columns");
        is_used.assign(titles.size(), false);
        for (std::size_t k = 0; k < places.size(); ++k)
          claim_column(k);
        if (request.has_time && !header.has_time)
          fail("the readings need a column of times, as the case has an End time; name one of " +
               listed(titles) + " 'time'");
        if ((n_lines - lines.number()) * places.size() > most_logged_readings)
          fail("the rows times the sensors are more than the limit of " +
               std::to_string(most_logged_readings) + " readings; thin the log out");
      }

      void claim_column(std::size_t k)
      {
        const std::vector<std::string> &titles = header.names.titles;
        const std::string name = in_quotes(places[k].first) + " of Objective/Sensors";
        if (titles.empty())
          fail("no header in the first " + std::to_string(limits::title_lines) +
               " lines has the column " + name);
        const std::vector<std::size_t> &columns = header.columns[k];
        if (columns.empty())
          fail("there is no column " + name + "; the columns are " + listed(titles));
        if (columns.size() > 1)
          fail(name + " fits the two columns " + listed({titles[columns[0]], titles[columns[1]]}) +
               "; give each its own name, and use all of it");
        if (is_used[columns[0]] || columns[0] == time_column_of(header.names))
          fail(name + " is the column " + in_quotes(titles[columns[0]]) +
               ", which is the time or another sensor");
        is_used[columns[0]] = true;
      }

      /// Skips LabVIEW's description of a segment, which may hold the only record of its times.
      void read_segment_header()
      {
        while (!lines.at_end())
        {
          split_cells(lines.next(), separator, cells);
          if (!cells.empty() && cells[0] == "X_Value")
            break;
          if (cells.size() > 1 && (cells[0] == "X0" || cells[0] == "Delta_X"))
            (cells[0] == "X0" ? segment_start : segment_step) = number(1, std::string(cells[0]));
        }
        rows_in_segment = 0;
      }

      /// LabVIEW writes a column of times for all channels, for each, or for none.
      double labview_time(std::size_t column)
      {
        while (column > 0 && header.names.titles[column] != "X_Value")
          --column;
        const double counted = segment_start + segment_step * rows_in_segment;
        return cells[column].empty() && std::isfinite(counted)
                   ? counted
                   : required_number(header.names, column);
      }

      Samples logged_rows(std::size_t header_number)
      {
        const TableHeader &names = header.names;
        if (is_labview)
          read_segment_header();
        while (lines.number() < header_number)
          lines.next();
        const std::size_t time = time_column_of(names);
        const std::size_t date = names.date_column().value_or(npos);
        Samples samples;
        samples.has_axis = {true, true, true, time != npos};
        samples.rows.reserve((n_lines - lines.number()) * places.size());
        for (const auto &place : places)
          samples.names.push_back(place.first);
        const Weights weights = weights_of(names, is_used, samples);

        std::string_view time_unit;
        while (next_row())
        {
          if (is_labview && (cells[0] == "Channels" || cells[0] == "Notes"))
          {
            read_segment_header();
            continue;
          }
          join_clock_cells(time, names.titles.size());
          check_width(names.titles.size());
          // Rows of units and the like, of which Campbell's TOA5 has two.
          if (samples.rows.empty() && !has_reading() && (time == npos || !has_digit(cells[time])))
          {
            if (time != npos && time_unit.empty())
              time_unit = cells[time];
            continue;
          }
          refuse_total();
          const double t = time == npos || is_labview ? 0 : time_in_row(names, time, date);
          for (std::size_t k = 0; k < places.size(); ++k)
          {
            const std::size_t column = header.columns[k][0];
            const auto [x, y, z] = places[k].second;
            const double value = reading(column, names.titles[column]);
            const bool is_gap = std::isnan(value);
            samples.rows.push_back({{x, y, z, is_labview && !is_gap ? labview_time(column) : t},
                                    value,
                                    is_gap ? 1 : weight_in_row(names, weights),
                                    lines.number(),
                                    k + 1});
          }
          ++rows_in_segment;
        }
        if (samples.rows.empty())
          fail("there are no data below the header");

        const bool has_clock = count_clock_times(samples, true);
        if (time != npos && !has_clock)
          convert_axis(samples, 3, names.titles[time], is_labview ? "s" : time_unit, header_number);
        if (has_clock || is_labview)
          warn_of_step_back(samples);
        note_other_columns(samples, {time, date, weights.column});
        return samples;
      }

      void warn_of_step_back(Samples &samples) const
      {
        double latest = -HUGE_VAL;
        for (const Sample &sample : samples.rows)
          if (sample.name == 1 && !std::isnan(sample.value))
          {
            if (sample.place[3] < latest)
              return samples.warnings.push_back(
                  request.file + ":" + std::to_string(sample.line) +
                  ": the clock goes back, and is taken as written. Put the earliest row first, or, "
                  "if summer time ends here, add offsets such as +01:00");
            latest = sample.place[3];
          }
      }

      void note_other_columns(Samples &samples, const std::array<std::size_t, 3> &known) const
      {
        std::vector<std::string> others;
        for (const std::size_t column : header.names.data_columns())
          if (!is_used[column] && std::find(known.begin(), known.end(), column) == known.end())
            others.push_back(header.names.titles[column]);
        if (!others.empty())
          samples.notes.push_back("Columns without a place in Objective/Sensors: " +
                                  listed(others));
      }

      /// Of a sensor whose column has more in its title. It bounds the work for a title.
      static constexpr std::size_t longest_name = 100;

      const SensorPlaces &places;
      const bool is_labview;
      const std::size_t n_lines;
      std::multimap<std::string, std::size_t> sensor_with_key;
      LoggerHeader header;
      std::vector<bool> is_used;
      double segment_start = 0;
      double segment_step = NAN;
      double rows_in_segment = 0;
    };
  } // namespace

  Samples
  read_logger_table(std::string_view text, const DataRequest &request, const SensorPlaces &places)
  {
    return LoggerTable(text, request, places).read();
  }
} // namespace mlqs::detail
