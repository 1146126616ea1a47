#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mlqs::detail
{
  /// One word of a formula.
  struct Token
  {
    enum Kind
    {
      number,
      name,
      symbol,
      end
    };

    Kind kind = end;
    /// Symbols have one spelling: `**` arrives as `^`, and `and` as `&&`.
    std::string text;
    bool follows_space = false;
  };

  /// Cuts plain text into tokens, the last of kind `end`. Any other character becomes a symbol.
  std::vector<Token> tokenize(std::string_view text);
} // namespace mlqs::detail
