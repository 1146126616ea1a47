#include "input/data/table_numbers.h"

#include "base/failures.h"
#include "base/text.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {

    /// Whether the mark groups the digits by threes, as in -1,234,567.
    bool is_grouped_by(std::string_view digits, char mark)
    {
      digits.remove_prefix(std::min(digits.find_first_not_of("+-"), digits.size()));
      if (digits.size() < 5 || digits.size() % 4 == 0 || digits[0] == '0')
        return false;
      for (std::size_t i = 0; i < digits.size(); ++i)
        if ((digits.size() - i) % 4 == 0 ? digits[i] != mark : !is_digit(digits[i]))
          return false;
      return true;
    }
  } // namespace

  std::optional<double> TableNumbers::read(std::string_view cell, std::size_t line)
  {
    const auto note = [&](Example &example) { example = example ? example : Example{cell, line}; };
    if (const std::optional<double> value = to_number(cell); value && !is_grouped_by(cell, '.'))
    {
      if (cell.find('.') != npos)
        note(uses_of('.').decimal);
      return value;
    }

    std::string text = plain(cell);
    // Fortran writes 1.5D-3.
    std::replace_if(
        text.begin(), text.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
    const std::size_t first = text.find_first_of(".,' ");
    const char mark = first == npos ? '\0' : text[first];
    const std::size_t other = text.find_first_of(mark == '.' ? "," : mark == ',' ? "." : ".,");
    const bool may_group = first != npos && is_grouped_by(text.substr(0, other), mark);
    const bool is_point_or_comma = mark == '.' || mark == ',';
    const bool is_doubtful = may_group && is_point_or_comma && text.size() == first + 4;
    if (is_doubtful)
      note(uses_of(mark).doubtful);
    else if (may_group && is_point_or_comma)
      note(uses_of(mark).grouping);
    if (may_group && (!is_doubtful || mark == grouping_mark))
      text.erase(std::remove(text.begin(), text.end(), mark), text.end());

    const std::size_t decimal = text.find_first_of(".,");
    if (decimal != npos)
    {
      if (!is_doubtful)
        note(uses_of(text[decimal]).decimal);
      text[decimal] = '.';
    }
    return to_number(text);
  }

  void TableNumbers::refuse_mixture(Example one, Example other) const
  {
    if (one.line < other.line)
      std::swap(one, other);
    throw InputError(file + ":" + std::to_string(one.line) + ": " + in_quotes(one.cell) + " and " +
                     in_quotes(other.cell) + " in line " + std::to_string(other.line) +
                     " have different decimal marks; use one, and no thousands separators");
  }

  bool TableNumbers::settle(char separator)
  {
    for (const char mark : {'.', ','})
    {
      const Uses &own = uses_of(mark), &other = uses_of(mark == '.' ? ',' : '.');
      if (own.decimal && (other.decimal || own.grouping))
        refuse_mixture(own.decimal, other.decimal ? other.decimal : own.grouping);
      if (!own.doubtful || own.decimal || other.grouping)
        continue;

      // Where commas separate and points mark decimals, a quoted "1,234" has only one reading.
      if (own.grouping || (mark == ',' && separator == ',' && other.decimal))
        grouping_mark = mark;
      else if (other.decimal || other.doubtful)
        refuse_mixture(own.doubtful, other.decimal ? other.decimal : other.doubtful);
      // Semicolons go with decimal commas, and all other separators with points.
      else if (mark != (separator == ';' ? ',' : '.'))
        throw InputError(file + ":" + std::to_string(own.doubtful.line) + ": " +
                         in_quotes(own.doubtful.cell) +
                         " is ambiguous, as no number in the file shows whether '" + mark +
                         "' marks decimals or thousands; separate the fields by commas, with "
                         "decimal points and no thousands separators");
    }
    return grouping_mark != 0;
  }
} // namespace mlqs::detail
