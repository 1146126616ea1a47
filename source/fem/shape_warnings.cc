#include "fem/shape_warnings.h"

#include "fem/thin_layers.h"

#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// Whether the parts of the shape in the cells around a node, which share its unknown, are not
    /// joined within two cells of it.
    template <int dim>
    bool bridges_gap(const Shape<dim> &shape, const Index &node)
    {
      const Mesh<dim> &mesh = shape.mesh;
      // The nodes of a window of 5 a side, as disjoint sets.
      std::array<unsigned int, 125> parent;
      std::iota(parent.begin(), parent.end(), 0);
      const auto root = [&](unsigned int k)
      {
        while (parent[k] != k)
          k = parent[k] = parent[parent[k]];
        return k;
      };
      std::vector<unsigned int> sharing;
      const auto join_cells = [&](bool next_to_node)
      {
        for (unsigned int k = 0; k < 1U << 2 * dim; ++k)
        {
          const std::array<unsigned int, 3> at{k % 4, k / 4 % 4, dim == 3 ? k / 16 : 2};
          if (std::all_of(at.begin(), at.end(), [](unsigned int i) { return i == 1 || i == 2; }) !=
              next_to_node)
            continue;
          const auto cell =
              mesh.cell_at({node[0] + at[0] - 2, node[1] + at[1] - 2, node[2] + at[2] - 2}, 0);
          const unsigned int inside = cell ? shape.inside_corners(*cell) : 0;
          const auto number = [&](unsigned int corner)
          {
            return at[0] + end_of(corner, 0) +
                   5 * (at[1] + end_of(corner, 1) + 5 * (at[2] + end_of(corner, 2)));
          };
          for (unsigned int a = 0; a < mesh.n_corners; ++a)
          {
            if (end_of(inside, a) == 0)
              continue;
            if (next_to_node)
              sharing.push_back(number(a));
            for (unsigned int d = 0; d < dim; ++d)
              if (end_of(a, d) == 0 && end_of(inside, a | 1U << d) == 1)
                parent[root(number(a))] = root(number(a | 1U << d));
          }
        }
        return std::all_of(sharing.begin(), sharing.end(),
                           [&](unsigned int k) { return root(k) == root(sharing[0]); });
      };
      if (join_cells(true) || join_cells(false))
        return false;

      // The tip of a corner may hang on the rest by a diagonal alone.
      const auto point_of = [&](unsigned int k) {
        return mesh.point(
            Index{node[0] + k % 5 - 2, node[1] + k / 5 % 5 - 2, node[2] + k / 25 - 2});
      };
      for (const unsigned int a : sharing)
        for (const unsigned int b : sharing)
        {
          constexpr unsigned int n_samples = 16;
          bool is_joined = root(a) != root(b);
          for (unsigned int i = 1; i < n_samples && is_joined; ++i)
            is_joined = shape.contains(blend(point_of(a), point_of(b), 1. * i / n_samples));
          if (is_joined)
            parent[root(a)] = root(b);
        }
      return std::any_of(sharing.begin(), sharing.end(),
                         [&](unsigned int k) { return root(k) != root(sharing[0]); });
    }

    template <int dim>
    std::optional<Coordinates> find_bridged_gap(const Shape<dim> &shape)
    {
      const Mesh<dim> &mesh = shape.mesh;
      std::vector<bool> is_examined(mesh.field_size());
      std::vector<Coordinates> found;
      for (Index row{0, 0, mesh.layers.begin}; row[2] < mesh.layers.end; ++row[2])
        for (row[1] = 0; row[1] < mesh.n_cells[1]; ++row[1])
          for (const CutCell<dim> &cut : shape.cut_cells(row))
            for (unsigned int corner = 0; corner < mesh.n_corners && found.empty(); ++corner)
              if (const Index node = corner_of({cut.position, row[1], row[2]}, corner);
                  !cut.is_inside(corner) && mesh.own_planes.contains(node[2]) &&
                  !is_examined[mesh.place(node)])
              {
                is_examined[mesh.place(node)] = true;
                if (bridges_gap(shape, node))
                  found.push_back(mesh.point(node));
              }
      found = gather_all(mesh.ranks, found);
      return found.empty() ? std::nullopt : std::optional(found[0]);
    }

    template <int dim>
    bool has_cut(const Shape<dim> &shape)
    {
      bool found = false;
      for (std::size_t number = 0; number < shape.mesh.n_own_rows() && !found; ++number)
        found = !shape.cut_cells(shape.mesh.own_row(number)).empty();
      return shape.mesh.ranks.any(found);
    }

    template <int dim>
    void warn_of_missed_sides(const Case &problem, const Shape<dim> &shape, Observer &observer)
    {
      const Case::Boundary &boundary = problem.boundary;
      // Whether the shape has a Dirichlet side, and a natural one.
      std::array<bool, 2> has_kind{false, !boundary.natural_region.is_zero()};
      has_kind[boundary.natural_sides[cut_side]] = true;
      for (unsigned int side = 0; side < 2 * dim; ++side)
        has_kind[boundary.natural_sides[side]] |=
            shape.reaches(side) && !problem.mesh.inner_sides[side];

      for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        const bool is_natural = boundary.natural_sides[side];
        const auto is_meant = [&](const Formula &formula, bool acts_on_natural)
        {
          return formula.depends_on_side(side) ||
                 (acts_on_natural == is_natural && !has_kind[is_natural] && !formula.is_zero());
        };
        const Origin *const origin = is_meant(boundary.value, false)  ? &boundary.value.origin()
                                     : is_meant(boundary.flux, true)  ? &boundary.flux.origin()
                                     : is_meant(boundary.robin, true) ? &boundary.robin.origin()
                                     : problem.control.sides[side] ? &problem.control.sides_origin
                                     : problem.objective.sides[side]
                                         ? &problem.objective.sides_origin
                                         : nullptr;
        if (origin && !shape.reaches(side))
          observer.warn(
              origin->message(join({"the shape does not reach the side ", side_names(dim)[side],
                                    ", or on less than a fifth of a cell, so what is given for "
                                    "that side has no effect. Refine the mesh or use Mesh/Lines "
                                    "where the shape meets it, or give the data on the side cut"},
                                   "")));
      }
    }
  } // namespace

  template <int dim>
  void warn_of_shape(const Case &problem, const Shape<dim> &shape, Observer &observer)
  {
    if (!shape.is_cut())
      return;
    const Origin &origin = problem.mesh.domain.origin();
    if (shape.changes_sign)
      return observer.warn(origin.message(
          "the formula changes its sign, but the shape is wherever it is not zero, so the "
          "negative part is not cut off. For a level set, write a condition: add > 0 or < 0"));

    std::optional<Coordinates> thin =
        shape.thin_feature ? shape.thin_feature : find_bridged_gap(shape);
    if (!thin)
      thin = find_thin_sheet(shape.mesh);
    if (thin)
      observer.warn(origin.message(
          "the shape has a feature near " + point_text(*thin, problem.mesh.n_axes()) +
          " that is too thin for the mesh: a part thinner than a cell may be lost, and a gap "
          "thinner than two, or three if it is slanted, may be bridged. Refine the mesh"));
    else if (!has_cut(shape))
      observer.warn(origin.message(
          "the formula cuts nothing: it is zero in no cell, so the whole box is solved. Write a "
          "condition that fails in a part of the box, or refine the mesh if that part is smaller "
          "than a cell"));
    warn_of_missed_sides(problem, shape, observer);
  }

  template void warn_of_shape(const Case &, const Shape<2> &, Observer &);
  template void warn_of_shape(const Case &, const Shape<3> &, Observer &);
} // namespace mlqs::detail
