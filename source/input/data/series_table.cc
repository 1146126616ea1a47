#include "input/data/series_table.h"

#include "base/text.h"
#include "input/data/fill_values.h"
#include "input/data/table_reader.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The column of each of x, y, z and t, or npos.
    using AxisColumns = std::array<std::size_t, 4>;

    AxisColumns axis_columns(const TableHeader &header)
    {
      AxisColumns columns{npos, npos, npos, header.time_column().value_or(npos)};
      for (std::size_t d = 0; d < 3; ++d)
        if (const std::vector<std::size_t> found = header.find(std::string(1, "xyz"[d]));
            !found.empty())
          columns[d] = found[0];
      // Dates beside coordinates tell when the points were surveyed.
      if (const std::optional<std::size_t> logged = header.logged_time_column();
          logged && (std::count(columns.begin(), columns.end(), npos) == 4 ||
                     seconds_in(unit_in_title(header.titles[*logged]))))
        columns[3] = *logged;
      return columns;
    }

    /// The names in a line, if it has several and no number among them.
    std::optional<TableHeader> names_of_columns(std::string_view line)
    {
      if (is_comment(line))
        line.remove_prefix(std::min(line.find_first_not_of("#% "), line.size()));
      Cells cells;
      for (const char separator : {';', '\t', '|', ',', ' '})
      {
        split_cells(line, separator, cells);
        std::vector<std::string> titles;
        for (const std::string_view cell : cells)
          if (separator == ' ' && !titles.empty() &&
              (cell.find_first_of("([") == 0 ||
               cell.find_first_of(")]") < cell.find_first_of("([")))
            titles.back().append(" ").append(cell);
          else
            titles.emplace_back(cell);
        if (titles.size() > 1 && titles.size() <= limits::data_columns)
          return std::any_of(cells.begin(), cells.end(), is_numeric)
                     ? std::nullopt
                     : std::optional(TableHeader(titles, separator));
      }
      return std::nullopt;
    }

    /// Leaves out the rows without a value, or with one that a logger writes for none.
    void skip_empty_readings(Samples &samples, const std::string &file)
    {
      const FillValues fill_values(samples.rows);
      const auto is_empty = [&](const Sample &sample)
      { return std::isnan(sample.value) || fill_values.has(sample.value); };

      std::vector<Sample> &rows = samples.rows;
      const auto first = std::find_if(rows.begin(), rows.end(), is_empty);
      if (first == rows.end())
        return;
      samples.warnings.push_back(
          file + ": " + std::to_string(std::count_if(first, rows.end(), is_empty)) +
          " row(s) with no value, or a fill value, are skipped and bridged by "
          "interpolation, the first in line " +
          std::to_string(first->line) + ". Fill them in, or remove them");
      rows.erase(std::remove_if(first, rows.end(), is_empty), rows.end());
    }

    class SeriesTable : TableReader
    {
    public:
      SeriesTable(std::string_view text, const DataRequest &request)
          : TableReader(text, request)
      {
      }

      std::optional<Samples> series()
      {
        const AxisColumns no_axes{npos, npos, npos, npos};
        const std::optional<TableHeader> header =
            find_header([&](const TableHeader &names) { return axis_columns(names) != no_axes; });
        if (!header)
          return std::nullopt;
        const AxisColumns axes = axis_columns(*header);
        const std::array<bool, 4> is_known{true, request.dimension > 1, request.dimension > 2,
                                           request.has_time};
        for (std::size_t d = 0; d < axes.size(); ++d)
          if (axes[d] != npos && !is_known[d])
            fail("the column " + in_quotes(header->titles[axes[d]]) +
                 (d == 3 ? " is the time, and data in time need a case in time, with Time/End time"
                         : " is a coordinate that needs a higher Dimension") +
                 ". A function of something else belongs in Tables");
        std::vector<std::size_t> others = header->data_columns();
        others.erase(std::remove(others.begin(), others.end(), axes[3]), others.end());
        others.erase(std::remove(others.begin(), others.end(), header->date_column()),
                     others.end());
        return rows(*header, axes, value_column(*header, others));
      }

      Samples function()
      {
        is_function = true;
        const std::optional<TableHeader> header =
            find_header([](const TableHeader &) { return true; });
        if (!header)
        {
          // A first row with a faulty value must not pass for a title.
          for (; !lines.at_end(); lines.next())
            if (const std::string_view line = trim(lines.peek());
                is_row(line) || is_numeric(line.substr(0, line.find_first_of(",;|\t "))))
              break;
          separator = separator_of(lines.peek());
          if (split_cells(lines.peek(), separator, cells); cells.size() != 2)
            fail("a table has two columns, the argument and the value, or a header that names its "
                 "columns",
                 lines.number() + 1);
          return rows(TableHeader({"1", "2"}), {0, npos, npos, npos}, 1);
        }
        std::vector<std::size_t> named;
        for (std::size_t column = 0; column < header->titles.size(); ++column)
          if (!header->titles[column].empty())
            named.push_back(column);
        if (named.size() < 2)
          fail("a table needs names for two columns, the argument and the value");
        if (named.size() == 2 && header->titles[named[1]] != request.preferred_column &&
            named_column(*header) == named[0])
          std::swap(named[0], named[1]);
        const std::size_t value = value_column(*header, {named.begin() + 1, named.end()});
        if (!holds_times(*header, named[0]))
          return rows(*header, {named[0], npos, npos, npos}, value);
        Samples samples = rows(*header, {npos, npos, npos, named[0]}, value);
        std::swap(samples.has_axis[0], samples.has_axis[3]);
        for (Sample &sample : samples.rows)
          std::swap(sample.place[0], sample.place[3]);
        return samples;
      }

    private:
      /// The argument of a function may be any quantity: "T_min" and "I [A]" are no times.
      static bool holds_times(const TableHeader &header, std::size_t column)
      {
        const std::string &title = header.titles[column];
        const std::string unit = unit_in_title(title);
        return header.logged_time_column() == column ||
               (title.find_first_of("([") != npos && unit == lower_case(unit) && seconds_in(unit));
      }

      static bool holds_lengths(const std::string &title, std::string_view unit_cell)
      {
        const std::string unit = unit_cell.empty() ? unit_in_title(title) : std::string(unit_cell);
        return unit == lower_case(unit) && metres_in(unit) && !ends_with(title, "_in");
      }

      /// Beside its numbers, a row may have a note.
      bool is_row(std::string_view line)
      {
        split_cells(line, separator_of(line), cells);
        return !is_comment(line) && !cells.empty() && is_numeric(cells[0]) &&
               (looks_like_data(line) || (cells.size() > 1 && is_numeric(cells[1])));
      }

      /// The last accepted names above the data that are as many as a row has cells. Leaves
      /// `lines` below them.
      template <typename Test>
      std::optional<TableHeader> find_header(const Test &accepts)
      {
        std::vector<std::pair<std::string_view, LineReader>> above;
        std::string_view row;
        for (LineReader ahead = lines; !ahead.at_end() && ahead.number() < limits::title_lines;)
        {
          const std::string_view line = ahead.next();
          // A clock time is no number, but starts a row.
          if (is_row(line) || (!above.empty() && line.size() > 4 && is_digit(line[0]) &&
                               is_digit(line.back()) && line.find(':') != npos))
          {
            row = line;
            break;
          }
          if (line.size() < 100 * limits::data_columns)
            above.emplace_back(line, ahead);
        }

        std::optional<TableHeader> best;
        for (auto line = above.rbegin(); line != above.rend(); ++line)
          if (std::optional<TableHeader> header = names_of_columns(line->first);
              header && accepts(*header))
          {
            split_cells(row, header->separator, cells);
            const char between = header->separator != ' ' && cells.size() > 1 ? header->separator
                                                                              : separator_of(row);
            split_cells(row, between, cells);
            const bool fits = row.empty() || cells.size() == header->titles.size() ||
                              (header->separator != ' ' && !is_comment(line->first));
            // Above a row of units or a remark, the line that names the values is the header.
            if (fits && (!best || (is_comment(header_line) && !is_comment(line->first)) ||
                         (named_column(*best) == npos && named_column(*header) != npos &&
                          header->titles.size() == best->titles.size() &&
                          header->separator == best->separator)))
            {
              best = std::move(header);
              header_line = line->first;
              lines = line->second;
              separator = between;
            }
          }
        return best;
      }

      std::size_t named_column(const TableHeader &header) const
      {
        const std::vector<std::string> &titles = header.titles;
        const std::string &wanted =
            request.column.empty() ? request.preferred_column : request.column;
        if (!wanted.empty() && std::count(titles.begin(), titles.end(), wanted) == 1)
          return static_cast<std::size_t>(std::find(titles.begin(), titles.end(), wanted) -
                                          titles.begin());
        // A table T may have its argument in the column t.
        for (const std::string &name : {wanted, request.column.empty() ? "value" : wanted})
          if (const std::vector<std::size_t> found = header.find(name);
              !name.empty() && found.size() == 1 &&
              (name.size() > 1 || starts_with(titles[found[0]], name) || !request.column.empty()))
            return found[0];
        return npos;
      }

      std::size_t value_column(const TableHeader &header,
                               const std::vector<std::size_t> &candidates) const
      {
        if (const std::size_t named = named_column(header);
            std::count(candidates.begin(), candidates.end(), named) > 0)
          return named;
        if (candidates.size() == 1 && request.column.empty())
          return candidates[0];
        std::vector<std::string> titles;
        for (std::size_t i = 0; i < candidates.size() && i < 20; ++i)
          titles.insert(titles.end(), in_quotes(header.titles[candidates[i]]));
        fail("there is no column " + in_quotes(request.column.empty() ? "value" : request.column) +
             (titles.empty() ? " beside the coordinates"
              : request.column_entry.empty()
                  ? "; use as the name in the case one of " + join(titles, ", ") +
                        ", or call that column 'value'"
                  : "; set " + request.column_entry + " to one of " + join(titles, ", ")));
      }

      Samples rows(const TableHeader &header, const AxisColumns &axes, std::size_t value)
      {
        Samples samples = read_settled([&] { return rows_once(header, axes, value); });
        if (std::count(axes.begin(), axes.end(), npos) == 3)
          skip_empty_readings(samples, request.file);
        if (samples.rows.empty())
          fail("there are no values below the header");
        return samples;
      }

      Samples rows_once(const TableHeader &header, const AxisColumns &axes, std::size_t value)
      {
        Samples samples;
        for (std::size_t d = 0; d < axes.size(); ++d)
          samples.has_axis[d] = axes[d] != npos;
        const std::size_t first_axis = *std::min_element(axes.begin(), axes.end());
        const std::size_t header_number = lines.number();
        Cells units(header.titles.size());
        for (bool is_first = true; next_row(); is_first = false)
        {
          join_clock_cells(axes[3], header.titles.size());
          check_width(header.titles.size());
          if (is_first && !has_digit(cells[first_axis]) &&
              !is_numeric(cells[value])) // A row of units.
          {
            units = cells;
            continue;
          }
          Sample sample{{}, reading(value, header.titles[value]), 1, lines.number()};
          for (std::size_t d = 0; d < axes.size(); ++d)
            if (samples.has_axis[d])
              sample.place[d] =
                  d == 3 ? time_in_row(header, axes[d], header.date_column().value_or(npos))
                         : required_number(header, axes[d]);
          samples.rows.push_back(sample);
        }
        const bool has_clock = count_clock_times(samples, true);
        for (std::size_t d = 0; d < (has_clock ? 3U : 4U); ++d)
          if (samples.has_axis[d] &&
              (!is_function || d == 3 || holds_lengths(header.titles[axes[d]], units[axes[d]])))
            convert_axis(samples, d, header.titles[axes[d]], units[axes[d]], header_number);
        return samples;
      }

      bool is_function = false;
    };
  } // namespace

  std::optional<Samples> read_series(std::string_view text, const DataRequest &request)
  {
    return SeriesTable(text, request).series();
  }

  Samples read_function_table(std::string_view text, const DataRequest &request)
  {
    return SeriesTable(text, request).function();
  }
} // namespace mlqs::detail
