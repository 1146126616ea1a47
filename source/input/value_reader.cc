#include "input/value_reader.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/entries.h"
#include "input/text_file.h"
#include "problem/formula/tokens.h"
#include "problem/input_limits.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Parts = std::vector<std::string>;

    /// A list may end in its separator.
    Parts list_items(std::string_view text, std::string_view separators)
    {
      Parts items = split(text, separators);
      if (items.back().empty())
        items.pop_back();
      return items;
    }

    Parts words_of(std::string_view text, std::string_view separators)
    {
      Parts words = split(text, separators);
      words.erase(std::remove(words.begin(), words.end(), ""), words.end());
      return words;
    }

    bool is_digits(std::string_view text)
    {
      return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
    }

    /// Removes one pair of brackets around a whole list.
    std::string_view without_brackets(std::string_view text)
    {
      const bool enclosed = (starts_with(text, "(") && text.find(')') == text.size() - 1) ||
                            (starts_with(text, "[") && text.find(']') == text.size() - 1);
      return enclosed ? trim(text.substr(1, text.size() - 2)) : text;
    }

    /// "1, 2", "1; 2", "(1, 2)" and "1 2" all have two parts.
    Parts tuple_parts(std::string_view text)
    {
      text = without_brackets(text);
      Parts words = words_of(text, " ");
      const auto is_number = [](const std::string &word)
      { return to_number(word) && word[0] != '+'; };
      if (words.size() > 1 && to_number(words[0]) &&
          std::all_of(words.begin() + 1, words.end(), is_number))
        return words;
      return list_items(text, ",;");
    }

    /// "1e2,1" shows that this writer separates values by commas alone.
    bool has_bare_comma_after_exponent(std::string_view text)
    {
      const std::vector<Token> tokens = tokenize(text);
      for (std::size_t i = 0; i + 2 < tokens.size(); ++i)
        if (tokens[i].kind == Token::number &&
            tokens[i].text.find_first_of("eE") != std::string::npos && tokens[i + 1].text == "," &&
            tokens[i + 2].kind == Token::number && !tokens[i + 2].follows_space)
          return true;
      return false;
    }

    /// Turns the sign in "64 x 32" or "64x32" into a comma.
    std::string with_comma_for_times(std::string text)
    {
      for (std::size_t i = 1; i + 1 < text.size(); ++i)
        if ((text[i] == 'x' || text[i] == 'X') && (text[i - 1] == ' ' || is_digit(text[i - 1])) &&
            (text[i + 1] == ' ' || is_digit(text[i + 1])))
          text[i] = ',';
      return text;
    }
  } // namespace

  ValueReader::ValueReader(const Setting &setting, const Constants &known, FormulaScope scope)
      : setting(setting)
      , known(known)
      , scope(std::move(scope))
      , text(trim(plain(unquote(setting.value))))
  {
  }

  void ValueReader::fail(const std::string &cause) const
  {
    throw InputError(origin().message(cause));
  }

  void ValueReader::refuse(const std::string &advice) const
  {
    fail((is_empty() ? "a value is missing" : in_quotes(text) + " is not allowed") + "; expected " +
         entry_at(origin().entry).form + (advice.empty() ? "" : ". " + advice));
  }

  bool ValueReader::is_auto() const
  {
    return name_key(text) == "auto";
  }

  std::string ValueReader::verbatim() const
  {
    return std::string(unquote(setting.value));
  }

  std::filesystem::path ValueReader::file(std::string_view name) const
  {
    return resolve_path(name.empty() ? unquote(setting.value) : name, setting.base);
  }

  std::size_t ValueReader::choice() const
  {
    const Parts choices = split(entry_at(origin().entry).form, "|");
    for (std::size_t i = 0; i < choices.size(); ++i)
      if (name_key(choices[i]) == name_key(text))
        return i;
    refuse(is_empty() ? "" : "The nearest is '" + nearest(text, choices) + "'");
  }

  std::vector<bool> ValueReader::selection(const Parts &words) const
  {
    std::vector<bool> selected(words.size());
    if (name_key(text) == "none")
      return selected;
    for (const std::string &word : words_of(without_brackets(text), ",; "))
    {
      const auto found = std::find(words.begin(), words.end(), lower_case(unquote(word)));
      if (found == words.end())
        refuse("The nearest to " + in_quotes(word) + " is '" + nearest(word, words) + "'");
      selected[found - words.begin()] = true;
    }
    return selected;
  }

  /// Finds "0,01" and "1,5e-3", but not "1e-2,1e-3" or "1,0.1".
  void ValueReader::refuse_decimal_comma(std::string_view part) const
  {
    const std::vector<Token> tokens = tokenize(part);
    for (std::size_t i = 1; i + 2 < tokens.size(); ++i)
    {
      const std::string &left = tokens[i - 1].text;
      const Token &right = tokens[i + 1];
      const bool is_exponent = i > 2 && ends_with(tokens[i - 2].text + tokens[i - 3].text, "^");
      const std::size_t point = right.text.find('.');
      if (tokens[i].text == "," && is_digits(left) && !is_exponent && right.kind == Token::number &&
          !right.follows_space && (point == std::string::npos || point == 3))
        fail("the comma in " + in_quotes(left + "," + right.text) +
             " is ambiguous. Decimals take a point, as in " +
             in_quotes(left + "." + right.text.substr(0, point)) +
             "; large numbers take no separators; in a list, put a space after each comma");
    }
  }

  double ValueReader::number_in(const std::string &part, const Constants &names) const
  {
    if (part.empty())
      refuse();
    const Formula value(part, names, origin(), scope);
    if (!value.is_constant())
      fail(in_quotes(part) +
           " must be a number, and cannot depend on x or y, or on any other variable");
    return value(0, 0);
  }

  double ValueReader::number() const
  {
    return number_in(text, known);
  }

  unsigned int ValueReader::count_in(const std::string &part, unsigned int largest) const
  {
    const bool is_grouped = part.size() > 4 && part[part.size() - 4] == '.' &&
                            is_digits(part.substr(part.size() - 3)) && to_number(part);
    if (is_grouped || (part.size() == 3 && part[0] == '0' && part != text))
      refuse("Write large numbers without separators");
    const double value = number_in(part, known);
    const double whole = std::round(value);
    if (whole < 1 || std::abs(value - whole) > 1e-12 * whole)
      refuse();
    if (whole > largest)
      refuse("The largest is " + std::to_string(largest));
    return static_cast<unsigned int>(whole);
  }

  unsigned int ValueReader::count(unsigned int largest) const
  {
    return count_in(text, largest);
  }

  std::vector<double> ValueReader::numbers() const
  {
    if (!has_bare_comma_after_exponent(text))
      refuse_decimal_comma(text);
    if (const Parts words = words_of(text, " ");
        words.size() > 1 && to_number(words[0]) && to_number(words[1]))
      refuse("Separate the values of a list with commas");
    const Parts items = list_items(without_brackets(text), ",;");
    if (items.empty())
      refuse();
    if (items.size() > limits::sweep_values)
      fail("a list has at most " + std::to_string(limits::sweep_values) + " values");
    std::vector<double> values;
    values.reserve(items.size());
    for (const std::string &item : items)
      values.push_back(number_in(item, known));
    return values;
  }

  std::array<std::vector<double>, 3> ValueReader::numbers_by_axis() const
  {
    refuse_decimal_comma(text);
    std::array<std::vector<double>, 3> lists;
    for (std::size_t start = 0, d = 0; start < text.size(); ++d)
    {
      const std::size_t end = std::min(text.find(';', start), text.size());
      if (d >= scope.dimension)
        refuse("There is one list for each axis, and Dimension is " +
               std::to_string(scope.dimension));
      if (const std::string part(trim(std::string_view(text).substr(start, end - start)));
          !part.empty())
        for (const std::string &item : list_items(part, ","))
          lists[d].push_back(number_in(item, known));
      start = end + 1;
    }
    return lists;
  }

  std::array<unsigned int, 3> ValueReader::cell_counts() const
  {
    // plain() would turn the multiplication sign into a product.
    const std::string counts = plain(boost::replace_all_copy(verbatim(), "\u00d7", ","));
    const Parts parts = tuple_parts(with_comma_for_times(std::string(trim(counts))));
    if (parts.size() != 1 && parts.size() != scope.dimension)
      refuse(parts.size() == 3      ? "Three need Dimension = 3"
             : scope.dimension == 1 ? "Dimension is 1"
                                    : "");
    if (const Parts factors = split(parts[0], "*");
        parts.size() == 1 && scope.dimension > 1 && factors.size() == scope.dimension &&
        std::all_of(factors.begin(), factors.end(), is_digits))
      fail(in_quotes(text) + " is ambiguous; write " + in_quotes(join(factors, ", ")) +
           " for the cells along each axis, or else the product as one number");
    std::array<unsigned int, 3> cells{};
    for (std::size_t d = 0; d < scope.dimension; ++d)
      cells[d] = count_in(parts[d % parts.size()], limits::count);
    return cells;
  }

  Parts ValueReader::point_parts(const std::string &part, std::size_t n_more) const
  {
    Parts parts = tuple_parts(part);
    if (parts.size() > scope.dimension + n_more)
      refuse_decimal_comma(part);
    if (parts.size() != scope.dimension + n_more)
      refuse(std::string("A point has ") +
             std::array{"one coordinate", "two coordinates",
                        "three coordinates"}[scope.dimension - 1] +
             ", as Dimension is " + std::to_string(scope.dimension));
    return parts;
  }

  Coordinates ValueReader::point_of(const Parts &parts) const
  {
    Coordinates point{};
    for (std::size_t d = 0; d < scope.dimension; ++d)
      point[d] = number_in(parts[d], known);
    return point;
  }

  Coordinates ValueReader::point() const
  {
    return point_of(point_parts(text, 0));
  }

  std::vector<Coordinates> ValueReader::points() const
  {
    const Parts items = list_items(text, ";");
    // "0,5; 0,25" is one point with decimal commas, or two points.
    if (scope.dimension == 2 && items.size() % 2 == 0 && text.find('.') == std::string::npos)
      refuse_decimal_comma(text);
    std::vector<Coordinates> result;
    result.reserve(items.size());
    for (const std::string &item : items)
      result.push_back(point_of(point_parts(item, 0)));
    return result;
  }

  std::vector<std::pair<std::string, Coordinates>> ValueReader::named_points() const
  {
    const Parts items = list_items(text, ";");
    if (items.size() > limits::data_columns)
      fail("there are more than " + std::to_string(limits::data_columns) + " names");
    std::vector<std::pair<std::string, Coordinates>> result;
    for (const std::string_view item : items)
    {
      const std::size_t colon = item.rfind(':');
      const std::string_view name = unquote(item.substr(0, colon));
      if (colon == npos || name.empty())
        refuse(in_quotes(item) + " needs a name and a colon before its point");
      result.emplace_back(name,
                          point_of(point_parts(std::string(trim(item.substr(colon + 1))), 0)));
    }
    return result;
  }

  std::vector<PointSource> ValueReader::point_sources() const
  {
    std::vector<PointSource> sources;
    for (const std::string &item : list_items(text, ";"))
    {
      const Parts parts = point_parts(item, 1);
      sources.push_back({point_of(parts), Formula(parts.back(), known, origin(), scope)});
      if (sources.back().strength.depends_on_space())
        fail("the strength " + in_quotes(parts.back()) + " may depend on t, but not on the place");
    }
    return sources;
  }

  void ValueReader::check_name(const std::string &name, const std::string &kind) const
  {
    const std::vector<Token> tokens = tokenize(name);
    if (tokens.size() != 2 || tokens[0].kind != Token::name || name == "x" || name == "y")
      fail(in_quotes(name) + " cannot name a " + kind +
           "; use letters, digits and '_', start with a letter, and leave x and y to the "
           "coordinates");
  }

  std::vector<NamedFile> ValueReader::named_files(const std::string &kind) const
  {
    // A file's name may hold commas, so an item ends only at the last one before the next '='.
    const std::string list = verbatim();
    std::vector<NamedFile> files;
    for (std::string_view rest = trim(list); !rest.empty();)
    {
      const std::size_t equals = rest.find('=');
      if (equals == std::string::npos)
        refuse("There is no '=' in " + in_quotes(rest));
      const std::string name(trim(rest.substr(0, equals)));
      check_name(name, kind);
      rest = trim(rest.substr(equals + 1));
      const std::size_t quoted = starts_with(rest, "\"") ? rest.find('"', 1) : 0;
      const std::size_t next =
          rest.find('=', std::min(rest.find_first_of(",;", quoted), rest.size()));
      const std::size_t end = next == std::string::npos ? rest.find_last_not_of(",;") + 1
                                                        : rest.find_last_of(",;", next);
      std::string_view item = trim(rest.substr(0, end));
      Parts options;
      std::error_code ignored;
      if (const std::size_t bracket = item.rfind('[');
          ends_with(item, "]") && bracket != npos && !exists(file(item), ignored))
      {
        options = words_of(lower_case(item.substr(bracket + 1, item.size() - bracket - 2)), ",; ");
        item = item.substr(0, bracket);
      }
      files.push_back({name, std::string(unquote(item)), options});
      if (files.back().file.empty())
        refuse("The file of " + in_quotes(name) + " is missing");
      rest = next == std::string::npos ? "" : rest.substr(end + 1);
    }
    return files;
  }

  Constants ValueReader::constants() const
  {
    Constants result;
    for (const std::string &item : list_items(text, ",;"))
    {
      const std::size_t equals = item.find('=');
      if (equals == std::string::npos)
      {
        refuse_decimal_comma(text);
        refuse("There is no '=' in " + in_quotes(item));
      }
      const std::string name(trim(std::string_view(item).substr(0, equals)));
      check_name(name, "constant");
      if (!result.emplace(name, number_in(item.substr(equals + 1), result)).second)
        fail(in_quotes(name) + " is defined twice");
    }
    return result;
  }

  std::vector<Region> ValueReader::regions() const
  {
    std::vector<Region> all;
    const std::string list = verbatim();
    for (const std::string &part : list_items(list, ";"))
    {
      const std::size_t colon = part.find(':');
      const std::string name(trim(std::string_view(part).substr(0, colon)));
      if (colon == std::string::npos || name.empty())
        refuse("There is no name with a colon before " + in_quotes(part));
      if (name == "u" || std::any_of(all.begin(), all.end(),
                                     [&](const Region &other) { return other.name == name; }))
        fail("the name " + in_quotes(name) + " is taken; give this region another");
      all.push_back({name, Formula(part.substr(colon + 1), known, origin(), scope)});
    }
    return all;
  }

  Formula ValueReader::formula() const
  {
    return formulas({1})[0];
  }

  std::optional<Formula> ValueReader::optional_formula() const
  {
    return is_empty() ? std::nullopt : std::optional(formula());
  }

  std::vector<Formula> ValueReader::formulas(std::initializer_list<std::size_t> counts) const
  {
    const Parts parts = list_items(text, ";");
    if (counts.size() > 0 && std::count(counts.begin(), counts.end(), parts.size()) == 0)
      refuse(parts.size() == 1 ? "Separate the formulas with a semicolon"
             : (std::max(counts) > 1 || scope.dimension == 1) && !parts.empty()
                 ? "Dimension is " + std::to_string(scope.dimension)
                 : "");
    std::vector<Formula> result;
    result.reserve(parts.size());
    for (const std::string &part : parts)
      result.emplace_back(part, known, origin(), scope);
    return result;
  }
} // namespace mlqs::detail
