#include "input/data/stl_reader.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/text_file.h"
#include "problem/input_limits.h"

#include <assimp/Importer.hpp>
#include <assimp/scene.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::size_t stl_header_bytes = 84, stl_facet_bytes = 50;

    /// What the header of a binary file promises.
    std::size_t promised_facets(std::string_view bytes)
    {
      std::size_t count = 0;
      for (std::size_t k = 1; k <= 4 && bytes.size() >= stl_header_bytes; ++k)
        count = count << 8U | static_cast<unsigned char>(bytes[stl_header_bytes - k]);
      return count;
    }

    bool has_binary_size(std::string_view bytes)
    {
      return bytes.size() == stl_header_bytes + stl_facet_bytes * promised_facets(bytes);
    }

    /// A binary file may start with "solid" too. But below 2^24 facets its count ends in a zero
    /// byte, which text has only if it is UTF-16 or UTF-32, and then all along.
    bool is_binary_stl(std::string_view bytes)
    {
      if (has_binary_size(bytes))
        return true;
      const std::string_view start = bytes.substr(0, 4096);
      std::array<std::size_t, 2> zeros{};
      for (std::size_t i = 0; i < start.size(); ++i)
        zeros[i % 2] += start[i] == 0 ? 1 : 0;
      return zeros[0] + zeros[1] > 0 && 20 * std::max(zeros[0], zeros[1]) < 9 * start.size();
    }

    void check_facet_count(std::size_t count, const std::string &file)
    {
      if (count > limits::facets)
        throw InputError(file + ": the part has more than the limit of " +
                         std::to_string(limits::facets) + " triangles; export it more coarsely");
    }

    /// Single precision turns a face at 0.7 into one at 0.699999988. This gives 0.7 again.
    double shortest_decimal(float value)
    {
      std::array<char, 32> digits{};
      double result = value;
      std::from_chars(digits.begin(), std::to_chars(digits.begin(), digits.end(), value).ptr,
                      result);
      return result;
    }

    std::vector<Facet> binary_facets(std::string_view bytes, const std::string &file)
    {
      const std::size_t count = promised_facets(bytes);
      const std::size_t size = stl_header_bytes + stl_facet_bytes * count;
      // Some programs pad the file, by less than a facet.
      if (bytes.size() < size || bytes.size() >= size + stl_facet_bytes)
        throw InputError(file + ": as binary STL of " + std::to_string(count) +
                         " triangles the file should have " + std::to_string(size) +
                         " bytes, but it has " + std::to_string(bytes.size()) +
                         ". It is cut short or damaged; export it again");
      check_facet_count(count, file);
      if (count == 0)
        return {};
      // The title is free text, and could make Assimp take the file for another format.
      std::string untitled(bytes.substr(0, size));
      std::fill_n(untitled.begin(), stl_header_bytes - 4, ' ');
      Assimp::Importer importer;
      const aiScene *scene = importer.ReadFileFromMemory(untitled.data(), size, 0, "stl");
      if (!scene || scene->mNumMeshes != 1 || scene->mMeshes[0]->mNumVertices != 3 * count)
        throw InputError(file + ": the binary STL is damaged; export it again. " +
                         importer.GetErrorString());

      std::vector<Facet> facets(count);
      for (std::size_t i = 0; i < 3 * count; ++i)
        for (unsigned int d = 0; d < 3; ++d)
        {
          const float value = scene->mMeshes[0]->mVertices[i][d];
          if (!std::isfinite(value))
            throw InputError(file + ": triangle " + std::to_string(i / 3 + 1) +
                             " has a corner that is not finite; export the part again");
          facets[i / 3][i % 3][d] = shortest_decimal(value);
        }
      return facets;
    }

    std::string_view take_stl_word(std::string_view &line)
    {
      line = trim(line);
      const auto end =
          std::find_if(line.begin(), line.end(), [](char c) { return c == ' ' || c == '\t'; });
      const std::string_view word = line.substr(0, end - line.begin());
      line.remove_prefix(word.size());
      return word;
    }

    /// Programs that follow the locale write decimal commas.
    std::optional<double> stl_number(std::string_view word)
    {
      if (const std::optional<double> number = to_number(word))
        return number;
      std::string text = plain(word);
      std::replace(text.begin(), text.end(), ',', '.');
      return to_number(text);
    }

    /// Assimp would round these to single precision, and pass over a bad line in silence.
    std::vector<Facet> text_facets(std::string_view text, const std::string &file)
    {
      std::vector<Facet> facets;
      LineReader lines(text);
      const auto fail = [&](const std::string &cause)
      { throw InputError(file + ":" + std::to_string(lines.number()) + ": " + cause); };
      std::size_t n_corners = 3;
      std::string respaced;
      while (!lines.at_end())
      {
        std::string_view line = lines.next();
        if (std::any_of(line.begin(), line.end(), [](unsigned char c) { return c > 127; }))
          line = respaced = plain(line);
        const std::string word = lower_case(take_stl_word(line));
        if (word == "vertex")
        {
          if (n_corners == 3)
            fail("this vertex belongs to no facet; each has three");
          for (double &coordinate : facets.back()[n_corners++])
            if (const std::optional<double> number = stl_number(take_stl_word(line)))
              coordinate = *number;
            else
              fail("a vertex needs three finite numbers");
          if (!trim(line).empty())
            fail("a vertex has three numbers, but " + in_quotes(trim(line)) + " follows");
        }
        else if (word == "facet")
        {
          if (n_corners != 3)
            fail("the facet above has fewer than three vertices");
          check_facet_count(facets.size() + 1, file);
          facets.emplace_back();
          n_corners = 0;
        }
        else if (!word.empty() && word[0] != '#' && word != "outer" && word != "solid" &&
                 word != "color" && !starts_with(word, "end"))
          fail(in_quotes(word) + " is no keyword of STL; export the part as STL again");
      }
      if (n_corners != 3)
        fail("the file ends within a facet; export the part again");
      return facets;
    }

    /// Makes corners that differ by round-off equal, as at the seam of a surface of revolution.
    /// Returns the number of the vertex at each corner.
    std::vector<std::uint32_t> weld(std::vector<Facet> &facets)
    {
      const auto [lower, upper] = bounds_of(facets);
      const double tolerance =
          1e-9 * std::max({upper[0] - lower[0], upper[1] - lower[1], upper[2] - lower[2]});
      struct Corner
      {
        Coordinates point;
        std::uint32_t index;
      };
      std::vector<Corner> corners(3 * facets.size());
      for (std::uint32_t i = 0; i < corners.size(); ++i)
        corners[i] = {facets[i / 3][i % 3], i};

      // Each run that agrees in the coordinates so far is sorted by the next.
      std::vector<bool> starts_run(corners.size() + 1);
      starts_run.front() = starts_run.back() = true;
      const auto at = [&](std::size_t i) { return corners.data() + i; };
      for (std::size_t d = 0; d < 3; ++d)
        for (std::size_t begin = 0, end = 1; end <= corners.size(); ++end)
          if (starts_run[end])
          {
            std::sort(at(begin), at(end),
                      [d](const Corner &a, const Corner &b) { return a.point[d] < b.point[d]; });
            for (++begin; begin < end; ++begin)
              starts_run[begin] = corners[begin].point[d] - corners[begin - 1].point[d] > tolerance;
          }

      std::vector<std::uint32_t> vertices(corners.size());
      for (std::uint32_t i = 0, first = 0; i < corners.size(); ++i)
      {
        first = starts_run[i] ? i : first;
        const std::uint32_t index = corners[i].index;
        vertices[index] = corners[first].index;
        facets[index / 3][index % 3] = corners[first].point;
      }
      return vertices;
    }

    /// Throws unless each edge has an even number of facets. Returns whether half of them run
    /// along it in each direction.
    bool check_closed(std::vector<Facet> &facets, const std::string &file)
    {
      const std::vector<std::uint32_t> vertices = weld(facets);
      // The lesser vertex, the greater one, and in the last bit the direction.
      std::vector<std::uint64_t> edges;
      edges.reserve(vertices.size());
      for (std::size_t i = 0; i < vertices.size(); ++i)
        if (const std::uint64_t a = vertices[i], b = vertices[i % 3 == 2 ? i - 2 : i + 1]; a != b)
          edges.push_back(std::min(a, b) << 32U | std::max(a, b) << 1U | (a < b ? 1U : 0U));
      std::sort(edges.begin(), edges.end());

      bool is_oriented = true;
      std::size_t n_open = 0;
      std::uint64_t example = 0;
      for (std::size_t i = 0; i < edges.size();)
      {
        const std::uint64_t edge = edges[i] / 2;
        int balance = 0;
        for (; i < edges.size() && edges[i] / 2 == edge; ++i)
          balance += edges[i] % 2 == 0 ? 1 : -1;
        is_oriented = is_oriented && balance == 0;
        if (balance % 2 != 0 && n_open++ == 0)
          example = edge;
      }
      const auto place = [&](std::uint64_t i) { return point_text(facets[i / 3][i % 3], 3); };
      if (n_open > 0)
        throw InputError(
            file + ": the surface is not closed, so it has no inside: " + std::to_string(n_open) +
            " edges lack a triangle on one side, as that from " + place(example >> 31U) + " to " +
            place(example % (1U << 31U)) +
            ". Export the part as a solid body, or close the holes with a tool such "
            "as MeshLab or ADMesh");
      return is_oriented;
    }
  } // namespace

  bool looks_like_stl(std::string_view bytes)
  {
    const std::string start = lower_case(bytes.substr(0, 1000));
    return (has_binary_size(bytes) && promised_facets(bytes) > 0) ||
           (starts_with(trim(start), "solid") && start.find("facet normal") != npos);
  }

  StlSurface read_stl(std::string_view bytes, const std::string &file)
  {
    StlSurface surface{is_binary_stl(bytes) ? binary_facets(bytes, file)
                                            : text_facets(decode(bytes, file), file)};
    if (surface.facets.empty())
      throw InputError(file + ": the file has no triangles; export the part as STL again");
    surface.is_oriented = check_closed(surface.facets, file);
    return surface;
  }
} // namespace mlqs::detail
