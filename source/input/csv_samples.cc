#include "input/csv_samples.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/entries.h"
#include "input/table_header.h"
#include "input/table_numbers.h"
#include "input/text_file.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace mlqs::detail
{
  namespace
  {
    /// The position of a column, or `none`.
    using Column = std::size_t;
    constexpr Column none = std::string::npos;

    bool has_digit(std::string_view cell)
    {
      return std::any_of(cell.begin(), cell.end(), is_digit);
    }

    bool is_numeric(std::string_view cell)
    {
      return has_digit(cell) &&
             plain(cell).find_first_not_of("0123456789+-.,eEdD' ") == std::string::npos;
    }

    /// Numbers and gaps alone, apart from a label in the first cell.
    bool looks_like_data(std::string_view line)
    {
      Cells cells;
      split_cells(line, separator_of(line), cells);
      const auto is_value = [](std::string_view cell)
      { return is_numeric(cell) || is_missing(cell); };
      return !is_comment(line) && cells.size() > 1 &&
             std::all_of(cells.begin() + 1, cells.end(), is_value) &&
             (is_value(cells[0]) || cells.size() > 3);
    }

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

    class CsvReader
    {
    public:
      CsvReader(std::string_view text, const DataRequest &request)
          : request(request)
          , lines(text)
          , numbers(request.file)
      {
      }

      Samples read()
      {
        const std::optional<TableHeader> header = find_header();
        const LineReader start = lines;
        const auto read_rows = [&] { return header ? named_rows(*header) : bare_rows(); };
        Samples samples = read_rows();
        if (!numbers.settle(separator))
          return samples;
        lines = start;
        return read_rows();
      }

    private:
      [[noreturn]] void fail(const std::string &cause, std::size_t line = 0) const
      {
        throw InputError(
            request.file + ":" +
            std::to_string(line > 0 ? line : std::max<std::size_t>(lines.number(), 1)) + ": " +
            cause);
      }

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
                 "', with a name for each column, above the data",
             line);
      }

      /// A title may speak of x and y too, so the header is the last such line above the data.
      /// Leaves `lines` below it, or at the start if there is none.
      std::optional<TableHeader> find_header()
      {
        std::optional<TableHeader> header;
        std::vector<std::string> numbered; // From comments such as "# 1: x".
        std::string_view first_row;
        bool is_comment_header = false;
        for (LineReader ahead = lines; !ahead.at_end() && ahead.number() <= limits::title_lines;)
        {
          const std::string_view line = ahead.next();
          const std::string number = "# " + std::to_string(numbered.size() + 1) + ":";
          std::optional<TableHeader> found;
          if (starts_with(line, number))
          {
            numbered.emplace_back(trim(line.substr(number.size())));
            found = TableHeader::from_line(join(numbered, "\t"));
          }
          else if (line != header_line && line.size() < 100 * limits::data_columns)
            found = TableHeader::from_line(line);
          // A comment below a header is a remark, unless that header was prose in a comment.
          if (found && (!header || !is_comment(line) || !numbered.empty() ||
                        (is_comment_header && is_plainer(*found, *header))))
          {
            header = found;
            header_line = line;
            is_comment_header = is_comment(line);
            lines = ahead;
          }
          else if (header && looks_like_data(line))
          {
            first_row = line;
            break;
          }
        }
        if (header)
          fit_to_row(*header, first_row);
        return header;
      }

      static bool is_plainer(const TableHeader &one, const TableHeader &other)
      {
        return one.find("x")[0] + one.find("y")[0] <= other.find("x")[0] + other.find("y")[0];
      }

      /// The rows need not have the header's separator.
      void fit_to_row(TableHeader &header, std::string_view row)
      {
        if (header.titles.size() > limits::data_columns)
          fail("the header has more than " + std::to_string(limits::data_columns) + " columns");
        separator = header.separator;
        split_cells(row, separator, cells);
        if (!row.empty() && (cells.size() == 1 || separator == ' ' ||
                             (separator == ',' && separator_of(row) != '\t')))
          separator = separator_of(row) == '\t' && separator == ' ' ? ' ' : separator_of(row);
        split_cells(row, separator, cells);
        header.fit_to(cells.size(), header_line);
      }

      Column only_column(const TableHeader &header, const std::string &name) const
      {
        const std::vector<std::size_t> columns = header.find(name);
        if (columns.size() > 1)
          fail("two columns are named " + in_quotes(header.titles[columns[0]]));
        return columns.empty() ? none : columns[0];
      }

      std::size_t value_column(const TableHeader &header, Column time, Column weight) const
      {
        const std::vector<std::string> &titles = header.titles;
        const std::string &wanted =
            request.column.empty() ? request.preferred_column : request.column;
        if (std::count(titles.begin(), titles.end(), wanted) == 1 && !wanted.empty())
          return std::find(titles.begin(), titles.end(), wanted) - titles.begin();
        if (const Column found = only_column(header, request.column.empty() ? "value" : wanted);
            found != none)
          return found;

        std::vector<std::string> others;
        std::size_t last = 0;
        for (const std::size_t column : header.data_columns())
          if (column != time && column != weight && !is_label(header, column) && others.size() < 20)
            others.push_back(in_quotes(titles[last = column]));
        if (request.column.empty() && others.size() == 1)
          return last;
        // A height map. ParaView's third coordinate is not one.
        if (const Column z = only_column(header, "z"); z != none && request.dimension == 2 &&
                                                       request.column.empty() && others.empty() &&
                                                       !starts_with(name_key(titles[z]), "points"))
          return z;
        const std::string missing = request.column.empty() ? "value" : wanted;
        fail("there is no column " + in_quotes(missing) +
             (others.empty() ? " beside the coordinates"
              : request.column_entry.empty()
                  ? "; give that name to one of " + join(others, ", ")
                  : "; set " + request.column_entry + " to one of " + join(others, ", ")));
      }

      bool is_label(const TableHeader &header, std::size_t column) const
      {
        const std::string key = name_key(header.titles[column]);
        return request.is_scattered && (key == "name" || key == "sensor" || key == "label");
      }

      Samples named_rows(const TableHeader &header)
      {
        std::array<Column, 4> axes{only_column(header, "x"), only_column(header, "y"),
                                   header.find("z").empty() ? none : header.find("z")[0],
                                   header.time_column().value_or(none)};
        const Column weight = request.is_scattered ? only_column(header, "weight") : none;
        const std::size_t value = value_column(header, axes[3], weight);
        const Column valid = only_column(header, "vtkvalidpointmask");
        // A column that the case has no use for may hold anything.
        const std::array<bool, 4> is_used{true, true, request.dimension == 3, request.has_time};

        Samples samples;
        for (std::size_t d = 0; d < axes.size(); ++d)
          samples.has_axis[d] = axes[d] != none && (d < 2 || axes[d] != value);
        for (bool is_first = true; next_row(); is_first = false)
        {
          check_width(header.titles.size());
          const auto cell = [&](std::size_t d) { return cells[axes[d]]; };
          if ((is_first && !has_digit(cell(0)) && !has_digit(cell(1))) || // A row of units.
              cell(0) == header.titles[axes[0]])
            continue;
          Sample &sample = samples.rows.emplace_back();
          sample.line = lines.number();
          for (std::size_t d = 0; d < axes.size(); ++d)
            if (samples.has_axis[d])
              sample.place[d] =
                  is_used[d] ? required_number(header, axes[d]) : to_number(cell(d)).value_or(0);
          sample.value =
              valid != none && cells[valid] == "0" ? NAN : number(value, header.titles[value]);
          if (weight != none && !std::isnan(sample.value))
            sample.weight = required_number(header, weight);
        }
        if (samples.rows.empty())
          fail("there are no data below the header");
        return samples;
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
          if (split_cells(lines.peek(), separator, cells);
              cells.size() == width && !is_comment(lines.peek()) && width > 2)
            ask_for_header(lines.number() + 1); // The columns have names, but none for x and y.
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
        while (next_row())
        {
          check_width(width);
          if (first == 1 && is_numeric(cells[0]))
            refuse_labels();
          BareRow &row = rows.emplace_back(BareRow{{}, lines.number()});
          for (std::size_t k = first; k < width; ++k)
            row.values.push_back(number(k, std::to_string(k + 1)));
        }
        width -= first;
        if (rows.size() > 1 && has_empty_corner &&
            !std::isnan(rows[1].values[0] + rows[0].values[1]))
          refuse_labels(rows[0].line);
        for (const bool with_time : {false, request.has_time})
          if (width == usual_columns(with_time).size())
            return samples_by_position(rows, with_time);
        if (request.is_scattered || rows.size() < 2 || width < 2 || has_grid_columns(rows) ||
            (width < 7 && rows.size() > 10 * width))
          ask_for_header(rows.empty() ? 1 : rows[0].line);
        return samples_of_matrix(rows);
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
          const double share = static_cast<double>(index) / static_cast<double>(count - 1);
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

      bool next_row()
      {
        while (!lines.at_end())
        {
          const std::string_view line = lines.next();
          split_cells(line, separator, cells);
          if (cells.empty() || line == header_line || is_comment(line))
            continue;
          if (std::count(line.begin(), line.end(), '"') % 2 != 0)
            fail("a quotation mark is not closed on its line");
          n_separators = std::count(line.begin(), line.end(), separator);
          return true;
        }
        return false;
      }

      /// Fills up the empty cells at the end of the row.
      void check_width(std::size_t width)
      {
        const auto counts = [&]
        {
          return "the row has " + std::to_string(cells.size()) + " fields and " +
                 (header_line.empty() ? "the others " : "the header ") + std::to_string(width);
        };
        if (cells.size() > width)
          fail(counts() + (separator == ','
                               ? "; with decimal commas, separate the fields by semicolons"
                               : ""));
        if (cells.size() < width &&
            (separator == ' ' || (header_line.empty() && n_separators + 1 < width)))
          fail(counts() + "; write NaN for a gap");
        cells.resize(width);
      }

      /// NaN for a gap.
      double number(std::size_t column, const std::string &title)
      {
        if (const std::optional<double> value = numbers.read(cells[column], lines.number()))
          return *value;
        if (!is_missing(cells[column]))
          fail(in_quotes(cells[column]) + " in the column " + in_quotes(title) +
               " is not a finite number; write numbers without units or thousands separators");
        return NAN;
      }

      double required_number(const TableHeader &header, std::size_t column)
      {
        const double value = number(column, header.titles[column]);
        if (std::isnan(value))
          fail("the data have a gap: the column " + in_quotes(header.titles[column]) +
               " has no number in this row. Fill it in, or remove the row");
        return value;
      }

      const DataRequest &request;
      LineReader lines;
      TableNumbers numbers;
      std::string_view header_line;
      char separator = ',';
      /// Of the row that was read last.
      Cells cells;
      std::size_t n_separators = 0;
    };
  } // namespace

  Samples read_csv_samples(std::string_view text, const DataRequest &request)
  {
    return CsvReader(text, request).read();
  }
} // namespace mlqs::detail
