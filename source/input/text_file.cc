#include "input/text_file.h"

#include "base/failures.h"
#include "base/text.h"

#include <boost/locale/utf.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <iterator>
#include <memory>

namespace mlqs::detail
{
  namespace
  {
    namespace utf = boost::locale::utf;
    using namespace std::string_view_literals;

    struct Encoding
    {
      std::size_t unit_bytes;
      bool big_endian;
    };

    /// Parameter and data files are mostly ASCII, so without a mark zero bytes tell the encoding.
    Encoding detect_encoding(std::string_view bytes)
    {
      if (starts_with(bytes, "\xff\xfe\0\0"sv) || starts_with(bytes, "\0\0\xfe\xff"sv))
        return {4, bytes[0] == 0};
      if (starts_with(bytes, "\xff\xfe") || starts_with(bytes, "\xfe\xff"))
        return {2, bytes[0] == '\xfe'};

      const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
      std::array<std::size_t, 4> zeros{};
      for (std::size_t i = 0; i < sample; ++i)
        zeros[i % 4] += bytes[i] == 0;
      const auto mostly_zero = [&](std::size_t i) { return 8 * zeros[i] > sample; };
      if (mostly_zero(1) && mostly_zero(2))
        return {4, mostly_zero(0)};
      if (mostly_zero(0) != mostly_zero(1))
        return {2, mostly_zero(0)};
      return {1, false};
    }

    void append(std::string &text, utf::code_point character)
    {
      utf::utf_traits<char>::encode(character, std::back_inserter(text));
    }

    bool is_valid(utf::code_point character)
    {
      return character != utf::illegal && character != utf::incomplete;
    }

    utf::code_point from_windows_1252(unsigned char byte)
    {
      constexpr std::u16string_view differences =
          u"\u20ac\ufffd\u201a\u0192\u201e\u2026\u2020\u2021\u02c6\u2030\u0160\u2039\u0152\ufffd"
          u"\u017d\ufffd\ufffd\u2018\u2019\u201c\u201d\u2022\u2013\u2014\u02dc\u2122\u0161\u203a"
          u"\u0153\ufffd\u017e\u0178";
      return byte < 0xa0 ? differences[byte - 0x80] : byte;
    }

    /// Decides character by character, as text pasted together may mix the two encodings.
    std::string from_bytes(std::string_view bytes)
    {
      std::string text;
      text.reserve(bytes.size());
      for (auto position = bytes.begin(); position != bytes.end();)
      {
        auto after = position;
        const utf::code_point character = utf::utf_traits<char>::decode(after, bytes.end());
        append(text, is_valid(character) ? character : from_windows_1252(*position));
        position = is_valid(character) ? after : position + 1;
      }
      return text;
    }

    template <typename Unit>
    std::string from_units(std::string_view bytes, bool big_endian, const std::string &name)
    {
      std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
      for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i)
      {
        const std::size_t place =
            big_endian ? sizeof(Unit) - 1 - i % sizeof(Unit) : i % sizeof(Unit);
        units[i / sizeof(Unit)] |= Unit(static_cast<unsigned char>(bytes[i])) << 8 * place;
      }

      std::string text;
      bool intact = bytes.size() % sizeof(Unit) == 0;
      for (auto position = units.begin(); intact && position != units.end();)
      {
        const utf::code_point character = utf::utf_traits<Unit>::decode(position, units.end());
        if ((intact = is_valid(character)))
          append(text, character);
      }
      if (!intact)
        throw InputError(name + ": the file starts as UTF-" + std::to_string(8 * sizeof(Unit)) +
                         " but is damaged or mixes encodings; save it as UTF-8");
      return text;
    }

    void unify_line_ends(std::string &text)
    {
      std::size_t length = 0;
      for (std::size_t i = 0; i < text.size(); ++i)
        if (text[i] != '\r' || i + 1 == text.size() || text[i + 1] != '\n')
          text[length++] = text[i] == '\r' ? '\n' : text[i];
      text.resize(length);
    }

    [[noreturn]] void fail_to_read(const std::filesystem::path &file, const std::string &context)
    {
      const int error = errno;
      const std::string message =
          context + "cannot read '" + file.string() + "': " + std::strerror(error);
      if (error == EACCES || error == EIO || error == EMFILE || error == ENOMEM)
        throw SystemFailure(message);
      throw InputError(message);
    }
  } // namespace

  std::string
  read_bytes(const std::filesystem::path &file, std::size_t limit, const std::string &context)
  {
    const auto close = [](std::FILE *stream) { return stream == stdin ? 0 : std::fclose(stream); };
    const std::unique_ptr<std::FILE, decltype(close)> stream(
        file == "-" ? stdin : std::fopen(file.c_str(), "rb"), close);
    if (!stream)
      fail_to_read(file, context);

    std::error_code no_size;
    bool too_large = std::filesystem::file_size(file, no_size) > limit && !no_size;
    std::string bytes;
    std::array<char, 1 << 16> buffer{};
    while (!too_large && !std::feof(stream.get()))
    {
      bytes.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), stream.get()));
      if (std::ferror(stream.get()))
        fail_to_read(file, context);
      too_large = bytes.size() > limit;
    }
    if (too_large)
      throw InputError(context + "'" + file.string() + "' is larger than the limit of " +
                       std::to_string(limit >> 20) + " MiB");
    return bytes;
  }

  std::string decode(std::string_view bytes, const std::string &name)
  {
    if (starts_with(bytes, "PK\3\4") || starts_with(bytes, "\xd0\xcf\x11\xe0") ||
        starts_with(bytes, "\x1f\x8b") || starts_with(bytes, "{\\rtf"))
      throw InputError(name + ": this is a workbook, a document or an archive, not plain text; "
                              "unpack it, or save it as text or CSV");

    const auto [unit_bytes, big_endian] = detect_encoding(bytes);
    std::string text = unit_bytes == 1   ? from_bytes(bytes)
                       : unit_bytes == 2 ? from_units<char16_t>(bytes, big_endian, name)
                                         : from_units<char32_t>(bytes, big_endian, name);
    if (starts_with(text, "\ufeff"))
      text.erase(0, "\ufeff"sv.size());
    if (ends_with(text, "\x1a")) // The end-of-file mark of DOS.
      text.pop_back();
    unify_line_ends(text);

    if (const auto zero = std::find(text.begin(), text.end(), '\0'); zero != text.end())
      throw InputError(name + ":" + std::to_string(1 + std::count(text.begin(), zero, '\n')) +
                       ": a zero byte: the file is not text, or it mixes encodings");
    return text;
  }

  std::filesystem::path resolve_path(std::string_view name, const std::filesystem::path &base)
  {
    if (const char *home = std::getenv("HOME"); home && starts_with(name, "~/"))
      return home + std::string(name.substr(1));

    const std::filesystem::path literal = (name == "-" ? base / "." : base) / name;
    std::string with_slashes(name);
    std::replace(with_slashes.begin(), with_slashes.end(), '\\', '/');
    std::error_code ignored;
    return !exists(literal, ignored) && with_slashes != name ? base / with_slashes : literal;
  }

  std::string_view LineReader::next()
  {
    const std::string_view line = peek();
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    ++count;
    return line;
  }
} // namespace mlqs::detail
