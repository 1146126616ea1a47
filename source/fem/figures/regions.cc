#include "fem/figures/regions.h"

#include "base/failures.h"

namespace mlqs::detail
{
  namespace
  {
    struct ValueRange
    {
      void add(double value)
      {
        low = std::min(low, value);
        high = std::max(high, value);
      }

      double low = HUGE_VAL;
      double high = -HUGE_VAL;
    };

    Support support_of(const Region &region)
    {
      Support support{!region.formula.depends_on_side()};
      support.sides.fill(!support.cells);
      return support;
    }

    PointValues inside_at(const Region &region, const Points &points)
    {
      return points.present * points.in_shape * indicator(points.evaluate(region.formula));
    }

    /// Q1 has its extremes at the nodes, so a point of a whole cell or face stands for the corner
    /// that it is next to.
    void add_values(const Points &points,
                    const PointValues &inside,
                    const Field &state,
                    ValueRange &range)
    {
      const PointValues u = points.is_cut() ? points.interpolate(state) : 0;
      const Rule &rule = gauss_rule(points.dimension);
      for (std::size_t i = 0; i < points.size; ++i)
      {
        if (inside[i] == 0)
          continue;
        const Coordinates &unit = points.is_list() ? points.unit[i] : rule[i / points.n_cells].unit;
        unsigned int corner = 0;
        for (unsigned int d = 0; d < points.dimension; ++d)
          corner |= (unit[d] > 0.5 ? 1U : 0U) << d;
        const auto is_central = [](double position) { return std::abs(position - 0.5) < 0.25; };
        if (points.is_cut())
          range.add(u[i]);
        else if (std::none_of(unit.begin(), unit.begin() + points.dimension, is_central))
          range.add(state[points.corner_places[corner] +
                          (points.is_list() ? points.cells[i] : i % points.n_cells)]);
      }
    }
  } // namespace

  template <int dim>
  void check_regions(const std::vector<Region> &regions,
                     const Quadrature<dim> &quadrature,
                     const std::vector<double> &times)
  {
    for (const Region &region : regions)
      if (!quadrature.holds_somewhere(support_of(region), times, region.formula.depends_on_time(),
                                      [&](const Points &points)
                                      { return inside_at(region, points).any_nonzero(); }))
        throw InputError(region.formula.origin().message(
            "the region " + in_quotes(region.name) +
            " is empty: its formula is zero at every quadrature point. Move it, name a side if it "
            "is a surface, or refine the mesh"));
  }

  template <int dim>
  RegionFigures measure_region(const Region &region,
                               const Quadrature<dim> &quadrature,
                               double time,
                               const Field &state)
  {
    struct OfRow
    {
      double size = 0;
      double integral = 0;
      ValueRange range;
    };
    const Mesh<dim> &mesh = quadrature.mesh;
    std::vector<OfRow> rows(mesh.n_own_rows());
    Support support = support_of(region);
    // A volume may have its extremes on the cut.
    support.sides[cut_side] = true;
    quadrature.for_each_own_batch(support, time,
                                  [&](std::size_t number, const Index &, const Points &points)
                                  {
                                    const PointValues inside = inside_at(region, points);
                                    if (!inside.any_nonzero())
                                      return;
                                    add_values(points, inside, state, rows[number].range);
                                    if (points.side && support.cells)
                                      return;
                                    rows[number].size += points.integral(inside);
                                    rows[number].integral +=
                                        points.integral(inside * points.interpolate(state));
                                  });

    OfRow all;
    for (const OfRow &row : rows)
      all = {all.size + row.size,
             all.integral + row.integral,
             {std::min(all.range.low, row.range.low), std::max(all.range.high, row.range.high)}};
    const double size = mesh.ranks.total(all.size), mean = mesh.ranks.total(all.integral) / size;
    if (!(size > 0))
      return {NAN, NAN, NAN, 0};
    // A region within one cell has no corner.
    return {std::min(mesh.ranks.smallest(all.range.low), mean),
            std::max(mesh.ranks.largest(all.range.high), mean), mean, size};
  }

  template <int dim>
  std::array<double, 2>
  with_cut_cells(std::array<double, 2> range, const Shape<dim> &shape, const Field &state)
  {
    if (!shape.is_cut())
      return range;
    const Mesh<dim> &mesh = shape.mesh;
    ValueRange values{range[0], range[1]};
    for (std::size_t number = 0; number < mesh.n_own_rows(); ++number)
    {
      const Index row = mesh.own_row(number);
      for (const CutCell<dim> &cut : shape.cut_cells(row))
      {
        std::array<double, 8> corners{};
        for (unsigned int a = 0; a < mesh.n_corners; ++a)
          corners[a] = state[mesh.place(corner_of({cut.position, row[1], row[2]}, a))];
        for (unsigned int a = 0; a < mesh.n_corners; ++a)
          for (unsigned int b = 0; b < mesh.n_corners && cut.is_inside(a); ++b)
            if (b == a)
              values.add(corners[a]);
            else if (!cut.is_inside(b) && cut.has_edge(a, b))
              values.add(interpolate_corners(
                  corners, dim, blend(unit_corner(a), unit_corner(b), cut.crossing(a, b)),
                  no_derivative));
      }
    }
    return {mesh.ranks.smallest(values.low), mesh.ranks.largest(values.high)};
  }

  template void
  check_regions(const std::vector<Region> &, const Quadrature<2> &, const std::vector<double> &);
  template RegionFigures
  measure_region(const Region &, const Quadrature<2> &, double, const Field &);
  template std::array<double, 2>
  with_cut_cells(std::array<double, 2>, const Shape<2> &, const Field &);
  template void
  check_regions(const std::vector<Region> &, const Quadrature<3> &, const std::vector<double> &);
  template RegionFigures
  measure_region(const Region &, const Quadrature<3> &, double, const Field &);
  template std::array<double, 2>
  with_cut_cells(std::array<double, 2>, const Shape<3> &, const Field &);
} // namespace mlqs::detail
