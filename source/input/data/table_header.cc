#include "input/data/table_header.h"

#include "base/text.h"
#include "input/data/units.h"
#include "input/entries.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <array>
#include <map>

namespace mlqs::detail
{
  namespace
  {
    using Titles = std::vector<std::string>;

    bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words)
    {
      return std::find(words.begin(), words.end(), word) != words.end();
    }

    bool is_spreadsheet_error(std::string_view cell)
    {
      return starts_with(cell, "#") && cell.find(' ') == npos &&
             (cell == "#N/A" || cell.back() == '!' || cell.back() == '?');
    }

    /// "X [m]" and "<x>" give "x", and ParaView's "Points:0" gives "x" too.
    std::string column_key(std::string_view title)
    {
      std::string key = name_key(title.substr(0, title.find_first_of("([", 1)));
      const auto is_ornament = [](char c) { return c == ':' || c == '<' || c == '>'; };
      key.erase(std::remove_if(key.begin(), key.end(), is_ornament), key.end());
      if (key.size() == 7 && starts_with(key, "points") && key[6] >= '0' && key[6] <= '2')
        return {static_cast<char>('x' + key[6] - '0')};
      return key;
    }

    bool is_word_for_coordinate(std::string_view word)
    {
      return is_one_of(word, {"coordinate", "coordinates", "coord", "coords", "position", "pos",
                              "location", "loc", "centroid", "axis"});
    }

    /// The axis that a key such as "xcoordinate", "posx" or "x/mm" names, or 0.
    char axis_named_by(std::string key)
    {
      static const std::map<std::string, char> on_maps{{"easting", 'x'},   {"lon", 'x'},
                                                       {"longitude", 'x'}, {"northing", 'y'},
                                                       {"lat", 'y'},       {"latitude", 'y'}};
      key.erase(std::remove(key.begin(), key.end(), '.'), key.end());
      key = key.substr(0, key.find('/'));
      if (const auto found = on_maps.find(key); found != on_maps.end())
        return found->second;
      if (key.empty())
        return 0;
      const auto is_axis = [](char c) { return c >= 'x' && c <= 'z'; };
      const std::string after = key.substr(starts_with(key.substr(1), "in") ? 3 : 1);
      if (is_axis(key[0]) && (is_word_for_coordinate(after) ||
                              is_one_of(after, {"", "m", "cm", "mm", "um", "km", "ft"})))
        return key[0];
      const char last =
          is_digit(key.back()) ? static_cast<char>('x' + key.back() - '0') : key.back();
      key.pop_back();
      return is_axis(last) && is_word_for_coordinate(key) ? last : '\0';
    }

    /// The words of a title before any bracket, in lower case.
    Titles words_in_title(std::string_view title)
    {
      Titles words =
          split(lower_case(plain(title.substr(0, title.find_first_of("([", 1)))), " _-./,");
      words.erase(std::remove(words.begin(), words.end(), ""), words.end());
      return words;
    }

    bool is_known_unit(std::string_view word)
    {
      return metres_in(word) || seconds_in(word);
    }

    /// "Time in min" gives "time".
    Titles words_before_unit(std::string_view title)
    {
      Titles words = words_in_title(title);
      if (words.size() > 1 && is_known_unit(words.back()))
        words.pop_back();
      if (words.size() > 1 && words.back() == "in")
        words.pop_back();
      return words;
    }

    /// Columns that spreadsheets and simulation programs add.
    bool is_bookkeeping(const std::string &key)
    {
      return is_one_of(key, {"", "x", "y", "z", "id", "index", "pointid", "pointsmagnitude", "time",
                             "timestep", "blockname", "row", "node", "nodenumber", "nodeid",
                             "cellnumber", "cellid"}) ||
             starts_with(key, "vtk") || starts_with(key, "structuredcoordinates") ||
             starts_with(key, "unnamed");
    }

    /// Joins "x [m]", "y coordinate" and "T (deg C) @ t=0", which blanks have cut apart.
    Titles with_units_joined(const Cells &words)
    {
      Titles titles;
      for (const std::string_view word : words)
      {
        const std::string_view last = titles.empty() ? std::string_view() : titles.back();
        const std::size_t bracket = last.find_last_of("([)]");
        const bool is_open = bracket != npos && (last[bracket] == '(' || last[bracket] == '[');
        if (!last.empty() && (is_open || last.back() == '@' || word.find_first_of("([@") == 0 ||
                              (last.size() == 1 && is_word_for_coordinate(lower_case(word)))))
          titles.back().append(" ").append(word);
        else
          titles.emplace_back(word);
      }
      return titles;
    }

