#include "base/failures.h"
#include "base/text.h"
#include "input/data/grid_layout.h"
#include "input/data/map_readers.h"
#include "input/data/table_reader.h"
#include "input/entries.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// A line such as "ncols 6".
    struct EsriKeyword
    {
      explicit EsriKeyword(std::string_view text)
      {
        const std::string line = plain(trim(text.substr(0, longest_line)));
        const std::size_t end = std::min(line.find_first_of(" \t,;|=:"), line.size());
        const std::size_t start = std::min(line.find_first_not_of(" \t,;|=:", end), line.size());
        key = name_key(unquote(std::string_view(line).substr(0, end)));
        value = unquote(line.substr(start, line.find_last_not_of(" \t,;|") + 1 - start));
        if (const std::size_t mark = line.find_first_of(",;|", end); mark < start)
          separator = line[mark];
      }

      bool is_known() const
      {
        static const std::vector<std::string> keys{
            "ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
            "yllcenter", "cellsize", "dx",        "dy",        "nodatavalue"};
        return std::count(keys.begin(), keys.end(), key) > 0;
      }

      static constexpr std::size_t longest_line = 200;
      std::string key;
      std::string value;
      char separator = ' ';
    };

    class EsriGrid
    {
    public:
      EsriGrid(std::string_view text, const DataRequest &request)
          : request(request)
          , lines(text)
          , numbers(request.file)
      {
      }

      MeasuredField read()
      {
        read_header();
        const std::array<double, 2> counts{count("ncols"), count("nrows")};
        check_map_size(counts[0] * counts[1], request);
        MeasuredField field;
        field.file = request.file;
        for (std::size_t d = 0; d < 2; ++d)
        {
          const std::string axis(1, "xy"[d]);
          const double size = entry(one_of("cellsize", "d" + axis));
          if (!(size > 0))
            fail("the size of a cell must be positive");
          const std::string origin = one_of(axis + "llcorner", axis + "llcenter");
          const double lower = entry(origin) - (ends_with(origin, "center") ? size / 2 : 0);
          const double upper = lower + counts[d] * size;
          spread_evenly(field, d, lower, upper, static_cast<std::size_t>(counts[d]), true);
          extent.push_back(join({axis, "from", to_text(lower, 12), "to", to_text(upper, 12)}, " "));
        }

        const auto width = static_cast<std::size_t>(counts[0]),
                   height = static_cast<std::size_t>(counts[1]);
        const LineReader start = lines;
        field.values = values(width, height);
        if (numbers.settle(separator))
        {
          lines = start;
          field.values = values(width, height);
        }
        // The first row is the northernmost.
        for (std::size_t j = 0; j < height / 2; ++j)
          std::swap_ranges(&field.values[j * width], &field.values[j * width] + width,
                           &field.values[(height - 1 - j) * width]);
        return field;
      }

      /// For the log.
      std::vector<std::string> extent;

    private:
      [[noreturn]] void fail(const std::string &cause) const
      {
        throw InputError(request.file + ":" +
                         std::to_string(std::max<std::size_t>(lines.number(), 1)) + ": " + cause);
      }

      void read_header()
      {
        while (!lines.at_end())
        {
          const EsriKeyword line(lines.peek());
          if (!line.is_known() && !line.key.empty() && !is_comment(lines.peek()) && !header.empty())
            return;
          lines.next();
          if (!line.is_known())
            continue;
          separator = line.separator;
          std::string text = line.value;
          std::replace(text.begin(), text.end(), ',', '.');
          const std::optional<double> value = to_number(text);
          if (!value && !(line.key == "nodatavalue" && is_missing(text)))
            fail(in_quotes(line.value) + " after " + line.key + " is not a number");
          if (!header.emplace(line.key, value.value_or(NAN)).second)
            fail("the header has " + line.key + " twice");
        }
      }

      double entry(const std::string &key) const
      {
        if (header.count(key) == 0)
          fail("the header of this ESRI grid lacks " + key);
        return header.at(key);
      }

      std::string one_of(const std::string &usual, const std::string &other) const
      {
        if (header.count(usual) > 0 && header.count(other) > 0)
          fail("the header has both " + usual + " and " + other + "; keep one");
        return header.count(other) > 0 ? other : usual;
      }

      double count(const std::string &key) const
      {
        const double n = entry(key);
        if (n < 1 || n != std::floor(n))
          fail(key + " must be a positive whole number");
        return n;
      }

      bool is_no_data(double value) const
      {
        // The largest float is printed with more digits in one place than in another.
        return value == no_data ||
               (std::abs(no_data) > 1e30 && std::abs(value / no_data - 1) < 1e-5);
      }

      /// The format lets rows wrap anywhere.
      std::vector<double> values(std::size_t width, std::size_t height)
      {
        no_data = header.count("nodatavalue") > 0 ? header.at("nodatavalue") : no_data;
        const std::string announced = "the header announces " + std::to_string(height) +
                                      " rows of " + std::to_string(width) + " values";
        std::vector<double> result;
        Cells cells;
        bool are_all_columns = width != height && width > 1 && height > 1;
        while (!lines.at_end())
        {
          const std::string_view line = lines.next();
          split_cells(line, separator, cells);
          if (cells.empty() || is_comment(line))
            continue;
          are_all_columns = are_all_columns && cells.size() == height;
          if (result.size() + cells.size() > width * height)
            fail(announced + ", but there are more");
          for (const std::string_view cell : cells)
          {
            const std::optional<double> value = numbers.read(cell, lines.number());
            if (!value && !is_missing(cell))
              fail(in_quotes(cell) + " is not a finite number");
            result.push_back(value && !is_no_data(*value) ? *value : NAN);
          }
        }
        if (result.size() < width * height)
          fail(announced + ", but the file ends after " + std::to_string(result.size()) +
               " values");
        if (are_all_columns)
          fail(announced + ", but each row has " + std::to_string(height) +
               "; exchange ncols and nrows");
        return result;
      }

      const DataRequest &request;
      LineReader lines;
      TableNumbers numbers;
      std::map<std::string, double> header;
      char separator = ' ';
      /// The format's default.
      double no_data = -9999;
    };
  } // namespace

  bool is_esri_grid(std::string_view text)
  {
    std::size_t n_counts = 0;
    for (LineReader lines(text);
         !lines.at_end() && lines.number() < limits::title_lines && n_counts < 2;)
      if (const EsriKeyword line(lines.next());
          line.key == "ncols" || line.key == "nrows" || starts_with(line.key, "xllc"))
        ++n_counts;
    return n_counts == 2;
  }

  MeasuredField
  read_esri_grid(std::string_view text, const DataRequest &request, ReadingRecord &record)
  {
    EsriGrid grid(text, request);
    MeasuredField field = grid.read();
    if (request.dimension == 1 && !field.axes[1].empty())
      throw InputError(request.file + ": a map of several rows needs Dimension = 2 or 3");
    record_map(field, "an ESRI grid, whose cells span " + join(grid.extent, " and "), record);
    return field;
  }
} // namespace mlqs::detail
