#include "output/vtk/drawn_mesh.h"

#include "base/parallel.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// A length, twice a triangle's area or six times a tetrahedron's volume, with its sign.
    double signed_volume(std::array<Coordinates, 4> p, unsigned int dimension)
    {
      for (unsigned int k = 1; k <= dimension; ++k)
        for (unsigned int d = 0; d < 3; ++d)
          p[k][d] -= p[0][d];
      if (dimension == 1)
        return p[1][0];
      const auto cross = [&p](unsigned int a, unsigned int b)
      { return p[1][a] * p[2][b] - p[1][b] * p[2][a]; };
      return dimension == 2 ? cross(0, 1)
                            : cross(0, 1) * p[3][2] + cross(1, 2) * p[3][0] + cross(2, 0) * p[3][1];
    }

    /// The point at this fraction of the way from one corner of the unit cube to another.
    Coordinates between(unsigned int from, unsigned int to, double fraction)
    {
      Coordinates unit{};
      for (unsigned int d = 0; d < 3; ++d)
        unit[d] = (1 - fraction) * (from >> d & 1U) + fraction * (to >> d & 1U);
      return unit;
    }
  } // namespace

  /// Sorts the cells into whole, cut and void ones, and clips those that are cut. While it works,
  /// a simplex names a node by its number, and cut point k by the number of nodes plus k.
  class DrawnMesh::Cutter
  {
  public:
    Cutter(DrawnMesh &mesh, const Case &problem)
        : mesh(mesh)
        , domain(problem.mesh.domain)
        , has_inner_centre(mesh.n_box_cells())
        , is_clipped(mesh.nodes.size())
    {
      for_each_part({0, mesh.n_cells(1) * mesh.n_cells(2)}, problem.solver.n_threads,
                    [this](Range rows) { test_centres(rows); });
      for (std::size_t k = 0, cell = 0; k < mesh.n_cells(2); ++k)
        for (std::size_t j = 0; j < mesh.n_cells(1); ++j)
          for (std::size_t i = 0, node = mesh.first_node(cell); i < mesh.n_cells(0);
               ++i, ++cell, ++node)
            if (has_values(node) && is_near_edge({i, j, k}, cell))
              clip_cell(node);
            else if (has_values(node) && has_inner_centre[cell] != 0)
              mesh.whole_cells.push_back(node);
      if (mesh.dimension == 3)
        split_neighbours_of_cut_cells();
      number_points();
    }

  private:
    void test_centres(Range rows)
    {
      RowEvaluator evaluator(domain);
      const std::size_t n = mesh.n_cells(0);
      std::array<std::vector<double>, 3> centres;
      centres.fill(std::vector<double>(n));
      for (std::size_t row = rows.begin; row < rows.end; ++row)
      {
        const std::size_t first = mesh.first_node(row * n);
        const bool is_mapped = !mesh.nodes.mapped.empty();
        for (std::size_t i = 0; i < (is_mapped ? n : 1); ++i)
        {
          const Coordinates centre = mesh.position(first + i, {0.5, 0.5, 0.5});
          for (unsigned int d = 0; d < 3; ++d)
            centres[d][i] = centre[d];
        }
        PointRow points{n, {centres[0].data(), centres[1].data(), centres[2].data()}};
        if (!is_mapped)
        {
          for (std::size_t i = 0; i < n; ++i)
            centres[0][i] = (mesh.nodes.axes[0][i] + mesh.nodes.axes[0][i + 1]) / 2;
          points.coordinates = {centres[0].data(), centres[1][0], centres[2][0]};
        }
        const RowValues values = evaluator.unchecked(points);
        for (std::size_t i = 0; i < n; ++i)
          has_inner_centre[row * n + i] = values[i] != 0 ? 1 : 0;
      }
    }

    bool has_values(std::size_t cell) const
    {
      const std::vector<bool> &has_value = mesh.nodes.has_value;
      for (unsigned int k = 0; k < mesh.n_corners() && !has_value.empty(); ++k)
        if (!has_value[cell + mesh.corner_offsets[k]])
          return false;
      return true;
    }

    /// A neighbour's centre lies on the other side of the cut, or a neighbour is unknown.
    bool is_near_edge(const std::array<std::size_t, 3> &index, std::size_t cell) const
    {
      for (unsigned int d = 0; d < mesh.dimension; ++d)
        if (index[d] == 0 || index[d] + 1 == mesh.n_cells(d))
          return true;
      const std::size_t row = mesh.dimension > 1 ? mesh.n_cells(0) : 0,
                        layer = mesh.dimension == 3 ? row * mesh.n_cells(1) : 0;
      for (const std::size_t z : {cell - layer, cell, cell + layer})
        for (const std::size_t y : {z - row, z, z + row})
          if (has_inner_centre[y - 1] + has_inner_centre[y] + has_inner_centre[y + 1] !=
              3 * has_inner_centre[cell])
            return true;
      return false;
    }

    /// Tests a place moved slightly into its cell, so that a boundary on a mesh line cuts nothing.
    bool is_inside(std::size_t cell, Coordinates unit) const
    {
      for (double &coordinate : unit)
        coordinate = std::clamp(coordinate, 1e-6, 1 - 1e-6);
      return domain.unchecked(mesh.position(cell, unit)) != 0;
    }

    /// Where the cut crosses the line from an inner corner of a cell to an outer one.
    std::size_t crossing(std::size_t cell, unsigned int inner, unsigned int outer)
    {
      const std::size_t from = cell + mesh.corner_offsets[inner],
                        to = cell + mesh.corner_offsets[outer];
      const auto [known, is_new] = crossings.try_emplace({from, to});
      if (!is_new)
        return known->second;
      double low = 0, high = 1;
      while (high - low > 2e-5)
        (is_inside(cell, between(inner, outer, (low + high) / 2)) ? low : high) = (low + high) / 2;
      if (low == 0 || high == 1)
        return known->second = low == 0 ? from : to;
      mesh.cut_points.push_back({cell, between(inner, outer, low), from});
      return known->second = mesh.nodes.size() + mesh.cut_points.size() - 1;
    }

    /// Splits the cell into the simplices that share its diagonal, and clips each.
    void clip_cell(std::size_t cell)
    {
      std::array<bool, 8> inside{};
      for (unsigned int k = 0; k < mesh.n_corners(); ++k)
        inside[k] = is_inside(cell, between(k, k, 0));
      if (std::count(inside.begin(), inside.end(), true) == mesh.n_corners())
        return mesh.whole_cells.push_back(cell);

      const std::size_t n_before = mesh.n_simplices();
      std::array<unsigned int, 3> path{1, 2, 4};
      do
      {
        std::vector<unsigned int> inner, outer;
        for (unsigned int k = 0, corner = 0; k <= mesh.dimension; corner |= path[k++ % 3])
          (inside[corner] ? inner : outer).push_back(corner);
        if (!inner.empty())
          add_paths(cell, inner, outer, 0, 0, {});
      } while (std::next_permutation(path.begin(), path.begin() + mesh.dimension));
      if (mesh.n_simplices() > n_before)
        is_clipped[cell] = true;
    }

    /// A viewer takes a quadrilateral that meets two triangles for a surface.
    void split_neighbours_of_cut_cells()
    {
      std::vector<std::size_t> still_whole;
      for (const std::size_t cell : mesh.whole_cells)
      {
        // No cell starts at the last node of a line, so an offset that wraps around finds none.
        std::array<bool, 6> meets_triangles{};
        for (std::size_t d = 0; d < 3; ++d)
        {
          const std::size_t stride = mesh.corner_offsets[1U << d];
          meets_triangles[2 * d] = cell >= stride && is_clipped[cell - stride];
          meets_triangles[2 * d + 1] = is_clipped[cell + stride];
        }
        if (meets_triangles == std::array<bool, 6>{})
          still_whole.push_back(cell);
        else
          split_at_centre(cell, meets_triangles);
      }
      mesh.whole_cells = std::move(still_whole);
    }

    /// Each face carries a pyramid, or two tetrahedra with the diagonal that clip_cell() takes.
    void split_at_centre(std::size_t cell, const std::array<bool, 6> &meets_triangles)
    {
      const std::size_t centre = mesh.nodes.size() + mesh.cut_points.size();
      mesh.cut_points.push_back({cell, {0.5, 0.5, 0.5}, cell});
      for (unsigned int face = 0; face < meets_triangles.size(); ++face)
      {
        const auto stride = [&](unsigned int turn)
        { return mesh.corner_offsets[1U << (face / 2 + turn) % 3]; };
        const std::size_t low = cell + face % 2 * stride(0), high = low + stride(1) + stride(2);
        std::size_t left = low + stride(1), right = low + stride(2);
        if (meets_triangles[face])
        {
          add_simplex(cell, {low, left, high, centre});
          add_simplex(cell, {low, right, high, centre});
          continue;
        }
        if (volume_of({low, left, high, centre}) < 0)
          std::swap(left, right);
        mesh.pyramids.insert(mesh.pyramids.end(), {low, left, high, right, centre});
        mesh.cells_of_pyramids.push_back(cell);
      }
    }

    /// The clipped simplex has a corner for each pair (i, j): inner corner i itself for j = 0, else
    /// the crossing from it to outer corner j. Each path from the first pair to the last that
    /// raises i or j by one at a time is a simplex, and together they fill it.
    void add_paths(std::size_t cell,
                   const std::vector<unsigned int> &inner,
                   const std::vector<unsigned int> &outer,
                   std::size_t i,
                   std::size_t j,
                   std::array<std::size_t, 4> points)
    {
      points[i + j] =
          j == 0 ? cell + mesh.corner_offsets[inner[i]] : crossing(cell, inner[i], outer[j - 1]);
      if (i + j == mesh.dimension)
        add_simplex(cell, points);
      if (i + 1 < inner.size())
        add_paths(cell, inner, outer, i + 1, j, points);
      if (j < outer.size())
        add_paths(cell, inner, outer, i, j + 1, points);
    }

    double volume_of(const std::array<std::size_t, 4> &points) const
    {
      std::array<Coordinates, 4> positions{};
      for (unsigned int k = 0; k <= mesh.dimension; ++k)
      {
        if (std::count(points.begin(), points.begin() + k, points[k]) > 0)
          return 0;
        const CutPoint *cut = points[k] < mesh.nodes.size()
                                  ? nullptr
                                  : &mesh.cut_points[points[k] - mesh.nodes.size()];
        positions[k] = cut ? mesh.position(cut->cell, cut->unit) : mesh.nodes.point(points[k]);
      }
      return signed_volume(positions, mesh.dimension);
    }

    void add_simplex(std::size_t cell, std::array<std::size_t, 4> points)
    {
      const double volume = volume_of(points);
      if (volume == 0)
        return;
      if (volume < 0)
        std::swap(points[0], points[1]);
      mesh.simplices.insert(mesh.simplices.end(), points.begin(),
                            points.begin() + mesh.dimension + 1);
      mesh.cells_of_simplices.push_back(cell);
    }

    void number_points()
    {
      const std::size_t n_nodes = mesh.nodes.size();
      std::vector<bool> is_used(n_nodes + mesh.cut_points.size());
      for (const std::size_t cell : mesh.whole_cells)
        for (unsigned int k = 0; k < mesh.n_corners(); ++k)
          is_used[cell + mesh.corner_offsets[k]] = true;
      for (const std::vector<std::size_t> *points : {&mesh.simplices, &mesh.pyramids})
        for (const std::size_t point : *points)
          is_used[point] = true;

      std::vector<CutPoint> kept_cuts;
      mesh.point_of_node.resize(is_used.size());
      for (std::size_t i = 0; i < is_used.size(); ++i)
      {
        mesh.point_of_node[i] = mesh.kept_nodes.size() + kept_cuts.size();
        if (is_used[i] && i < n_nodes)
          mesh.kept_nodes.push_back(i);
        else if (is_used[i])
          kept_cuts.push_back(mesh.cut_points[i - n_nodes]);
      }
      mesh.cut_points = std::move(kept_cuts);
      for (std::vector<std::size_t> *points : {&mesh.simplices, &mesh.pyramids})
        for (std::size_t &point : *points)
          point = mesh.point_of_node[point];
    }

    DrawnMesh &mesh;
    const Formula &domain;
    std::vector<std::uint8_t> has_inner_centre;
    /// By the lowest node of the cell.
    std::vector<bool> is_clipped;
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> crossings;
  };

  DrawnMesh::DrawnMesh(const Case &problem, const Nodes &nodes)
      : dimension(problem.mesh.is_strip ? 1 : problem.dimension)
      , nodes(nodes)
      , is_cut(problem.mesh.is_cut())
  {
    for (unsigned int k = 0; k < n_corners(); ++k)
      corner_offsets[k] =
          (k & 1U) + (k >> 1 & 1U) * nodes.axes[0].size() + (k >> 2) * nodes.plane_size();
    if (n_box_cells() == 0)
      return;

    std::array<Coordinates, 4> corners{};
    for (unsigned int k = 0; k <= dimension; ++k)
      corners[k] = position(first_node(n_box_cells() / 2), between(0, 1U << k >> 1, 0.5));
    const unsigned int mirror = signed_volume(corners, dimension) < 0 ? 1 : 0;
    constexpr std::array<unsigned int, 8> vtk_order{0, 1, 3, 2, 4, 5, 7, 6};
    for (unsigned int k = 0; k < n_corners(); ++k)
      vtk_offsets[k] = corner_offsets[vtk_order[k] ^ mirror];
    if (is_cut)
      const Cutter cutter(*this, problem);
  }

  std::size_t DrawnMesh::n_cells(unsigned int direction) const
  {
    if (direction < 2)
      return nodes.axes[direction].size() - 1;
    return dimension < 3 ? 1 : std::max<std::size_t>(nodes.planes.size(), 1) - 1;
  }

  std::size_t DrawnMesh::first_node(std::size_t cell) const
  {
    const std::size_t row = cell / n_cells(0);
    return cell % n_cells(0) + nodes.axes[0].size() * (row + row / n_cells(1));
  }

  std::size_t DrawnMesh::origin_of(std::size_t cell) const
  {
    if (cell < n_whole_cells())
      return is_cut ? whole_cells[cell] : first_node(cell);
    cell -= n_whole_cells();
    return cell < n_simplices() ? cells_of_simplices[cell]
                                : cells_of_pyramids[cell - n_simplices()];
  }

  double DrawnMesh::shape_value(unsigned int corner, const Coordinates &unit) const
  {
    double value = 1;
    for (unsigned int d = 0; d < dimension; ++d)
      value *= (corner >> d & 1U) != 0 ? unit[d] : 1 - unit[d];
    return value;
  }

  Coordinates DrawnMesh::position(std::size_t cell, const Coordinates &unit) const
  {
    // Offsets from the lowest corner keep their digits far from the origin.
    const Coordinates lowest = nodes.point(cell);
    Coordinates offset{};
    const bool is_mapped = !nodes.mapped.empty();
    for (unsigned int k = is_mapped ? 1 : n_corners() - 1; k < n_corners(); ++k)
    {
      const Coordinates corner = nodes.point(cell + corner_offsets[k]);
      for (unsigned int d = 0; d < dimension; ++d)
        offset[d] += (is_mapped ? shape_value(k, unit) : unit[d]) * (corner[d] - lowest[d]);
    }
    return {lowest[0] + offset[0], lowest[1] + offset[1], lowest[2] + offset[2]};
  }

  Coordinates DrawnMesh::position(std::size_t point) const
  {
    const CutPoint *const cut =
        point < n_kept_nodes() ? nullptr : &cut_points[point - n_kept_nodes()];
    const Coordinates place = cut ? position(cut->cell, cut->unit) : nodes.point(node_of(point));
    return dimension == 1 ? Coordinates{place[0], 0, 0} : place;
  }

  double DrawnMesh::interpolate(const std::vector<double> &field, const CutPoint &point) const
  {
    double value = 0;
    for (unsigned int k = 0; k < n_corners(); ++k)
      value += shape_value(k, point.unit) * field[point.cell + corner_offsets[k]];
    return value;
  }

  bool DrawnMesh::needs_double_precision() const
  {
    // Rounding may move a point by this share of an edge.
    constexpr double tolerance = 2.5e-4;
    const auto spoils = [](double largest, double length)
    {
      return largest * FLT_EPSILON / 2 > tolerance * length || largest > 1e30 ||
             (length > 0 && length < 1e-30);
    };

    bool is_spoilt = is_cut;
    for (unsigned int d = 0; d < dimension; ++d)
    {
      const std::vector<double> &axis = nodes.axes[d];
      if (nodes.mapped.empty())
        is_spoilt |= spoils(std::max(-axis.front(), axis.back()), axis[1] - axis[0]);
      const std::size_t stride = corner_offsets[1U << d];
      for (std::size_t node = stride; node < nodes.mapped.size() && !is_spoilt; ++node)
      {
        const Coordinates &a = nodes.mapped[node - stride], &b = nodes.mapped[node];
        is_spoilt =
            spoils(std::max({std::abs(a[0]), std::abs(a[1]), std::abs(a[2])}),
                   std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])}));
      }
    }
    return is_spoilt;
  }
} // namespace mlqs::detail
