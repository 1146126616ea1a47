#include "base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    struct Replacement
    {
      std::string_view from;
      std::string_view to;
    };

    constexpr std::array<Replacement, 33> replacements{
        {{"\t", " "},      {"\f", " "},      {"\v", " "},     {"\u00a0", " "},  {"\u2002", " "},
         {"\u2003", " "},  {"\u2007", " "},  {"\u2009", " "}, {"\u200a", " "},  {"\u202f", " "},
         {"\u3000", " "},  {"\u200b", ""},   {"\u200e", ""},  {"\u2060", ""},   {"\ufeff", ""},
         {"\u2010", "-"},  {"\u2011", "-"},  {"\u2012", "-"}, {"\u2013", "-"},  {"\u2014", "-"},
         {"\u2212", "-"},  {"\u2018", "'"},  {"\u2019", "'"}, {"\u201c", "\""}, {"\u201d", "\""},
         {"\u201e", "\""}, {"\u00d7", "*"},  {"\u00b7", "*"}, {"\u22c5", "*"},  {"\u2264", "<="},
         {"\u2265", ">="}, {"\u2260", "!="}, {" ", " "}}};

    bool is_visible_ascii(char c)
    {
      return c > ' ' && c < '\x7f';
    }

    using EndTest = bool (*)(std::string_view, std::string_view);

    /// The length of the character at one end of the text if its plain form is wanted, else 0.
    template <typename Wanted>
    std::size_t length_at_end(std::string_view text, EndTest is_at_end, Wanted wanted)
    {
      for (const Replacement &replacement : replacements)
        if (wanted(replacement.to) && is_at_end(text, replacement.from))
          return replacement.from.size();
      return 0;
    }

    std::size_t space_at(std::string_view text, EndTest is_at_end)
    {
      return length_at_end(text, is_at_end, [](auto to) { return to.empty() || to == " "; });
    }

    std::size_t quote_at(std::string_view text, EndTest is_at_end, std::string_view quote)
    {
      return is_at_end(text, quote)
                 ? 1
                 : length_at_end(text, is_at_end, [quote](auto to) { return to == quote; });
    }
  } // namespace

  std::string plain(std::string_view text)
  {
    std::string result;
    result.reserve(text.size());
    while (!text.empty())
    {
      const auto match = is_visible_ascii(text[0]) || text[0] == ' '
                             ? replacements.end()
                             : std::find_if(replacements.begin(), replacements.end(),
                                            [text](auto r) { return starts_with(text, r.from); });
      const bool found = match != replacements.end();
      result += found ? match->to : text.substr(0, 1);
      text.remove_prefix(found ? match->from.size() : 1);
    }
    return result;
  }

  std::string_view trim(std::string_view text)
  {
    std::size_t n = 0;
    while (!text.empty() && !is_visible_ascii(text.front()) && (n = space_at(text, starts_with)))
      text.remove_prefix(n);
    while (!text.empty() && !is_visible_ascii(text.back()) && (n = space_at(text, ends_with)))
      text.remove_suffix(n);
    return text;
  }

  std::string_view unquote(std::string_view text)
  {
    text = trim(text);
    for (const std::string_view quote : {"\"", "'"})
      if (const std::size_t opening = quote_at(text, starts_with, quote))
      {
        std::string_view inside = text.substr(opening);
        const std::size_t closing = quote_at(inside, ends_with, quote);
        inside.remove_suffix(closing);
        if (closing > 0)
          return inside;
      }
    return text;
  }

  std::string lower_case(std::string_view text)
  {
    std::string result(text);
    for (char &c : result)
      if (c >= 'A' && c <= 'Z')
        c = static_cast<char>(c - 'A' + 'a');
    return result;
  }

  bool starts_with(std::string_view text, std::string_view prefix)
  {
    return text.substr(0, prefix.size()) == prefix;
  }

  bool ends_with(std::string_view text, std::string_view suffix)
  {
    return text.size() >= suffix.size() && text.substr(text.size() - suffix.size()) == suffix;
  }

  std::vector<std::string> split(std::string_view text, std::string_view separators)
  {
    std::vector<std::string> parts;
    std::size_t begin = 0;
    long depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
    {
      depth += (text[i] == '(') - (text[i] == ')');
      if (depth <= 0 && separators.find(text[i]) != std::string_view::npos)
      {
        parts.emplace_back(trim(text.substr(begin, i - begin)));
        begin = i + 1;
      }
    }
    parts.emplace_back(trim(text.substr(begin)));
    return parts;
  }

  std::string join(const std::vector<std::string> &parts, std::string_view separator)
  {
    std::string result;
    for (std::size_t i = 0; i < parts.size(); ++i)
      result.append(i > 0 ? separator : "").append(parts[i]);
    return result;
  }

  std::optional<double> to_number(std::string_view text)
  {
    if (starts_with(text, "+") && !starts_with(text, "+-"))
      text.remove_prefix(1);
    double value = 0;
    const char *const end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc() || stop != end || !std::isfinite(value))
      return std::nullopt;
    return value;
  }

  std::string to_text(double value)
  {
    std::array<char, 32> buffer{};
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
  }

  std::string to_text(double value, int digits)
  {
    std::array<char, 32> buffer{};
    char *const begin = buffer.data();
    return {
        begin,
        std::to_chars(begin, begin + buffer.size(), value, std::chars_format::general, digits).ptr};
  }

  std::string bytes_text(double bytes)
  {
    constexpr std::array<const char *, 7> units{"B", "kB", "MB", "GB", "TB", "PB", "EB"};
    std::size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit)
      bytes /= 1000;
    return to_text(bytes, 3) + " " + units[unit];
  }

  std::string duration_text(double seconds)
  {
    return seconds < 100 ? std::to_string(std::max(std::lround(seconds), 1L)) + " s"
                         : std::to_string(std::lround(seconds / 60)) + " minutes";
  }

  std::string in_quotes(std::string_view text)
  {
    std::size_t length = std::min<std::size_t>(text.size(), 70);
    while (length < text.size() && (text[length] & 0xc0) == 0x80) // Do not cut a character.
      ++length;
    std::string shown(text.substr(0, length));
    std::replace_if(
        shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
    return "'" + shown + (length < text.size() ? "...'" : "'");
  }

  std::size_t edit_distance(std::string_view first, std::string_view second)
  {
    constexpr std::size_t longest_name = 64;
    const std::string a = lower_case(first.substr(0, longest_name));
    const std::string b = lower_case(second.substr(0, longest_name));
    std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i)
    {
      older.swap(old);
      old.swap(row);
      row[0] = i;
      for (std::size_t j = 1; j <= b.size(); ++j)
      {
        row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] != b[j - 1])});
        if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
          row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
    return row.back();
  }

  std::string nearest(std::string_view word, const std::vector<std::string> &candidates)
  {
    const auto closer = [word](const std::string &a, const std::string &b)
    { return edit_distance(word, a) < edit_distance(word, b); };
    return candidates.empty() ? ""
                              : *std::min_element(candidates.begin(), candidates.end(), closer);
  }
} // namespace mlqs::detail
