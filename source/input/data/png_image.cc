#include "base/failures.h"
#include "base/text.h"
#include "input/data/grid_layout.h"
#include "input/data/map_readers.h"

#include <png.h>

#include <cmath>
#include <cstring>

namespace mlqs::detail
{
  namespace
  {
    /// Gives the samples as they are stored. libpng's simplified interface would apply a gamma.
    class PngDecoder
    {
    public:
      explicit PngDecoder(std::string_view bytes)
          : rest(bytes)
          , png(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning))
          , info(png_create_info_struct(png))
      {
        png_set_read_fn(png, this, on_read);
      }

      ~PngDecoder() { png_destroy_read_struct(&png, &info, nullptr); }
      PngDecoder(const PngDecoder &) = delete;
      PngDecoder &operator=(const PngDecoder &) = delete;

      // These return false after an error, from which libpng jumps back. So nothing in them may
      // need a destructor.
      bool read_header()
      {
        if (!info)
          throw std::bad_alloc();
        if (setjmp(png_jmpbuf(png)))
          return false;
        png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
        png_read_info(png, info);
        width = png_get_image_width(png, info);
        height = png_get_image_height(png, info);
        png_set_expand_16(png);
        png_set_interlace_handling(png);
        png_read_update_info(png, info);
        n_channels = png_get_channels(png, info);
        return true;
      }

      /// Each sample has two bytes, the higher first.
      bool read_rows(png_bytep *rows)
      {
        if (setjmp(png_jmpbuf(png)))
          return false;
        png_read_image(png, rows);
        png_read_end(png, nullptr);
        return true;
      }

      std::size_t width = 0, height = 0, n_channels = 0;
      std::string error;

    private:
      static void on_error(png_structp png, png_const_charp message)
      {
        static_cast<PngDecoder *>(png_get_error_ptr(png))->error = message;
        png_longjmp(png, 1);
      }

      static void on_warning(png_structp, png_const_charp) {}

      static void on_read(png_structp png, png_bytep target, std::size_t n)
      {
        std::string_view &rest = static_cast<PngDecoder *>(png_get_io_ptr(png))->rest;
        if (n > rest.size())
          png_error(png, "the file ends too early");
        std::memcpy(target, rest.data(), n);
        rest.remove_prefix(n);
      }

      std::string_view rest;
      png_structp png;
      png_infop info;
    };
  } // namespace

  bool is_png_image(std::string_view bytes)
  {
    return starts_with(bytes, "\x89PNG");
  }

  MeasuredField
  read_png_image(std::string_view bytes, const DataRequest &request, ReadingRecord &record)
  {
    PngDecoder image(bytes);
    const auto require = [&](bool is_sound)
    {
      if (!is_sound)
        throw InputError(request.file + ": the PNG is damaged: " + image.error);
    };
    require(image.read_header());
    const std::size_t width = image.width, height = image.height, n_channels = image.n_channels;
    check_map_size(static_cast<double>(width) * static_cast<double>(height), request);
    if (request.dimension == 1 && height > 1)
      throw InputError(request.file + ": an image of several rows needs Dimension = 2 or 3");

    // The first row of an image is on top.
    std::vector<png_byte> samples(2 * n_channels * width * height);
    std::vector<png_bytep> rows(height);
    for (std::size_t j = 0; j < height; ++j)
      rows[j] = &samples[2 * n_channels * width * (height - 1 - j)];
    require(image.read_rows(rows.data()));

    MeasuredField field;
    field.file = request.file;
    for (std::size_t d = 0; d < 2; ++d)
      spread_evenly(field, d, request.lower_corner[d], request.upper_corner[d],
                    d == 0 ? width : height, true);
    field.values.resize(width * height);
    bool has_colour = false;
    for (std::size_t i = 0; i < field.values.size(); ++i)
    {
      const auto channel = [&](std::size_t c)
      {
        const png_byte *const sample = &samples[2 * (n_channels * i + c)];
        return (256 * sample[0] + sample[1]) / 65535.;
      };
      double &value = field.values[i] = channel(0);
      if (n_channels % 2 == 0 && channel(n_channels - 1) < 0.5)
        value = NAN;
      else if (n_channels >= 3 && (channel(1) != value || channel(2) != value))
      {
        has_colour = true;
        value = 0.2126 * value + 0.7152 * channel(1) + 0.0722 * channel(2); // The luma of sRGB.
      }
    }
    record_map(field,
               "an image, which fills the box: black is 0, white 1, and a transparent pixel a gap",
               record);
    if (has_colour)
      record.warnings.push_back(request.file +
                                ": the image has colours, of which only the brightness is read. A "
                                "colour scale is not undone by that; save the image in greys");
    return field;
  }
} // namespace mlqs::detail
