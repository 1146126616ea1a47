#include "fem/initial_state.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    template <int dim>
    using AtCorners = std::array<double, 1 << dim>;

    /// A cell in which the nodal values misrepresent the initial state.
    template <int dim>
    struct RoughCell
    {
      Index cell;
      bool is_cut;
      /// The integrals of the capacity times each shape function, and the means with that weight.
      AtCorners<dim> capacities{};
      AtCorners<dim> means{};
    };

    template <int dim>
    class WeightedMeans
    {
    public:
      void add(const Coordinates &unit, double weight, double value)
      {
        if (!std::isfinite(weight * value))
          return;
        const AtCorners<dim> shapes = shapes_at<dim>(unit);
        for (unsigned int corner = 0; corner < shapes.size(); ++corner)
        {
          weights[corner] += shapes[corner] * weight;
          sums[corner] += shapes[corner] * weight * value;
        }
      }

      void write(AtCorners<dim> &means) const
      {
        for (unsigned int corner = 0; corner < means.size(); ++corner)
          if (weights[corner] > 0)
            means[corner] = sums[corner] / weights[corner];
      }

      AtCorners<dim> weights{};

    private:
      AtCorners<dim> sums{};
    };

    /// [Gauss point][corner]: the weights that extrapolate quadratically to the corners.
    template <int dim>
    std::vector<AtCorners<dim>> extrapolation_to_corners()
    {
      std::vector<AtCorners<dim>> table;
      for (const QuadraturePoint &point : gauss_rule(dim))
      {
        AtCorners<dim> &weights = table.emplace_back();
        weights.fill(1);
        for (unsigned int corner = 0; corner < weights.size(); ++corner)
          for (unsigned int d = 0; d < dim; ++d)
            for (const QuadraturePoint &other : gauss_rule(1))
              if (const double distance = point.unit[d] - other.unit[0]; std::abs(distance) > 0.1)
                weights[corner] *= (end_of(corner, d) - other.unit[0]) / distance;
      }
      return table;
    }

    /// Finds the cells whose corners do not fit the values at their quadrature points.
    template <int dim>
    class RoughCellFinder
    {
    public:
      RoughCellFinder(const Case &problem, const Mesh<dim> &mesh, const Field &nodal, double range)
          : problem(problem)
          , mesh(mesh)
          , nodal(nodal)
          , range(range)
      {
      }

      void examine(const Index &row, const Points &points)
      {
        const PointValues values = points.evaluate_unchecked(problem.time->initial_state);
        std::optional<PointValues> capacities;
        const auto examine_cell =
            [&](const Index &cell, std::size_t first, std::size_t stride, std::size_t count)
        {
          const auto unit = [&](std::size_t q) -> const Coordinates &
          { return points.is_list() ? points.unit[first + q] : gauss_rule(dim)[q].unit; };
          const bool is_cut = points.is_list() && count != to_corners.size();
          std::array<double, 8> corners{};
          for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
            corners[corner] = nodal[mesh.place(corner_of(cell, corner))];
          auto [low, high] = std::pair(corners[0], corners[0]);
          double misfit = 0;
          AtCorners<dim> extrapolated{};
          for (std::size_t q = 0; q < count; ++q)
          {
            const double value = values[first + q * stride];
            std::tie(low, high) = std::pair(std::min(low, value), std::max(high, value));
            if (!is_cut)
              for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
                extrapolated[corner] += to_corners[q][corner] * value;
            else if (points.in_shape[first + q] != 0)
              misfit =
                  std::max(misfit, std::abs(value - interpolate_corners(corners, dim, unit(q))));
          }
          for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
          {
            std::tie(low, high) =
                std::pair(std::min(low, corners[corner]), std::max(high, corners[corner]));
            if (!is_cut)
              misfit = std::max(misfit, std::abs(extrapolated[corner] - corners[corner]));
          }
          if (misfit <= share_of_cell * (high - low) ||
              misfit <= (is_cut ? share_of_range_if_cut : share_of_range) * range)
            return;

          if (!capacities)
            capacities = points.weighted(
                points.at_time(problem.time->of_data(1)).evaluate(problem.equation.capacity));
          WeightedMeans<dim> means;
          for (std::size_t q = 0; q < count; ++q)
            means.add(unit(q), (*capacities)[first + q * stride], values[first + q * stride]);
          found.push_back({cell, is_cut, means.weights});
          means.write(found.back().means);
        };

        if (points.is_list())
          for (std::size_t first = 0; first < points.size; first = points.end_of_cell(first))
            examine_cell({points.cells[first], row[1], row[2]}, first, 1,
                         points.end_of_cell(first) - first);
        else
          for (std::size_t i = 0; i < points.n_cells; ++i)
            if (points.present[i] != 0)
              examine_cell({i, row[1], row[2]}, i, points.n_cells, to_corners.size());
      }

      std::vector<RoughCell<dim>> found;

    private:
      /// A jump misfits by about half of the change within its cell or more, and a wave of four
      /// cells by a twentieth.
      static constexpr double share_of_cell = 0.15;
      /// Of the change over the whole shape. This spares the tails of a smooth peak. A cut cell is
      /// compared with the interpolant, which is one order less accurate.
      static constexpr double share_of_range = 1e-3;
      static constexpr double share_of_range_if_cut = 0.02;

      const Case &problem;
      const Mesh<dim> &mesh;
      const Field &nodal;
      const double range;
      const std::vector<AtCorners<dim>> to_corners = extrapolation_to_corners<dim>();
    };

    /// Takes the means of whole cells again, from a Gauss rule on each of many parts.
    template <int dim>
    void refine_means(const Case &problem,
                      const Mesh<dim> &mesh,
                      double time,
                      double n_on_all_ranks,
                      std::vector<RoughCell<dim>> &cells)
    {
      // About a twentieth of a second in all, and no more than a cell can use.
      constexpr double n_parts_in_all = dim == 2 ? 1e5 : 3e4;
      constexpr double most_along_edge = dim == 2 ? 32 : 12;
      const double along_edge = std::min(
          std::floor(std::pow(n_parts_in_all / n_on_all_ranks, 1. / dim)), most_along_edge);
      if (along_edge < 2)
        return;
      Rule rule;
      const auto n = static_cast<std::size_t>(along_edge);
      for (std::size_t part = 0; part < (dim == 3 ? n : 1) * n * n; ++part)
        for (QuadraturePoint point : gauss_rule(dim))
        {
          const Index offset{part % n, part / n % n, part / n / n};
          for (unsigned int d = 0; d < dim; ++d)
            point.unit[d] = (point.unit[d] + static_cast<double>(offset[d])) / along_edge;
          rule.push_back(point);
        }

      RowEvaluator state(problem.time->initial_state), capacity(problem.equation.capacity),
          domain(problem.mesh.domain);
      for (RoughCell<dim> &rough : cells)
        if (!rough.is_cut)
        {
          PointList points;
          for (const QuadraturePoint &point : rule)
            points.add(mesh.point(rough.cell, point.unit));
          const RowValues u = state.unchecked(points.row());
          const RowValues c = capacity.unchecked(points.row(time));
          const RowValues inside = domain.unchecked(points.row());
          WeightedMeans<dim> means;
          for (std::size_t q = 0; q < rule.size(); ++q)
            if (std::abs(inside[q]) > 0)
              means.add(rule[q].unit,
                        rule[q].weight * c[q] * mesh.volume_factor(rough.cell, rule[q].unit), u[q]);
          means.write(rough.means);
        }
    }
  } // namespace

  template <int dim>
  Field initial_state(const Case &problem, const Assembler<dim> &assembler)
  {
    const Formula &formula = problem.time->initial_state;
    const Quadrature<dim> &quadrature = assembler.quadrature;
    const Mesh<dim> &mesh = quadrature.mesh;
    const Field nodal = quadrature.interior.extrapolate(formula);
    const Range own = mesh.places(mesh.own_planes);
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (std::size_t place = own.begin; place < own.end; ++place)
      if (!std::isfinite(nodal[place]))
        formula.fail_at(quadrature.interior.stand_in(place));
      else if (quadrature.shape.contains_node(place))
        std::tie(low, high) = std::pair(std::min(low, nodal[place]), std::max(high, nodal[place]));
    Field state = nodal;
    if (!formula.depends_on_space())
      return state;

    // The last term keeps the round-off of a constant from looking rough.
    std::tie(low, high) = std::pair(mesh.ranks.smallest(low), mesh.ranks.largest(high));
    RoughCellFinder<dim> finder(problem, mesh, nodal,
                                low <= high ? high - low + 1e-9 * std::abs(high) : 0);
    const double time = problem.time->of_data(1);
    quadrature.for_each_batch({}, 0, mesh.layers,
                              [&](const Index &row, const Points &points)
                              { finder.examine(row, points); });
    const double n_rough = mesh.ranks.total(static_cast<double>(std::count_if(
        finder.found.begin(), finder.found.end(),
        [&](const RoughCell<dim> &rough) { return mesh.own_layers.contains(rough.cell[2]); })));
    if (n_rough == 0)
      return state;
    refine_means(problem, mesh, time, n_rough, finder.found);

    const Form capacity = [&](const Points &points, Integrand &integrand)
    { integrand.load[Integrand::value] = points.evaluate(problem.equation.capacity); };
    const Field capacities = assembler.load(capacity, {}, time).moments;
    for (const RoughCell<dim> &rough : finder.found)
      for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
        if (const std::size_t place = mesh.place(corner_of(rough.cell, corner));
            own.contains(place) && capacities[place] > 0)
          state[place] +=
              rough.capacities[corner] / capacities[place] * (rough.means[corner] - nodal[place]);
    mesh.exchange(state);
    return state;
  }

  template Field initial_state(const Case &, const Assembler<2> &);
  template Field initial_state(const Case &, const Assembler<3> &);
} // namespace mlqs::detail
