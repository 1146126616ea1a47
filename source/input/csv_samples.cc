#include "input/csv_samples.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/entries.h"
#include "input/text_file.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <array>
#include <optional>

namespace mlqs::detail
{
  namespace
  {
    constexpr auto npos = std::string_view::npos;
    using Fields = std::vector<std::string_view>;

    /// Quotes protect separators. With ' ' as the separator, any run of blanks separates.
    void split_fields(std::string_view line, char separator, Fields &fields)
    {
      fields.clear();
      bool quoted = false;
      for (std::size_t begin = 0, i = 0; i <= line.size(); ++i)
        if (i == line.size() ||
            (!quoted && (line[i] == separator || (separator == ' ' && line[i] == '\t'))))
        {
          const std::string_view field = trim(line.substr(begin, i - begin));
          const bool is_bare = !field.empty() && is_digit(field.back());
          if (!field.empty() || separator != ' ')
            fields.push_back(is_bare ? field : trim(unquote(field)));
          begin = i + 1;
        }
        else if (line[i] == '"')
          quoted = !quoted;
      while (!fields.empty() && fields.back().empty())
        fields.pop_back();
    }

    /// "X [m]" and ParaView's "Points:0" both give "x".
    std::string column_key(std::string_view title)
    {
      std::string key = name_key(title.substr(0, title.find_first_of("([", 1)));
      key.erase(std::remove(key.begin(), key.end(), ':'), key.end());
      if (key.size() == 7 && starts_with(key, "points") && key[6] >= '0' && key[6] <= '2')
        return {static_cast<char>('x' + key[6] - '0')};
      return key;
    }

    /// Columns that spreadsheets and ParaView add, and that hold no measurement.
    bool is_bookkeeping(const std::string &key)
    {
      constexpr std::array<std::string_view, 12> names{
          "",     "x",        "y",         "z",  "id", "index", "pointid", "pointsmagnitude",
          "time", "timestep", "blockname", "row"};
      return std::count(names.begin(), names.end(), key) > 0 || starts_with(key, "vtk") ||
             starts_with(key, "structuredcoordinates") || starts_with(key, "unnamed");
    }

    /// "#N/A", "#DIV/0!", "#NAME?" and the like.
    bool is_spreadsheet_error(std::string_view field)
    {
      return starts_with(field, "#") && field.find(' ') == npos &&
             (field == "#N/A" || field.back() == '!' || field.back() == '?');
    }

    bool is_missing(std::string_view field)
    {
      constexpr std::array<std::string_view, 7> marks{"", "nan", "na", "n/a", "null", "none", "?"};
      return is_spreadsheet_error(field) ||
             std::count(marks.begin(), marks.end(), name_key(field)) > 0;
    }

    bool has_digit(std::string_view field)
    {
      return std::any_of(field.begin(), field.end(), is_digit);
    }

    /// Whether the mark at `position` may group thousands, as in 1,234 or 12.500.
    bool may_group_thousands(std::string_view number, std::size_t position)
    {
      const std::size_t first = number.find_first_not_of("+-");
      return number.size() == position + 4 && position > first && position <= first + 3 &&
             number[first] != '0' && number.find_first_of("eE") == npos;
    }

    class CsvReader
    {
    public:
      CsvReader(std::string_view text, const std::string &name)
          : lines(text)
          , name(name)
      {
      }

      std::vector<Sample> read(const std::string &column)
      {
        find_header();
        const std::size_t x = *find_column("x"), y = *find_column("y");
        const std::size_t value = value_column(column);
        const std::optional<std::size_t> valid = find_column("vtkvalidpointmask");

        std::vector<Sample> samples;
        for (bool is_first = true; next_row(); is_first = false)
        {
          if (is_first && !has_digit(fields[x]) && !has_digit(fields[y]))
            continue; // A row of units.
          if (valid && fields[*valid] == "0")
            fail("the data have a gap: vtkValidPointMask marks this point as outside the source");
          samples.push_back({number(x), number(y), number(value), lines.number()});
        }
        if (samples.empty())
          fail("there are no data below the header");
        refuse_doubtful_mark();
        return samples;
      }

    private:
      [[noreturn]] void fail(const std::string &cause, std::size_t line = 0) const
      {
        throw InputError(
            name + ":" +
            std::to_string(line > 0 ? line : std::max<std::size_t>(lines.number(), 1)) + ": " +
            cause);
      }

      bool is_header(std::string_view line)
      {
        if (starts_with(line, "#") || starts_with(line, "%"))
          line.remove_prefix(1);
        for (const char candidate : {',', ';', '\t', '|', ' '})
        {
          separator = candidate;
          split_fields(line, separator, titles);
          keys.resize(titles.size());
          std::transform(titles.begin(), titles.end(), keys.begin(), column_key);
          if (std::count(keys.begin(), keys.end(), "x") > 0 &&
              std::count(keys.begin(), keys.end(), "y") > 0)
            return true;
        }
        return false;
      }

      bool looks_like_data(std::string_view line) const
      {
        const std::string text = plain(line);
        const std::vector<std::string> parts = split(text, ",;| ");
        return text.find_first_not_of("0123456789+-.eE,;|\" ") == npos &&
               std::count_if(parts.begin(), parts.end(),
                             [](const std::string &part)
                             { return to_number(unquote(part)).has_value(); }) >= 3;
      }

