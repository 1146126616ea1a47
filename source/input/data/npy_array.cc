#include "base/failures.h"
#include "base/text.h"
#include "input/data/grid_layout.h"
#include "input/data/map_readers.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace mlqs::detail
{
  namespace
  {
    /// NumPy refuses longer ones too.
    constexpr std::size_t longest_npy_header = 10000;

    std::uint64_t unsigned_from(std::string_view bytes, bool is_big_endian)
    {
      std::uint64_t bits = 0;
      for (std::size_t i = 0; i < bytes.size(); ++i)
        bits =
            bits << 8 | static_cast<unsigned char>(bytes[is_big_endian ? i : bytes.size() - 1 - i]);
      return bits;
    }

    /// `kind` is NumPy's letter for the type.
    double npy_number(std::uint64_t bits, char kind, std::size_t size)
    {
      if (kind == 'f' && size == sizeof(double))
      {
        double value = 0;
        std::memcpy(&value, &bits, sizeof value);
        return value;
      }
      if (kind == 'f')
      {
        const auto low = static_cast<std::uint32_t>(bits);
        float value = 0;
        std::memcpy(&value, &low, sizeof value);
        return value;
      }
      const std::uint64_t sign = std::uint64_t(1) << (8 * size - 1);
      return kind == 'i' && (bits & sign) != 0 ? -static_cast<double>(sign - (bits ^ sign))
                                               : static_cast<double>(bits);
    }

    /// What follows a key in the header, which is a dictionary in Python's syntax.
    std::string_view npy_entry(std::string_view header, std::string_view key)
    {
      const std::size_t colon = header.find(':', header.find(key));
      return colon == npos ? std::string_view() : trim(header.substr(colon + 1));
    }
  } // namespace

  bool is_npy_array(std::string_view bytes)
  {
    return starts_with(bytes, "\x93NUMPY");
  }

  MeasuredField
  read_npy_array(std::string_view bytes, const DataRequest &request, ReadingRecord &record)
  {
    const auto error = [&](const std::string &cause)
    { return InputError(request.file + ": " + cause); };
    const std::string damaged =
        "the header of this NumPy array is damaged; save it again with numpy.save";
    if (bytes.size() < 12 || bytes[6] < 1 || bytes[6] > 3)
      throw error(damaged);
    const std::size_t start = bytes[6] == 1 ? 10 : 12;
    const std::size_t length = unsigned_from(bytes.substr(8, start - 8), false);
    if (length > longest_npy_header || start + length > bytes.size())
      throw error(damaged);
    const std::string_view header = bytes.substr(start, length),
                           data = bytes.substr(start + length);

    const std::string_view type = npy_entry(header, "descr").substr(0, 5);
    const std::string_view order = npy_entry(header, "fortran_order"),
                           shape = npy_entry(header, "shape");
    const bool is_fortran = starts_with(order, "True");
    if (type.size() < 5 || !starts_with(shape, "(") || shape.find(')') == npos ||
        !(is_fortran || starts_with(order, "False")))
      throw error(damaged);
    if (type[4] != type[0] || std::string_view("<>|").find(type[1]) == npos || !is_digit(type[3]) ||
        std::string_view("f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 b1").find(type.substr(2, 2)) == npos)
      throw error("the array must hold floats of 32 or 64 bits, integers or booleans; save "
                  "array.astype(float)");
    const auto size = static_cast<std::size_t>(type[3] - '0');

    std::vector<double> extents;
    double n_values = 1;
    for (const std::string &part : split(shape.substr(1, shape.find(')') - 1), ","))
      if (!part.empty())
      {
        const double extent = to_number(part).value_or(0);
        if (extent < 1 || extent != std::floor(extent))
          throw error("the array is empty, or its shape is damaged");
        extents.insert(extents.begin(), extent);
        n_values *= extent;
      }
    check_map_size(n_values, request);
    if (extents.size() > request.dimension || extents.size() < std::min(request.dimension, 2U))
      throw error(
          "the array has " + std::to_string(extents.size()) + " axes, and Dimension is " +
          std::to_string(request.dimension) +
          "; it spans the box as [z,] y, x. Save a series as CSV, with a header such as 't,value'");

    MeasuredField field;
    field.file = request.file;
    const auto n = static_cast<std::size_t>(n_values);
    if (data.size() != n * size)
      throw error("the header announces " + std::to_string(n * size) +
                  " bytes of values, but there are " + std::to_string(data.size()));
    for (std::size_t d = 0; d < extents.size(); ++d)
      spread_evenly(field, d, request.lower_corner[d], request.upper_corner[d],
                    static_cast<std::size_t>(extents[d]), asks_for_cells(request));
    field.values.resize(n);
    const std::size_t nx = field.count(0), ny = field.count(1), nz = field.count(2);
    for (std::size_t i = 0; i < n; ++i)
    {
      const std::size_t from = is_fortran ? (i % nx * ny + i / nx % ny) * nz + i / (nx * ny) : i;
      const double value =
          npy_number(unsigned_from(data.substr(from * size, size), type[1] == '>'), type[2], size);
      field.values[i] = std::isfinite(value) ? value : NAN;
    }
    record_map(field, "an array, which spans the box with its first row at the least y", record);
    return field;
  }
} // namespace mlqs::detail
