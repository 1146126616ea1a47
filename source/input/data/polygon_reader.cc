#include "input/data/polygon_reader.h"

#include "base/text.h"
#include "input/data/table_reader.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// Whether the ends of one edge lie on both sides of the other's line, by more than round-off.
    bool straddles(const OutlineEdge &edge, const OutlineEdge &line)
    {
      const double dx = line[1][0] - line[0][0], dy = line[1][1] - line[0][1];
      const auto side = [&](const Coordinates &p)
      { return dx * (p[1] - line[0][1]) - dy * (p[0] - line[0][0]); };
      const auto [right, left] = std::minmax({side(edge[0]), side(edge[1])});
      const double rounding = 1e-9 * (dx * dx + dy * dy);
      return right < -rounding && left > rounding;
    }

    class CornerTable : TableReader
    {
    public:
      CornerTable(std::string_view text, const DataRequest &request)
          : TableReader(text, request)
      {
      }

      Polygon read(bool heeds_units)
      {
        find_columns();
        Samples samples = read_settled([this] { return corners(); });
        for (std::size_t d = 0; d < 2 && heeds_units && !titles[d].empty(); ++d)
          convert_axis(samples, d, titles[d],
                       columns[d] < unit_cells.size() ? unit_cells[columns[d]] : "", header_number);
        polygon.warnings = samples.warnings;
        join_corners(samples.rows);
        refuse_crossings();
        return std::move(polygon);
      }

    private:
      static bool is_corner(std::string_view line)
      {
        Cells words;
        split_cells(line, separator_of(line), words);
        return !is_comment(line) && std::count_if(words.begin(), words.end(), is_numeric) >= 2;
      }

      /// Leaves `lines` at the first corner.
      void find_columns()
      {
        std::optional<TableHeader> header;
        for (LineReader ahead = lines; !ahead.at_end() && ahead.number() <= limits::title_lines;)
          if (const std::string_view line = ahead.next(); header && is_corner(line))
            break;
          else if (line.size() < 100 * limits::data_columns)
            if (const auto found = TableHeader::from_line(line);
                found && !found->find("x").empty() && !found->find("y").empty() &&
                (!header || !is_comment(line) || is_comment(header_line)))
            {
              header = found;
              header_line = line;
              lines = ahead;
            }
        header_number = lines.number();
        if (!is_corner(lines.peek()) && !is_comment(lines.peek()))
          split_cells(lines.peek(), separator_of(lines.peek()), unit_cells);
        for (; !is_corner(lines.peek()); lines.next())
          if (lines.at_end() || lines.number() > limits::title_lines)
            fail("there are no corners; give a header 'x,y', and then a corner in each row");
          else if (split_cells(lines.peek(), separator_of(lines.peek()), cells);
                   cells.size() > 1 && !is_comment(lines.peek()) &&
                   std::any_of(cells.begin(), cells.begin() + 2, is_numeric) && header)
            fail("a corner needs two numbers, x and y", lines.number() + 1);

        separator = separator_of(lines.peek());
        split_cells(lines.peek(), separator, cells);
        if (!header && cells.size() != 2)
          fail("without a header, a polygon has two columns; put a line such as 'x,y,z', with a "
               "name for each column, above the corners",
               lines.number() + 1);
        if (!header)
          return;
        header->fit_to(cells.size(), header_line);
        width = header->titles.size();
        for (std::size_t d = 0; d < 2; ++d)
        {
          const std::vector<std::size_t> found = header->find(d == 0 ? "x" : "y");
          if (found.size() != 1)
            fail("the header must name one column x and one column y");
          columns[d] = found[0];
          titles[d] = header->titles[found[0]];
        }
      }

      Samples corners()
      {
        Samples samples;
        while (next_row())
        {
          check_width(width);
          if (samples.rows.size() == limits::polygon_corners)
            fail("the polygon has more than the limit of " +
                 std::to_string(limits::polygon_corners) + " corners; simplify it");
          Sample &corner = samples.rows.emplace_back();
          corner.line = lines.number();
          corner.place = {number(columns[0], "x"), number(columns[1], "y"), 0, 0};
          if (std::isnan(corner.place[0] + corner.place[1]))
            fail("a corner needs two numbers, x and y. To start another ring, repeat the first "
                 "corner of this one");
        }
        return samples;
      }

      void join_corners(const std::vector<Sample> &rows)
      {
        const auto point = [&](std::size_t i) {
          return Coordinates{rows[i].place[0], rows[i].place[1], 0};
        };
        for (std::size_t first = 0, i = 0; first < rows.size(); first = i)
        {
          const std::size_t n_before = polygon.edges.size();
          for (bool is_closed = false; !is_closed && i < rows.size(); ++i)
            if (const Coordinates next = point(i + 1 < rows.size() ? i + 1 : first);
                next != point(i))
            {
              polygon.edges.push_back({point(i), next});
              edge_lines.push_back(rows[i].line);
              is_closed = next == point(first);
            }
          if (polygon.edges.size() < n_before + 3)
            fail("the ring that starts here has fewer than three corners", rows[first].line);
          while (i < rows.size() && point(i) == point(first))
            ++i;
        }
        if (polygon.edges.empty())
          fail("there are no corners");
      }

      /// A sweep along x.
      void refuse_crossings() const
      {
        const std::vector<OutlineEdge> &edges = polygon.edges;
        const auto left = [&](std::size_t i) { return std::min(edges[i][0][0], edges[i][1][0]); };
        std::vector<std::size_t> order(edges.size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(),
                  [&](std::size_t a, std::size_t b) { return left(a) < left(b); });
        for (auto a = order.begin(); a != order.end(); ++a)
        {
          const double right = std::max(edges[*a][0][0], edges[*a][1][0]);
          for (auto b = a + 1; b != order.end() && left(*b) < right; ++b)
            if (straddles(edges[*a], edges[*b]) && straddles(edges[*b], edges[*a]))
              fail("the edge from this corner crosses that from line " +
                       std::to_string(edge_lines[std::min(*a, *b)]) +
                       ". List the corners in their order along the outline, and repeat the first "
                       "corner of each ring at its end",
                   edge_lines[std::max(*a, *b)]);
        }
      }

      std::array<std::size_t, 2> columns{0, 1};
      std::array<std::string, 2> titles;
      Cells unit_cells;
      std::size_t header_number = 0;
      std::size_t width = 2;
      Polygon polygon;
      std::vector<std::size_t> edge_lines;
    };
  } // namespace

  Polygon read_polygon(std::string_view text, const DataRequest &request, bool heeds_units)
  {
    return CornerTable(text, request).read(heeds_units);
  }
} // namespace mlqs::detail