      /// A title may speak of x and y too, so the header is the last such line above the data.
      void find_header()
      {
        std::optional<LineReader> below_header;
        while (!lines.at_end() && lines.number() <= limits::title_lines)
        {
          const std::string_view line = lines.next();
          if (looks_like_data(line) && below_header)
            break;
          if (below_header && starts_with(trim(line), "#"))
            continue;
          if (line != header && is_header(line))
          {
            header = line;
            below_header = lines;
          }
        }
        if (!below_header)
          fail("no header names the columns x and y; put the line 'x,y,value' above the data", 1);
        lines = *below_header;
        is_header(header);
        if (titles.size() > limits::data_columns)
          fail("the header has more than " + std::to_string(limits::data_columns) + " columns");
      }

      std::optional<std::size_t> find_column(const std::string &key) const
      {
        const auto found = std::find(keys.begin(), keys.end(), key);
        if (std::count(found, keys.end(), key) > 1)
          fail("two columns are named " + in_quotes(titles[found - keys.begin()]));
        return found == keys.end() ? std::nullopt
                                   : std::optional<std::size_t>(found - keys.begin());
      }

      std::size_t value_column(const std::string &wanted) const
      {
        if (std::count(titles.begin(), titles.end(), wanted) == 1 && !wanted.empty())
          return std::find(titles.begin(), titles.end(), wanted) - titles.begin();
        if (const auto found = find_column(wanted.empty() ? "value" : column_key(wanted)))
          return *found;

        std::vector<std::string> others;
        std::size_t last = 0;
        for (std::size_t i = 0; i < keys.size() && others.size() < 20; ++i)
          if (!is_bookkeeping(keys[i]))
            others.push_back(in_quotes(titles[last = i]));
        if (wanted.empty() && others.size() == 1)
          return last;
        // A height map. ParaView's third coordinate is not one.
        if (const auto z = find_column("z");
            z && wanted.empty() && others.empty() && !starts_with(name_key(titles[*z]), "points"))
          return *z;
        fail("there is no column " + in_quotes(wanted.empty() ? "value" : wanted) +
             (others.empty()
                  ? " beside the coordinates"
                  : "; set Objective/Desired state column to one of " + join(others, ", ")));
      }

      bool next_row()
      {
        while (!lines.at_end())
        {
          const std::string_view line = lines.next();
          split_fields(line, separator, fields);
          if (fields.empty() || fields == titles ||
              (starts_with(fields[0], "#") && !is_spreadsheet_error(fields[0])))
            continue;
          if (std::count(line.begin(), line.end(), '"') % 2 != 0)
            fail("a quotation mark is not closed on its line");
          if (fields.size() > titles.size())
            fail("the row has " + std::to_string(fields.size()) + " fields and the header " +
                 std::to_string(titles.size()) +
                 (separator == ',' ? "; with decimal commas, separate the fields by semicolons"
                                   : ""));
          if (separator == ' ' && fields.size() < titles.size())
            fail("the data have a gap: the row has fewer fields than the header");
          fields.resize(titles.size());
          return true;
        }
        return false;
      }

      double number(std::size_t column)
      {
        std::string_view field = fields[column];
        const std::size_t position = field.find_first_of(".,");
        std::optional<double> value = to_number(field);
        std::string repaired;
        if (!value)
        {
          repaired = plain(field);
          std::replace(repaired.begin(), repaired.end(), ',', '.');
          // Fortran writes 1.5D-3.
          std::replace_if(
              repaired.begin(), repaired.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
          value = to_number(repaired);
        }
        if (!value && is_missing(field))
          fail("the data have a gap: the column " + in_quotes(titles[column]) +
               " has no number in this row. Fill it in, or remove its whole grid line");
        if (!value)
          fail(in_quotes(field) + " in the column " + in_quotes(titles[column]) +
               " is not a finite number; write numbers without units or thousands separators");
        if (position != npos)
        {
          const std::string_view digits = repaired.empty() ? field : repaired;
          note_decimal_mark(field, field[position], may_group_thousands(digits, digits.find('.')));
        }
        return *value;
      }

      void note_decimal_mark(std::string_view field, char symbol, bool is_doubtful)
      {
        if (!mark)
          mark = {symbol, field, lines.number(), is_doubtful};
        if (mark->symbol != symbol)
          fail(in_quotes(field) + " and " + in_quotes(mark->example) + " in line " +
               std::to_string(mark->line) +
               " have different decimal marks; use one, and no "
               "thousands separators");
        mark->is_doubtful &= is_doubtful;
      }

      /// Semicolons go with decimal commas, and all other separators with points.
      void refuse_doubtful_mark() const
      {
        if (mark && mark->is_doubtful && mark->symbol != (separator == ';' ? ',' : '.'))
          fail(in_quotes(mark->example) +
                   " is ambiguous, as no number in the file shows whether '" + mark->symbol +
                   "' marks decimals or thousands; separate the fields by commas, "
                   "with decimal points and no thousands separators",
               mark->line);
      }

      struct DecimalMark
      {
        char symbol;
        std::string_view example;
        std::size_t line;
        /// Every number so far could have thousands grouped by it.
        bool is_doubtful;
      };

      LineReader lines;
      const std::string &name;
      std::string_view header;
      char separator = ',';
      Fields titles;
      std::vector<std::string> keys;
      Fields fields;
      std::optional<DecimalMark> mark;
    };
  } // namespace

  std::vector<Sample>
  read_csv_samples(std::string_view text, const std::string &name, const std::string &column)
  {
    return CsvReader(text, name).read(column);
  }
} // namespace mlqs::detail
