#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace mlqs::detail
{
  /// Reads the numbers of one file, and gathers what they show about its points and commas.
  class TableNumbers
  {
  public:
    /// `file` starts each message.
    explicit TableNumbers(std::string file)
        : file(std::move(file))
    {
    }

    /// Nothing if the cell holds no finite number. "1,234" counts as a decimal until settle().
    std::optional<double> read(std::string_view cell, std::size_t line);

    /// Decides what "1,234" and "1.234" mean in this file. Returns true if they group thousands,
    /// so that the cells have to be read again. Throws InputError if that cannot be told.
    bool settle(char separator);

  private:
    struct Example
    {
      std::string_view cell;
      std::size_t line = 0;

      explicit operator bool() const { return line > 0; }
    };

    /// The first number that uses a mark in each way.
    struct Uses
    {
      Example decimal;
      Example grouping;
      Example doubtful;
    };

    Uses &uses_of(char mark) { return uses[mark == ',' ? 1 : 0]; }

    [[noreturn]] void refuse_mixture(Example one, Example other) const;

    std::string file;
    std::array<Uses, 2> uses;
    char grouping_mark = 0;
  };
} // namespace mlqs::detail
