#include "base/text.h"
#include "input/data/field_file.h"
#include "input/data/grid_layout.h"
#include "input/data/series_table.h"
#include "input/data/table_reader.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>

namespace mlqs::detail
{
  namespace
  {
    /// A row of a table without a header. A gap is NaN.
    struct BareRow
    {
      std::vector<double> values;
      std::size_t line;
    };

    /// Whether two neighbouring columns hold each x once with each y.
    bool has_grid_columns(const std::vector<BareRow> &rows)
    {
      for (std::size_t k = 0; k < 4 && k + 1 < rows[0].values.size(); ++k)
      {
        std::set<double> xs, ys;
        std::set<std::pair<double, double>> points;
        for (const auto &[values, line] : rows)
          if (!std::isnan(values[k] + values[k + 1]))
            points.emplace(*xs.insert(values[k]).first, *ys.insert(values[k + 1]).first);
        if (xs.size() > 1 && ys.size() > 1 && points.size() == rows.size() &&
            points.size() == xs.size() * ys.size())
          return true;
      }
      return false;
    }

    class BareTable : TableReader
    {
    public:
      BareTable(std::string_view text, const DataRequest &request)
          : TableReader(text, request)
      {
      }

      Samples read()
      {
        return read_settled([this] { return bare_rows(); });
      }

    private:
      /// The columns that a file of this case has if it has all.
      std::vector<std::string> usual_columns(bool with_time) const
      {
        std::vector<std::string> names{"x", "y"};
        if (request.dimension == 3)
          names.emplace_back("z");
        if (with_time)
          names.emplace_back("t");
        names.emplace_back("value");
        return names;
      }

      [[noreturn]] void ask_for_header(std::size_t line) const
      {
        fail("no header names the columns x and y; put a line such as '" +
                 join(usual_columns(request.has_time), ",") +
                 "', with a name for each column, above the data" +
                 (request.is_scattered
                      ? ". If each sensor has a column, give their places in Objective/Sensors"
                      : ". A series has 't,value' or 'x,value'"),
             line);
      }

      /// Skips what stands above the data, which start with the first row as wide as most are.
      std::size_t skip_title()
      {
        std::map<std::size_t, std::size_t> n_rows;
        std::size_t width = 0;
        const auto width_of = [this](std::string_view line)
        {
          split_cells(line, separator_of(line), cells);
          return looks_like_data(line) ? cells.size() : 0;
        };
        for (LineReader ahead = lines; !ahead.at_end() && ahead.number() <= limits::title_lines;)
          if (const std::string_view line = ahead.next(); const std::size_t n = width_of(line))
            if (++n_rows[n] >= n_rows[width])
            {
              width = n;
              separator = separator_of(line);
            }
        if (width == 0)
          ask_for_header(1);

        for (; !looks_like_data(lines.peek()) || separator_of(lines.peek()) != separator;
             lines.next())
        {
          split_cells(lines.peek(), separator, cells);
          if (!cells.empty() && preamble_line == 0)
            preamble_line = lines.number() + 1;
          if (cells.size() == width && !is_comment(lines.peek()) && width > 2 &&
              !has_option(request, "matrix"))
            ask_for_header(lines.number() + 1); // The columns have names, but none for x and y.
        }
        return std::max(width, n_rows.rbegin()->first);
      }