    /// Drops the mark of a comment, and an opening such as "Columns:" or "VARIABLES =".
    std::string_view names_in(std::string_view line)
    {
      if (is_comment(line))
        line.remove_prefix(std::min(line.find_first_not_of("#% "), line.size()));
      const std::size_t end = line.find_first_of(":=");
      if (end != npos &&
          is_one_of(name_key(line.substr(0, end)), {"columns", "fields", "variables"}))
        line.remove_prefix(end + 1);
      return line;
    }
  } // namespace

  void split_cells(std::string_view line, char separator, Cells &cells)
  {
    cells.clear();
    bool quoted = false;
    for (std::size_t begin = 0, i = 0; i <= line.size(); ++i)
      if (i == line.size() ||
          (!quoted && (line[i] == separator || (separator == ' ' && line[i] == '\t'))))
      {
        const std::string_view cell = trim(line.substr(begin, i - begin));
        const bool is_bare = !cell.empty() && is_digit(cell.back());
        if (!cell.empty() || separator != ' ')
          cells.push_back(is_bare ? cell : trim(unquote(cell)));
        begin = i + 1;
      }
      else if (line[i] == '"')
        quoted = !quoted;
    while (!cells.empty() && cells.back().empty())
      cells.pop_back();
  }

  char separator_of(std::string_view row)
  {
    Cells cells;
    for (const char candidate : {';', '|', '\t'})
      if (split_cells(row, candidate, cells); cells.size() > 1)
        return candidate;
    // In "0,5 1,5 2" the commas mark decimals, and in "0, 5, 1" they separate.
    split_cells(row, ' ', cells);
    const auto has_outer_comma = [](std::string_view cell)
    { return starts_with(cell, ",") || ends_with(cell, ",") || cell.find(',') != cell.rfind(','); };
    return cells.size() > 1 && std::none_of(cells.begin(), cells.end(), has_outer_comma) ? ' '
                                                                                         : ',';
  }

  bool is_comment(std::string_view line)
  {
    line = trim(line);
    if (starts_with(line, "\""))
      line.remove_prefix(1);
    return starts_with(line, "%") ||
           (starts_with(line, "#") &&
            !is_spreadsheet_error(line.substr(0, line.find_first_of(",;|\t \""))));
  }

  bool is_missing(std::string_view cell)
  {
    return is_spreadsheet_error(cell) ||
           is_one_of(name_key(cell),
                     {"", "nan", "+nan", "na", "n/a", "null", "none", "?", "inf", "+inf"});
  }

  bool is_fault(std::string_view cell)
  {
    std::string key = name_key(cell);
    key.erase(0, key.find_first_not_of("+*#<>"));
    return (key.empty() && cell.size() > 2) ||
           is_one_of(key, {"open",  "opentc",    "opent/c",    "opencircuit", "over",
                           "under", "overrange", "underrange", "overload",    "overflow",
                           "ovld",  "ol",        "burnout",    "short",       "err",
                           "error", "fault",     "invalid",    "missing",     "nodata"});
  }

  std::string cell_text(std::string_view cell)
  {
    return boost::replace_all_copy(std::string(cell), "\"\"", "\"");
  }

  std::string unit_in_title(std::string_view title)
  {
    if (const std::size_t open = title.find_first_of("(["); open != npos)
    {
      const std::string_view rest = title.substr(open + 1);
      const std::string_view unit = trim(rest.substr(0, rest.find_first_of(")]")));
      return std::string(starts_with(unit, "in ") ? unit.substr(3) : unit);
    }
    const Titles words = words_in_title(title);
    if (words.empty())
      return "";
    if (is_known_unit(words.back()))
      return words.back();
    // As in "xmm".
    const std::string rest = words[0].substr(1);
    return words.size() == 1 && axis_named_by(words[0]) != 0 && metres_in(rest) ? rest : "";
  }

  TableHeader::TableHeader(Titles names, char separator)
      : titles(std::move(names))
      , separator(separator)
      , keys(titles.size())
  {
    std::transform(titles.begin(), titles.end(), keys.begin(), column_key);
    const Titles plain_keys = keys;
    for (std::string &key : keys)
      if (const std::string axis{axis_named_by(key)};
          axis[0] != 0 && std::count(plain_keys.begin(), plain_keys.end(), axis) == 0)
        key = axis;
    find_wordy_axes();
  }

  void TableHeader::find_wordy_axes()
  {
    // More words are prose.
    constexpr std::size_t most_words = 4;
    std::string prefix;
    for (std::size_t i = 0; i < keys.size(); ++i)
    {
      if (keys[i].find_first_of("xyz") == npos || keys[i].size() == 1)
        continue;
      const Titles words = words_before_unit(titles[i]);
      for (auto first = words.begin(); first != words.end() && words.size() <= most_words; ++first)
      {
        const std::string before = join({words.begin(), first}, "");
        const std::string name = join({first, words.end()}, ""), axis{axis_named_by(name)};
        // "velocity_x" is no coordinate.
        if (axis[0] != 0 && std::count(keys.begin(), keys.end(), axis) == 0 &&
            (name.size() > 3 ||
             is_one_of(before, {"", "sensor", "probe", "point", "measurement", "station"})))
        {
          keys[i] = axis;
          prefix = before;
          break;
        }
      }
    }
    for (std::string &key : keys)
      if (!prefix.empty() && starts_with(key, prefix))
        if (const std::string rest = key.substr(prefix.size());
            is_one_of(rest, {"value", "values", "t", "time", "times", "weight", "sigma", "name"}))
          key = rest == "values" ? "value" : rest;
  }

  TableHeader TableHeader::cut(std::string_view line, char separator)
  {
    Cells cells;
    // A first name "#" heads the numbers of the rows, and starts no comment.
    split_cells(line, separator, cells);
    if (separator == ' ' || cells.empty() || cells[0] != "#")
      split_cells(names_in(line), separator, cells);
    Titles titles =
        separator == ' ' ? with_units_joined(cells) : Titles(cells.begin(), cells.end());
    std::transform(titles.begin(), titles.end(), titles.begin(), cell_text);
    return TableHeader(std::move(titles), separator);
  }

  std::optional<TableHeader> TableHeader::from_line(std::string_view line, bool needs_y)
  {
    for (const char separator : {',', ';', '\t', '|', ' '})
    {
      TableHeader header = cut(line, separator);
      if (!header.find("x").empty() &&
          (needs_y ? !header.find("y").empty() : header.titles.size() > 1))
        return header;
    }
    return std::nullopt;
  }

  void TableHeader::fit_to(std::size_t n_columns, std::string_view line)
  {
    if (separator != ' ' || titles.size() <= n_columns || n_columns < 3)
      return;
    // Aligned columns stand two or more blanks apart.
    Titles joined;
    for (std::string_view rest = trim(names_in(line)); !rest.empty();)
    {
      const std::size_t end = std::min(rest.find("  "), rest.size());
      joined.emplace_back(rest.substr(0, end));
      rest = trim(rest.substr(end));
    }
    // Else only a name that follows all the coordinates can be told to have several words.
    if (joined.size() != n_columns)
    {
      const std::vector<std::size_t> data = data_columns();
      if (data.size() != titles.size() - n_columns + 1 || data[0] != n_columns - 1)
        return;
      const auto last = titles.begin() + static_cast<std::ptrdiff_t>(data[0]);
      joined.assign(titles.begin(), last);
      joined.push_back(join({last, titles.end()}, " "));
    }
    if (TableHeader fitted(joined, ' '); !fitted.find("x").empty() && !fitted.find("y").empty())
      *this = std::move(fitted);
  }

  std::vector<std::size_t> TableHeader::find(std::string_view name) const
  {
    const std::string key = column_key(name);
    std::vector<std::size_t> columns;
    for (std::size_t i = 0; i < keys.size(); ++i)
      if (keys[i] == key)
        columns.push_back(i);
    return columns;
  }

  std::optional<std::size_t> TableHeader::time_column() const
  {
    for (const char *name : {"time", "times", "time/s", "t/s"})
      if (const std::vector<std::size_t> columns = find(name); !columns.empty())
        return columns[0];
    const bool has_other_data = data_columns().size() > 1 + find("weight").size();
    for (const std::size_t column : find("t"))
      if (has_other_data && (titles[column].find('t') <= 1 || !find("value").empty()))
        return column;
    return std::nullopt;
  }

  std::optional<std::size_t> TableHeader::logged_time_column() const
  {
    if (const std::optional<std::size_t> column = time_column())
      return column;
    for (std::size_t i = 0; i < titles.size(); ++i)
    {
      const std::string name = join(words_before_unit(titles[i]), "");
      if (starts_with(name, "datetime") || starts_with(name, "timestamp") ||
          is_one_of(name, {"time", "dateandtime", "date&time", "timeutc", "utc", "localtime",
                           "timeofday", "clock", "clocktime", "elapsed", "elapsedtime", "runtime",
                           "relativetime", "seconds", "minutes", "hours", "days"}) ||
          (name == "t" && titles[i][0] == 't' && seconds_in(unit_in_title(titles[i]))))
        return i;
    }
    return date_column();
  }

  std::optional<std::size_t> TableHeader::date_column() const
  {
    const std::vector<std::size_t> columns = find("date");
    return columns.empty() ? std::nullopt : std::optional(columns[0]);
  }

  std::vector<std::size_t> TableHeader::data_columns() const
  {
    std::vector<std::size_t> columns;
    for (std::size_t i = 0; i < keys.size(); ++i)
      if (!is_bookkeeping(keys[i]))
        columns.push_back(i);
    return columns;
  }
} // namespace mlqs::detail
