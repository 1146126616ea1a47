#include "fem/geometry/interior.h"

#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// A straight way into the shape.
    struct WayIn
    {
      Coordinates from;
      Coordinates inside;
    };

    /// Moves the inner end of each way back to where it enters the shape.
    void shorten(std::vector<WayIn> &ways, RowEvaluator &domain)
    {
      // The first step serves points on the boundary, and is above the error with which that is
      // known. The bisections leave less than the distance between a flat and a curved boundary.
      constexpr double first_step = 1e-7;
      constexpr unsigned int n_halvings = 12;

      std::vector<WayIn *> open(ways.size());
      std::iota(open.begin(), open.end(), ways.data());
      for (unsigned int k = 0; k <= n_halvings && !open.empty(); ++k)
      {
        PointList trials;
        for (const WayIn *way : open)
          trials.add(blend(way->from, way->inside, k == 0 ? first_step : 0.5));
        const RowValues values = domain.unchecked(trials.row());
        std::size_t n_open = 0;
        for (std::size_t i = 0; i < open.size(); ++i)
        {
          const bool is_inside = std::abs(values[i]) > 0;
          (is_inside ? open[i]->inside : open[i]->from) = trials[i];
          if (k > 0 || !is_inside)
            open[n_open++] = open[i];
        }
        open.resize(n_open);
      }
    }

    StandIns
    follow(std::vector<std::size_t> indices, const std::vector<WayIn> &ways, RowEvaluator &domain)
    {
      // The steps further in, as shares of the way so far. They shrink until two fit in the shape.
      constexpr double longest_step = 0.25, shortest_step = 1e-7, shrinking = 16;

      std::vector<WayIn> entries = ways;
      shorten(entries, domain);
      std::vector<double> steps(ways.size());
      const auto further = [&](std::size_t k, double count)
      { return blend(ways[k].from, entries[k].inside, 1 + count * steps[k]); };
      const auto distance = [](const Coordinates &a, const Coordinates &b)
      { return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]); };
      std::vector<std::size_t> open;
      for (std::size_t k = 0; k < ways.size(); ++k)
        if (const double so_far = distance(ways[k].from, entries[k].inside); so_far > 0)
        {
          steps[k] = std::clamp(distance(entries[k].inside, ways[k].inside) / so_far / 2,
                                shortest_step, longest_step);
          open.push_back(k);
        }
      while (!open.empty())
      {
        PointList trials;
        for (const std::size_t k : open)
          for (const double count : {1., 2.})
            trials.add(further(k, count));
        const RowValues values = domain.unchecked(trials.row());
        std::size_t n_open = 0;
        for (std::size_t i = 0; i < open.size(); ++i)
          if (double &step = steps[open[i]];
              !(std::abs(values[2 * i]) > 0 && std::abs(values[2 * i + 1]) > 0))
          {
            step = step > shortest_step ? step / shrinking : 0;
            if (step > 0)
              open[n_open++] = open[i];
          }
        open.resize(n_open);
      }

      StandIns result{std::move(indices), {}, {}, std::vector<double>(ways.size())};
      for (std::size_t k = 0; k < ways.size(); ++k)
      {
        result.places.add(entries[k].inside);
        result.further_in[0].add(further(k, 1));
        result.further_in[1].add(further(k, 2));
        result.distances[k] = steps[k] > 0 ? 1 / steps[k] : 0;
      }
      return result;
    }

    template <int dim>
    Coordinates nearest_inner_corner(unsigned int inside, const Coordinates &unit)
    {
      // The nearest corner has the largest shape function.
      const auto shapes = shapes_at<dim>(blend(unit, {0.5, 0.5, 0.5}, inset));
      std::optional<unsigned int> best;
      for (unsigned int corner = 0; corner < shapes.size(); ++corner)
        if (end_of(inside, corner) == 1 && (!best || shapes[corner] > shapes[*best]))
          best = corner;
      return inset_corner(best.value_or(0));
    }

    /// A point of the shape, in the cell of a quadrature point, towards which that can move.
    template <int dim>
    Coordinates
    goal_of(const Shape<dim> &shape, const Index &row, const Points &points, std::size_t i)
    {
      constexpr double depth = 0.25;
      // A point that only conditions the matrix shares its data with the one before.
      while (i > 0 && points.in_shape[i] == 0)
        --i;
      const Index cell{points.is_list() ? points.cells[i] : i % points.n_cells, row[1], row[2]};
      const Coordinates &unit =
          points.is_list() ? points.unit[i] : gauss_rule(dim)[i / points.n_cells].unit;
      const unsigned int inside = shape.inside_corners(cell);
      const Coordinates corner = nearest_inner_corner<dim>(inside, unit);

      // From the cut the way is along the normal, and on a side of the box it stays on that side.
      Coordinates best = corner;
      if (points.side == cut_side)
        for (unsigned int d = 0; d < dim; ++d)
          best[d] = std::clamp(unit[d] - depth * points.unit_normals[i][d], 0., 1.);
      else if (points.side && !points.from_inside)
        best[*points.side / 2] = *points.side % 2;
      for (const Coordinates &goal :
           {best, inside == CutCell<dim>::all_corners ? Coordinates{0.5, 0.5, 0.5} : corner})
        if (const Coordinates point = shape.mesh.point(cell, goal); shape.contains(point))
          return point;
      return shape.mesh.point(cell, corner);
    }

    /// Likewise for a node: the nearest neighbour inside, if possible one on the same sides.
    template <int dim>
    Coordinates goal_of(const Shape<dim> &shape, const Index &node)
    {
      const Mesh<dim> &mesh = shape.mesh;
      std::optional<std::pair<unsigned int, Index>> best;
      for (unsigned int place = 0; place < stencil_size<dim>; ++place)
        if (const Index other = around<dim>(node, place);
            mesh.is_stored(other) && shape.contains_node(mesh.place(other)))
        {
          unsigned int cost = 0;
          for (unsigned int d = 0; d < dim; ++d)
            if (other[d] != node[d])
              cost += node[d] % mesh.n_cells[d] == 0 ? dim + 1 : 1;
          if (!best || cost < best->first)
            best = {cost, other};
        }
      if (best)
        return mesh.point(best->second);

      // A strip between two mesh lines may hold no node at all.
      for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
        if (const auto cell = mesh.cell_at(node, corner); cell && shape.inside_corners(*cell) != 0)
          return mesh.point(
              *cell, nearest_inner_corner<dim>(shape.inside_corners(*cell), unit_corner(corner)));
      return mesh.point(node);
    }
  } // namespace

  template <int dim>
  const StandIns &Interior<dim>::stand_ins(const Index &row, const Points &points) const
  {
    const std::tuple key(row, points.side, points.in_cut_cells, points.from_inside);
    std::unique_lock lock(mutex);
    if (const auto found = batches.find(key); found != batches.end())
      return found->second;
    lock.unlock();
    StandIns result = find_stand_ins(row, points);
    lock.lock();
    return batches.try_emplace(key, std::move(result)).first->second;
  }

  template <int dim>
  StandIns Interior<dim>::find_stand_ins(const Index &row, const Points &points) const
  {
    const Formula &formula = mesh.description.domain;
    RowEvaluator &domain =
        points.evaluators->of.try_emplace({&formula, points.is_list()}, formula).first->second;
    std::vector<std::size_t> indices;
    std::vector<WayIn> ways;
    std::size_t i = 0;
    for (const PointRow &line : points.lines)
    {
      const RowValues values = points.from_inside ? 0. : domain.unchecked(line);
      for (std::size_t k = 0; k < line.size; ++k, ++i)
        if (!(std::abs(values[k]) > 0) && points.present[i] != 0)
        {
          indices.push_back(i);
          ways.push_back({line.point(k), goal_of(shape, row, points, i)});
        }
    }
    return follow(std::move(indices), ways, domain);
  }

  template <int dim>
  const StandIns &Interior<dim>::outer_nodes() const
  {
    const std::lock_guard lock(mutex);
    if (nodes)
      return *nodes;
    std::vector<std::size_t> places;
    std::vector<WayIn> ways;
    const std::vector<bool> supported = shape.supported_nodes();
    const Range own = mesh.places(mesh.own_planes);
    for (std::size_t place = own.begin; place < own.end; ++place)
      if (supported[place] && !shape.contains_node(place))
      {
        places.push_back(place);
        ways.push_back({mesh.point(mesh.node_at(place)), goal_of(shape, mesh.node_at(place))});
      }
    RowEvaluator domain(mesh.description.domain);
    return nodes.emplace(follow(std::move(places), ways, domain));
  }

  template <int dim>
  std::optional<std::size_t> Interior<dim>::number_of_outer(std::size_t place) const
  {
    if (shape.contains_node(place))
      return std::nullopt;
    const std::vector<std::size_t> &places = outer_nodes().indices;
    const auto found = std::lower_bound(places.begin(), places.end(), place);
    if (found == places.end() || *found != place)
      return std::nullopt;
    return found - places.begin();
  }

  template <int dim>
  Coordinates Interior<dim>::stand_in(std::size_t place) const
  {
    const auto k = number_of_outer(place);
    return k ? outer_nodes().places[*k] : mesh.point(mesh.node_at(place));
  }

  template <int dim>
  double Interior<dim>::state_at(const Formula &formula,
                                 std::size_t place,
                                 double time,
                                 const SideSet &sides) const
  {
    const auto k = formula.depends_on_space() ? number_of_outer(place) : std::nullopt;
    if (!k)
      return formula.unchecked(mesh.point(mesh.node_at(place)), time, sides);
    const StandIns &outer = outer_nodes();
    const auto at = [&](const PointList &list) { return formula.unchecked(list[*k], time, sides); };
    return outer.continued(*k, at(outer.places), at(outer.further_in[0]), at(outer.further_in[1]));
  }

  template <int dim>
  Field Interior<dim>::sample(const Formula &formula, double time) const
  {
    Field field = mesh.sample(formula, time);
    if (!shape.is_cut())
      return field;
    const std::vector<bool> supported = shape.supported_nodes();
    for (std::size_t place = 0; place < field.size(); ++place)
      field[place] = supported[place] ? field[place] : 0;
    for (std::size_t k = 0; formula.depends_on_space() && k < outer_nodes().indices.size(); ++k)
      field[outer_nodes().indices[k]] = formula.unchecked(outer_nodes().places[k], time);
    mesh.exchange(field);
    return field;
  }

  template <int dim>
  Field Interior<dim>::extrapolate(const Formula &formula) const
  {
    Field field = sample(formula);
    if (!shape.is_cut() || !formula.depends_on_space())
      return field;
    for (const std::size_t place : outer_nodes().indices)
      field[place] = state_at(formula, place, 0, {});
    mesh.exchange(field);
    return field;
  }

  template class Interior<2>;
  template class Interior<3>;
} // namespace mlqs::detail
