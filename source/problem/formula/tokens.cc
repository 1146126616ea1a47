#include "problem/formula/tokens.h"

#include "base/text.h"

#include <algorithm>
#include <array>
#include <map>

namespace mlqs::detail
{
  namespace
  {
    /// Bytes beyond ASCII count as letters, so that constants may have Greek names.
    bool is_letter(char c)
    {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0;
    }

    std::size_t number_length(std::string_view text)
    {
      const auto at = [text](std::size_t i) { return i < text.size() ? text[i] : '\0'; };
      std::size_t n = 0;
      while (is_digit(at(n)) || at(n) == '.')
        ++n;
      if (at(n) != 'e' && at(n) != 'E')
        return n;
      const std::size_t exponent = n + (at(n + 1) == '+' || at(n + 1) == '-' ? 2 : 1);
      if (is_digit(at(exponent)))
        for (n = exponent; is_digit(at(n));)
          ++n;
      return n;
    }

    std::size_t name_length(std::string_view text)
    {
      const auto is_part = [](char c) { return is_letter(c) || is_digit(c); };
      return std::find_if_not(text.begin(), text.end(), is_part) - text.begin();
    }

    std::size_t symbol_length(std::string_view text)
    {
      constexpr std::array<std::string_view, 7> pairs{"**", "<=", ">=", "==", "!=", "&&", "||"};
      return std::count(pairs.begin(), pairs.end(), text.substr(0, 2)) > 0 ? 2 : 1;
    }

    Token first_token(std::string_view text)
    {
      if (is_digit(text[0]) || text[0] == '.')
        return {Token::number, std::string(text.substr(0, number_length(text)))};
      if (is_letter(text[0]))
        return {Token::name, std::string(text.substr(0, name_length(text)))};
      return {Token::symbol, std::string(text.substr(0, symbol_length(text)))};
    }
  } // namespace

  std::vector<Token> tokenize(std::string_view text)
  {
    static const std::map<std::string, std::string> synonyms{
        {"**", "^"}, {"&", "&&"}, {"and", "&&"}, {"|", "||"}, {"or", "||"}, {"not", "!"}};

    std::vector<Token> tokens;
    for (std::size_t i = text.find_first_not_of(' '); i < text.size();
         i = text.find_first_not_of(' ', i))
    {
      Token token = first_token(text.substr(i));
      token.follows_space = i > 0 && text[i - 1] == ' ';
      i += token.text.size();
      if (const auto synonym = synonyms.find(lower_case(token.text)); synonym != synonyms.end())
        token = {Token::symbol, synonym->second, token.follows_space};
      tokens.push_back(std::move(token));
    }
    tokens.emplace_back();
    return tokens;
  }
} // namespace mlqs::detail
