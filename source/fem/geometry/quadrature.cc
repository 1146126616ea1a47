#include "fem/geometry/quadrature.h"

#include "base/parallel.h"

#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  /// Points in the unit cells of a row.
  template <int dim>
  struct RowQuadrature<dim>::List
  {
    std::vector<std::size_t> cells;
    std::vector<Coordinates> unit;
    std::vector<double> weights;
    /// Outward, of length one. Only on sides.
    std::vector<Coordinates> normals;
    bool is_cut = false;
    /// Points that take their place, and with it their data, from the one before them in the
    /// list. These are their own unit coordinates.
    std::vector<std::pair<std::size_t, Coordinates>> displaced;

    void add(std::size_t cell, const QuadraturePoint &point)
    {
      cells.push_back(cell);
      unit.push_back(point.unit);
      weights.push_back(point.weight);
    }

    void add(std::size_t cell, const QuadraturePoint &point, const Coordinates &normal)
    {
      add(cell, point);
      normals.push_back(normal);
    }
  };

  namespace
  {
    /// A cut cell is also integrated whole, with this weight. That keeps the matrices well
    /// conditioned at nodes whose shape functions barely reach into the shape.
    constexpr double void_weight = 1e-6;

    template <typename Function>
    PointValues tabulate(std::size_t size, const Function &function)
    {
      return PointValues::filled(size,
                                 [&](double *values)
                                 {
                                   for (std::size_t i = 0; i < size; ++i)
                                     values[i] = function(i);
                                 });
    }
  } // namespace

  template <int dim>
  RowQuadrature<dim>::RowQuadrature(const Quadrature<dim> &whole,
                                    const Support &support,
                                    double time)
      : shape(whole.shape)
      , interior(whole.interior)
      , mesh(whole.mesh)
      , support(support)
      , time(time)
  {
    for (const QuadraturePoint &point : gauss_rule(1))
      for (std::size_t i = 0; i < mesh.n_cells[0]; ++i)
        gauss_x.push_back(blend(mesh.axes[0][i], mesh.axes[0][i + 1], point.unit[0]));
    if (mesh.description.is_axisymmetric)
      gauss_radii = tabulate(gauss_rule(dim).size() * mesh.n_cells[0],
                             [this](std::size_t i) { return gauss_x[i % gauss_x.size()]; });
  }

  template <int dim>
  void RowQuadrature<dim>::for_each_batch(const Index &row, const Visitor &visit)
  {
    const bool has_cuts = !shape.cut_cells(row).empty();
    if (support.cells)
      if (const Points whole = whole_cells(row); whole.present.any_nonzero())
        visit(whole);
    std::optional<Points> cut_volume;
    if (support.cells && has_cuts)
      visit(cut_volume.emplace(place_list(row, cut_volumes(row), std::nullopt)));

    for (unsigned int side = 0; side < 2 * dim; ++side)
      if (support.sides[side] && !mesh.description.inner_sides[side])
        if (List list = faces(row, side); !list.cells.empty())
          visit(place_list(row, std::move(list), side));
    for (unsigned int side = 0; side < support.sides.size() && has_cuts; ++side)
      if (support.sides[side] && !mesh.description.inner_sides[side])
        if (List list = cut_sides(row, side); !list.cells.empty())
        {
          Points points = place_list(row, std::move(list), side);
          points.cut_volume = cut_volume ? &*cut_volume : nullptr;
          visit(points);
        }
  }

  /// Sets what follows from the size and the unit coordinates of the points.
  template <int dim>
  void RowQuadrature<dim>::map(const Index &row, Points &points)
  {
    points.dimension = dim;
    points.n_axes = mesh.description.n_axes();
    points.time = time;
    points.n_cells = mesh.n_cells[0];
    points.evaluators = &evaluators;
    if (shape.is_cut())
      points.stand_ins = [&interior = interior, row](const Points &batch) -> const StandIns &
      { return interior.stand_ins(row, batch); };
    for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
      points.corner_places[corner] = mesh.place(corner_of(row, corner));

    for (unsigned int d = 0; d < dim && mesh.is_mapped(); ++d)
      points.coordinates[d] = points.interpolate(mesh.mapped[d]);
  }

  template <int dim>
  void RowQuadrature<dim>::find_jacobians(Points &points) const
  {
    PointTensor &tangents = points.tangents;
    tangents[2][2] = 1;
    for (unsigned int d = 0; d < dim; ++d)
    {
      tangents[d][d] = mesh.cell_length(d);
      for (unsigned int e = 0; e < dim && mesh.is_mapped(); ++e)
        tangents[d][e] = points.interpolate(mesh.mapped[e], d);
    }
    points.determinant = dot(tangents[0], points.cofactors(0));
    points.measure = mesh.orientation * points.determinant;
  }

  template <int dim>
  void RowQuadrature<dim>::weigh_by_depth(Points &points) const
  {
    points.depth = mesh.depth(1);
    if (mesh.description.is_axisymmetric)
      points.depth = points.depth *
                     (points.is_list() || mesh.is_mapped() ? points.coordinates[0] : gauss_radii);
    points.measure = points.measure * points.depth;
  }

  template <int dim>
  Points RowQuadrature<dim>::whole_cells(const Index &row)
  {
    const Rule &rule = gauss_rule(dim);
    Points points;
    points.size = rule.size() * mesh.n_cells[0];
    map(row, points);
    find_jacobians(points);
    weigh_by_depth(points);
    points.lines.reserve(rule.size() / n_gauss);
    for (std::size_t q = 0; q < rule.size(); q += n_gauss)
    {
      const Coordinates first = mesh.point(row, rule[q].unit);
      PointRow line{gauss_x.size(), {gauss_x.data(), first[1], first[2]}, time};
      for (unsigned int d = 0; d < dim && mesh.is_mapped(); ++d)
        line.coordinates[d] = points.coordinates[d].data() + q * points.n_cells;
      points.lines.push_back(line);
    }
    if (!shape.is_cut())
      return points;

    std::vector<double> is_whole(points.n_cells);
    for (std::size_t i = 0; i < points.n_cells; ++i)
      is_whole[i] = shape.inside_corners({i, row[1], row[2]}) != 0;
    for (const CutCell<dim> &cut : shape.cut_cells(row))
      is_whole[cut.position] = 0;
    if (std::equal(is_whole.begin() + 1, is_whole.end(), is_whole.begin()))
      points.present = is_whole[0];
    else
      points.present =
          PointValues::filled(points.size,
                              [&](double *present)
                              {
                                for (std::size_t q = 0; q < rule.size(); ++q)
                                  present = std::copy(is_whole.begin(), is_whole.end(), present);
                              });
    points.measure = points.measure * points.present;
    return points;
  }

  template <int dim>
  auto RowQuadrature<dim>::faces(const Index &row, unsigned int side) const -> List
  {
    const unsigned int across = side / 2;
    Coordinates normal{};
    normal[across] = side % 2 == 1 ? 1 : -1;

    List list;
    const std::size_t first = side == 1 ? mesh.n_cells[0] - 1 : 0;
    for (Index cell{first, row[1], row[2]}; cell[0] < mesh.n_cells[0] && mesh.touches(cell, side);
         ++cell[0])
      for (QuadraturePoint point : gauss_rule(dim - 1))
      {
        for (unsigned int d = dim - 1; d > across; --d)
          point.unit[d] = point.unit[d - 1];
        point.unit[across] = side % 2;
        if ((CutCell<dim>::corners_of(side) & ~shape.inside_corners(cell)) == 0)
          list.add(cell[0], point, normal);
      }
    return list;
  }

  template <int dim>
  auto RowQuadrature<dim>::cut_volumes(const Index &row) const -> List
  {
    List list;
    list.is_cut = true;
    const std::size_t usual_size = shape.cut_cells(row).size() * (dim == 3 ? 200 : 25);
    list.cells.reserve(usual_size);
    list.unit.reserve(usual_size);
    list.weights.reserve(usual_size);
    for (const CutCell<dim> &cut : shape.cut_cells(row))
    {
      cut.for_each_inner_point([&](const QuadraturePoint &point, const Coordinates &)
                               { list.add(cut.position, point); });
      if (cut.inside != cut.all_corners)
        for (const QuadraturePoint &point : small_gauss_rule(dim))
        {
          list.displaced.emplace_back(list.cells.size(), point.unit);
          list.add(cut.position, {list.unit.back(), void_weight * point.weight});
        }
    }
    return list;
  }

  template <int dim>
  auto RowQuadrature<dim>::cut_sides(const Index &row, unsigned int side) const -> List
  {
    List list;
    list.is_cut = true;
    for (const CutCell<dim> &cut : shape.cut_cells(row))
      shape.for_each_side_point(row, cut, side,
                                [&](const QuadraturePoint &point, const Coordinates &normal)
                                { list.add(cut.position, point, normal); });
    return list;
  }

  template <int dim>
  Points
  RowQuadrature<dim>::place_list(const Index &row, List list, std::optional<unsigned int> side)
  {
    Points points;
    const std::size_t size = points.size = list.cells.size();
    points.cells = std::move(list.cells);
    points.unit = std::move(list.unit);
    points.side = side;
    map(row, points);

    PointRow &line = points.lines.emplace_back(PointRow{size, {}, time});
    for (unsigned int d = 0; d < dim; ++d)
    {
      const auto unmapped = [&](std::size_t i)
      {
        const double *const ends = &mesh.axes[d][d == 0 ? points.cells[i] : row[d]];
        return blend(ends[0], ends[1], points.unit[i][d]);
      };
      if (!mesh.is_mapped())
        points.coordinates[d] = tabulate(size, unmapped);
      line.coordinates[d] = points.coordinates[d].data();
    }

    const auto displace = [&](double *in_shape)
    {
      std::fill_n(in_shape, size, 1.);
      for (const auto &[i, unit] : list.displaced)
      {
        points.unit[i] = unit;
        in_shape[i] = 0;
      }
    };
    if (!list.displaced.empty())
      points.in_shape = PointValues::filled(size, displace);
    find_jacobians(points);
    points.in_cut_cells = list.is_cut;

    if (side)
    {
      // Nanson's formula: the cofactors map the normal times the area.
      line.sides[*side] = true;
      PointVector area;
      for (unsigned int d = 0; d < dim; ++d)
      {
        const PointValues normal =
            tabulate(size, [&](std::size_t i) { return list.normals[i][d]; });
        const PointVector cofactors = points.cofactors(d);
        for (unsigned int e = 0; e < dim; ++e)
          area[e] += mesh.orientation * normal * cofactors[e];
      }
      points.measure = pointwise([](double square) { return std::sqrt(square); }, dot(area, area));
      for (unsigned int d = 0; d < dim; ++d)
        points.normal[d] =
            pointwise([](double part, double all) { return all > 0 ? part / all : 0; }, area[d],
                      points.measure);
    }
    points.measure =
        points.measure * tabulate(size, [&](std::size_t i) { return list.weights[i]; });
    weigh_by_depth(points);
    points.unit_weights = std::move(list.weights);
    points.unit_normals = std::move(list.normals);
    return points;
  }

  template <int dim>
  void Quadrature<dim>::for_each_batch(
      const Support &support,
      double time,
      Range layers,
      const std::function<void(const Index &row, const Points &)> &visit) const
  {
    RowQuadrature<dim> quadrature(*this, support, time);
    for (Index row{0, 0, layers.begin}; row[2] < layers.end; ++row[2])
      for (row[1] = 0; row[1] < mesh.n_cells[1]; ++row[1])
        quadrature.for_each_batch(row, [&](const Points &points) { visit(row, points); });
  }

  template <int dim>
  void Quadrature<dim>::for_each_own_batch(
      const Support &support,
      double time,
      const std::function<void(std::size_t number, const Index &row, const Points &)> &visit) const
  {
    for_each_part({0, mesh.n_own_rows()}, mesh.n_threads,
                  [&](Range rows)
                  {
                    RowQuadrature<dim> quadrature(*this, support, time);
                    for (std::size_t number = rows.begin; number < rows.end; ++number)
                    {
                      const Index row = mesh.own_row(number);
                      quadrature.for_each_batch(row, [&](const Points &points)
                                                { visit(number, row, points); });
                    }
                  });
  }

  template <int dim>
  double Quadrature<dim>::sum(const Support &support,
                              double time,
                              const std::function<double(const Points &)> &integral) const
  {
    // A sum for each row makes the total independent of the number of threads.
    std::vector<double> sums(mesh.n_own_rows());
    for_each_own_batch(support, time,
                       [&](std::size_t number, const Index &, const Points &points)
                       { sums[number] += integral(points); });
    return mesh.ranks.total(std::accumulate(sums.begin(), sums.end(), 0.));
  }

  template <int dim>
  bool Quadrature<dim>::holds_somewhere(const Support &support,
                                        const std::vector<double> &times,
                                        bool varies,
                                        const std::function<bool(const Points &)> &condition) const
  {
    bool found = false;
    for (std::size_t k = 0; k < (varies ? times.size() : 1) && !found; ++k)
    {
      RowQuadrature<dim> quadrature(*this, support, times[k]);
      for (std::size_t row = 0; row < mesh.n_own_rows() && !found; ++row)
        quadrature.for_each_batch(mesh.own_row(row), [&](const Points &points)
                                  { found = found || condition(points); });
      found = mesh.ranks.any(found);
    }
    return found;
  }

  template class RowQuadrature<2>;
  template class RowQuadrature<3>;
  template class Quadrature<2>;
  template class Quadrature<3>;
} // namespace mlqs::detail
