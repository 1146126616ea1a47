#include "input/data/csv_samples.h"

#include "base/text.h"
#include "input/data/table_reader.h"
#include "input/entries.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The position of a column, or `none`.
    using Column = std::size_t;
    constexpr Column none = std::string::npos;

    class NamedTable : TableReader
    {
    public:
      NamedTable(std::string_view text, const DataRequest &request)
          : TableReader(text, request)
      {
      }

      /// Nothing if the file has no header.
      std::optional<Samples> read()
      {
        const std::optional<TableHeader> header = find_header();
        if (!header)
          return std::nullopt;
        return read_settled([this, &named = *header] { return named_rows(named); });
      }

    private:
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

      /// A header has its coordinates further in front than prose has.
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
          if (request.is_scattered)
            refuse_total();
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

      /// A spreadsheet's row of sums would pass for a reading.
      void refuse_total() const
      {
        for (const char *label : {"total", "sum", "mean", "average"})
          if (name_key(cells[0]) == label)
            fail("the row " + in_quotes(cells[0]) + " is no reading; remove it");
      }

      double required_number(const TableHeader &header, std::size_t column)
      {
        const double value = number(column, header.titles[column]);
        if (std::isnan(value))
          fail("the data have a gap: the column " + in_quotes(header.titles[column]) +
               " has no number in this row. Fill it in, or remove the row");
        return value;
      }
    };
  } // namespace

  Samples read_csv_samples(std::string_view text, const DataRequest &request)
  {
    std::optional<Samples> samples = NamedTable(text, request).read();
    return samples ? std::move(*samples) : read_bare_table(text, request);
  }
} // namespace mlqs::detail
