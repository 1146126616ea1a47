#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// The one place where bytes become text.
namespace mlqs::detail
{
  /// The content of a file; "-" is standard input. Throws InputError, starting with `context`, if
  /// it is missing or above `limit` bytes, and SystemFailure if the system refuses to read it.
  std::string
  read_bytes(const std::filesystem::path &file, std::size_t limit, const std::string &context);

  /// UTF-8 with '\n' line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
  /// Throws InputError, starting with `name`, for what is not text.
  std::string decode(std::string_view bytes, const std::string &name);

  /// The file that a user means by `name`, written in a file in the directory `base`.
  std::filesystem::path resolve_path(std::string_view name, const std::filesystem::path &base);

  /// Hands out the lines of decoded text.
  class LineReader
  {
  public:
    explicit LineReader(std::string_view text)
        : rest(text)
    {
    }

    bool at_end() const { return rest.empty(); }
    std::string_view peek() const { return rest.substr(0, rest.find('\n')); }
    std::string_view next();

    /// The number of the line that next() returned last, from 1.
    std::size_t number() const { return count; }

  private:
    std::string_view rest;
    std::size_t count = 0;
  };
} // namespace mlqs::detail
