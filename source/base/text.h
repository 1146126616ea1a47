#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Small operations on UTF-8 text. None depends on the locale.
namespace mlqs::detail
{
  inline constexpr auto npos = std::string_view::npos;

  /// Turns the spaces, dashes, quotes and signs of word processors into their ASCII forms.
  std::string plain(std::string_view text);

  /// Removes spaces of every kind from both ends.
  std::string_view trim(std::string_view text);

  /// Trims, then removes one pair of straight or typographic quotes around the whole text.
  std::string_view unquote(std::string_view text);

  std::string lower_case(std::string_view text);

  bool starts_with(std::string_view text, std::string_view prefix);
  bool ends_with(std::string_view text, std::string_view suffix);

  inline bool is_digit(char c)
  {
    return c >= '0' && c <= '9';
  }

  /// The trimmed parts between those separators that are outside parentheses.
  std::vector<std::string> split(std::string_view text, std::string_view separators);

  std::string join(const std::vector<std::string> &parts, std::string_view separator);

  /// The value of a finite decimal number that fills the whole text.
  std::optional<double> to_number(std::string_view text);

  /// The shortest text that reads back as the same value.
  std::string to_text(double value);

  /// The value rounded to this many significant digits.
  std::string to_text(double value, int digits);

  /// "1.25 GB"
  std::string bytes_text(double bytes);

  /// "40 s", "3 minutes"
  std::string duration_text(double seconds);

  /// Input as a message shows it: in quotes, shortened, without control characters.
  std::string in_quotes(std::string_view text);

  /// The number of letters to insert, delete, change or swap, ignoring case.
  std::size_t edit_distance(std::string_view a, std::string_view b);

  /// The candidate that is the fewest edits away from `word`.
  std::string nearest(std::string_view word, const std::vector<std::string> &candidates);
} // namespace mlqs::detail
