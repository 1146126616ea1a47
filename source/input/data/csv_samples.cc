#include "input/data/csv_samples.h"

#include "base/text.h"
#include "input/data/table_reader.h"
#include "input/entries.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>
#include <map>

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
            found = TableHeader::from_line(line, request.dimension > 1 || !request.is_scattered);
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
        const auto position = [](const TableHeader &header) {
          return first_column(header, {"x"}) + first_column(header, {"y", "x"});
        };
        return position(one) <= position(other);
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

      std::size_t value_column(const TableHeader &header, Column time, Column date) const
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
          if (column != time && column != date && !describes_reading(header, column) &&
              others.size() < 20)
            others.push_back(in_quotes(titles[last = column]));
        if (request.column.empty() && others.size() == 1)
          return last;
        // Alone, it is the quantity measured, such as a conductivity.
        if (request.column.empty() && others.empty() && sigma_column(header) != none)
          return sigma_column(header);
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

      static Column first_column(const TableHeader &header,
                                 std::initializer_list<const char *> names)
      {
        for (const char *name : names)
          if (const std::vector<std::size_t> columns = header.find(name); !columns.empty())
            return columns[0];
        return none;
      }

      static Column sigma_column(const TableHeader &header)
      {
        return first_column(header, {"sigma", "\u03c3"});
      }

      bool describes_reading(const TableHeader &header, std::size_t column) const
      {
        const auto is_named = [&](const char *name)
        { return first_column(header, {name}) == column; };
        return request.is_scattered &&
               (is_named("name") || is_named("sensor") || is_named("label") || is_named("weight") ||
                column == sigma_column(header));
      }

      Column time_column(const TableHeader &header) const
      {
        const Column logged = request.has_time ? header.logged_time_column().value_or(none) : none;
        // The dates on a map tell when its points were surveyed.
        const bool is_survey = !request.is_scattered && logged != none &&
                               !header.find("y").empty() &&
                               unit_in_title(header.titles[logged]).empty();
        return logged == none || is_survey ? header.time_column().value_or(none) : logged;
      }

      Samples named_rows(const TableHeader &header)
      {
        std::array<Column, 4> axes{only_column(header, "x"), only_column(header, "y"),
                                   header.find("z").empty() ? none : header.find("z")[0],
                                   time_column(header)};
        const Column date = axes[3] == none ? none : header.date_column().value_or(none);
        const std::size_t value = value_column(header, axes[3], date);
        const Column valid = only_column(header, "vtkvalidpointmask");
        // A column that the case has no use for may hold anything.
        const std::array<bool, 4> is_used{true, request.dimension > 1 || !request.is_scattered,
                                          request.dimension == 3, request.has_time};

        Samples samples;
        const std::size_t header_number = lines.number();
        std::vector<bool> is_taken(header.titles.size());
        is_taken[value] = true;
        const Weights weights =
            request.is_scattered ? weights_of(header, is_taken, samples) : Weights{none, false};
        const Column label =
            request.is_scattered ? first_column(header, {"name", "sensor", "label"}) : none;
        std::map<std::string_view, std::size_t> names{{"", 0}};
        Cells units(header.titles.size());
        for (std::size_t d = 0; d < axes.size(); ++d)
          samples.has_axis[d] = axes[d] != none && (d < 2 || axes[d] != value);
        for (bool is_first = true; next_row(); is_first = false)
        {
          join_clock_cells(axes[3], header.titles.size());
          check_width(header.titles.size());
          const auto cell = [&](std::size_t d) { return cells[axes[d]]; };
          const bool has_units =
              is_first && !has_digit(cell(0)) &&
              (axes[1] == none ? !is_numeric(cells[value]) : !has_digit(cell(1)));
          if (has_units)
            units = cells;
          if (has_units || cell(0) == header.titles[axes[0]])
            continue;
          if (request.is_scattered)
            refuse_total();
          Sample &sample = samples.rows.emplace_back();
          sample.line = lines.number();
          for (std::size_t d = 0; d < axes.size(); ++d)
            if (samples.has_axis[d])
              sample.place[d] = !is_used[d] ? to_number(cell(d)).value_or(0)
                                : d == 3    ? time_in_row(header, axes[d], date)
                                            : required_number(header, axes[d]);
          sample.value = valid != none && cells[valid] == "0" ? NAN
                         : request.is_scattered               ? reading(value, header.titles[value])
                                                              : number(value, header.titles[value]);
          if (!std::isnan(sample.value))
            sample.weight = weight_in_row(header, weights);
          if (label != none)
          {
            const auto [known, is_new] = names.try_emplace(cells[label], names.size());
            sample.name = known->second;
            if (is_new)
              samples.names.push_back(cell_text(cells[label]));
          }
        }
        if (samples.rows.empty())
          fail("there are no data below the header");
        const bool has_clock = count_clock_times(samples, false);
        for (std::size_t d = 0; d < (has_clock ? 3U : 4U); ++d)
          if (samples.has_axis[d] && is_used[d])
            convert_axis(samples, d, header.titles[axes[d]], units[axes[d]], header_number);
        return samples;
      }
    };
  } // namespace

  Samples read_csv_samples(std::string_view text, const DataRequest &request)
  {
    std::optional<Samples> samples = NamedTable(text, request).read();
    return samples ? std::move(*samples) : read_bare_table(text, request);
  }
} // namespace mlqs::detail