      Samples bare_rows()
      {
        if (!request.column.empty())
          ask_for_header(1);
        std::size_t width = skip_title();
        split_cells(lines.peek(), separator, cells);
        // Cameras put "Frame 1" before the first row, and an empty cell before the others.
        const std::size_t first = is_numeric(cells[0]) || is_missing(cells[0]) ? 0 : 1;
        const bool has_empty_corner = cells[0].empty();

        std::vector<BareRow> rows;
        std::size_t empty_cell_line = 0;
        while (next_row())
        {
          check_width(width);
          if (first == 1 && is_numeric(cells[0]))
            refuse_labels();
          if (empty_cell_line == 0 &&
              std::any_of(&cells[first], &cells.back() + 1, std::mem_fn(&std::string_view::empty)))
            empty_cell_line = lines.number();
          BareRow &row = rows.emplace_back(BareRow{{}, lines.number()});
          for (std::size_t k = first; k < width; ++k)
            row.values.push_back(number(k, std::to_string(k + 1)));
        }
        width -= first;
        if (rows.size() > 1 && has_empty_corner &&
            !std::isnan(rows[1].values[0] + rows[0].values[1]))
          refuse_labels(rows[0].line);
        const bool is_declared = has_option(request, "matrix");
        for (const bool with_time : {false, request.has_time})
          if (width == usual_columns(with_time).size() && !is_declared)
            return samples_by_position(rows, with_time);
        if (request.is_scattered || rows.size() < 2 || width < 2 ||
            (!is_declared && (has_grid_columns(rows) || (width < 7 && rows.size() > 10 * width))))
          ask_for_header(rows.empty() ? 1 : rows[0].line);
        // Only a camera's label tells that what stands above does not place or name the values.
        if (preamble_line > 0 && first == 0 && !is_declared)
          fail("this header or preamble names no coordinates, and the rows below it are not taken "
               "for a bare matrix. Name the columns as in 'x,y,value' or 't,value'; for a matrix, "
               "remove these lines" +
                   matrix_advice(", or"),
               preamble_line);
        const bool may_be_series = width < 7 && !is_declared &&
                                   std::adjacent_find(rows.begin(), rows.end(),
                                                      [](const BareRow &a, const BareRow &b) {
                                                        return !(a.values[0] < b.values[0]);
                                                      }) == rows.end();
        if (may_be_series && width == 2 && rows.size() > 2)
          fail("two columns without a header may be a series or a matrix; put 't,value' or "
               "'x,value' above a series" +
                   matrix_advice(", and for a matrix"),
               rows[0].line);
        // A whole row or column of them would go unnoticed, and shift all others.
        if (empty_cell_line > 0)
          fail("a matrix must have no empty cells; write NaN for a gap", empty_cell_line);
        Samples samples = samples_of_matrix(rows);
        if (may_be_series)
          samples.warnings.push_back(request.file + ": the file is taken as " + samples.reading +
                                     ", but its first column rises like a coordinate. Put a header "
                                     "such as 't,value' above a series" +
                                     matrix_advice(", and for a matrix"));
        return samples;
      }

      /// Only Fields take options.
      std::string matrix_advice(const std::string &opening) const
      {
        return request.column_entry.empty() ? opening + " write [matrix] after the file" : "";
      }

      [[noreturn]] void refuse_labels(std::size_t line = 0) const
      {
        fail("the first row and column of this matrix seem to number the others; remove them, or "
             "write NaN in the corner if that is a gap",
             line);
      }

      Samples samples_by_position(const std::vector<BareRow> &rows, bool with_time) const
      {
        Samples samples{{},
                        {true, true, request.dimension == 3, with_time},
                        "no header, so the columns are taken as " +
                            join(usual_columns(with_time), ", ")};
        samples.warnings.push_back(request.file + ": the file has " + samples.reading +
                                   ". Put the line '" + join(usual_columns(with_time), ",") +
                                   "' above the data" + matrix_advice(", or for a matrix"));
        for (const auto &[values, line] : rows)
        {
          Sample sample{{}, values.back(), 1, line};
          for (std::size_t d = 0, k = 0; d < sample.place.size(); ++d)
            if (samples.has_axis[d] && std::isnan(sample.place[d] = values[k++]))
              fail("a coordinate is missing; fill it in, or remove the row", line);
          samples.rows.push_back(sample);
        }
        return samples;
      }

      Samples samples_of_matrix(const std::vector<BareRow> &rows) const
      {
        const auto position = [this](unsigned int d, std::size_t index, std::size_t count)
        {
          const double margin = asks_for_cells(request) ? 0.5 : 0;
          const double share =
              (static_cast<double>(index) + margin) / (static_cast<double>(count - 1) + 2 * margin);
          return (1 - share) * request.lower_corner[d] + share * request.upper_corner[d];
        };
        Samples samples;
        samples.reading = "a bare matrix, stretched over the box with its first row on top (y = " +
                          to_text(request.upper_corner[1], 9) + ")";
        for (std::size_t j = 0; j < rows.size(); ++j)
          for (std::size_t i = 0; i < rows[j].values.size(); ++i)
            samples.rows.push_back({{position(0, i, rows[j].values.size()),
                                     position(1, rows.size() - 1 - j, rows.size()), 0, 0},
                                    rows[j].values[i],
                                    1,
                                    rows[j].line});
        return samples;
      }

      /// The first line above the data that is not blank, or zero.
      std::size_t preamble_line = 0;
    };
  } // namespace

  Samples read_bare_table(std::string_view text, const DataRequest &request)
  {
    if (!request.is_scattered && !has_option(request, "matrix"))
      if (std::optional<Samples> series = read_series(text, request))
        return std::move(*series);
    return BareTable(text, request).read();
  }
} // namespace mlqs::detail
