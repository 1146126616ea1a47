#include "fem/geometry/shape.h"

#include "base/failures.h"
#include "base/parallel.h"

namespace mlqs::detail
{
  namespace
  {

    constexpr unsigned int n_bisections = 30;
    constexpr Coordinates centre{0.5, 0.5, 0.5};

    /// Whether some places of a stencil fall into groups that share no cell.
    bool are_separate(std::vector<unsigned int> places)
    {
      const auto adjacent = [](unsigned int a, unsigned int b)
      {
        for (unsigned int d = 0; d < 3; ++d, a /= 3, b /= 3)
          if (a % 3 + b % 3 == 2 && a % 3 != 1)
            return false;
        return true;
      };
      auto reached = places.begin() + (places.empty() ? 0 : 1);
      for (auto from = places.begin(); from != reached; ++from)
        reached = std::partition(reached, places.end(),
                                 [&](unsigned int to) { return adjacent(*from, to); });
      return reached != places.end();
    }
  } // namespace

  /// Finds the cut cells of one row after another, on one thread.
  template <int dim>
  class Shape<dim>::Classifier
  {
  public:
    Classifier(Shape &shape, const Field &at_nodes, const Field &at_centres)
        : shape(shape)
        , mesh(shape.mesh)
        , at_nodes(at_nodes)
        , at_centres(at_centres)
        , domain(mesh.description.domain)
    {
    }

    void classify(const Index &row)
    {
      // Only where the nodes and the centre disagree is a closer look needed.
      std::vector<Index> doubtful;
      for (Index cell = row; cell[0] < mesh.n_cells[0]; ++cell[0])
      {
        const bool inside = at_centres[mesh.place(cell)] != 0;
        bool agree = true;
        for (unsigned int corner = 0; corner < Cut::n_corners; ++corner)
          agree &= (at_nodes[mesh.place(corner_of(cell, corner))] != 0) == inside;
        shape.corner_bits[mesh.place(cell)] = inside && agree ? Cut::all_corners : 0;
        for (unsigned int corner = 0; corner < Cut::n_corners && !agree; ++corner)
          ask(cell, inset_corner(corner));
        if (!agree)
          doubtful.push_back(cell);
      }

      const RowValues inside = answers();
      std::vector<Cut> &cuts = shape.cuts[shape.row_number(row)];
      for (std::size_t c = 0; c < doubtful.size(); ++c)
      {
        Cut cut = shape.cut_of(doubtful[c]);
        for (unsigned int corner = 0; corner < Cut::n_corners; ++corner)
          cut.inside |= (inside[c * Cut::n_corners + corner] != 0 ? 1U : 0U) << corner;
        shape.corner_bits[mesh.place(doubtful[c])] = cut.inside;
        if (cut.inside != 0 && cut.inside != Cut::all_corners)
          cuts.push_back(cut);
        if (!thin_feature && mesh.own_layers.contains(row[2]) && has_thin_feature(doubtful[c], cut))
          thin_feature = mesh.point(doubtful[c], centre);
      }
      find_crossings(row, cuts);
    }

    std::optional<Coordinates> thin_feature;

  private:
    void ask(const Index &cell, const Coordinates &unit)
    {
      const Coordinates point = mesh.point(cell, unit);
      for (unsigned int d = 0; d < 3; ++d)
        questions[d].push_back(point[d]);
    }

    /// The condition at the points asked for since the last call.
    RowValues answers()
    {
      const RowValues values = domain(
          {questions[0].size(), {questions[0].data(), questions[1].data(), questions[2].data()}});
      for (std::vector<double> &coordinate : questions)
        coordinate.clear();
      return values;
    }

    /// Bisects all edges of the row at once.
    void find_crossings(const Index &row, std::vector<Cut> &cuts)
    {
      struct Edge
      {
        Index cell;
        Coordinates inner;
        Coordinates outer;
        double *crossing;
      };
      std::vector<Edge> edges;
      for (Cut &cut : cuts)
        for (unsigned int a = 0; a < Cut::n_corners; ++a)
          for (unsigned int b = 0; b < Cut::n_corners; ++b)
            if (cut.is_inside(a) && !cut.is_inside(b) && cut.has_edge(a, b))
              edges.push_back({{cut.position, row[1], row[2]},
                               inset_corner(a),
                               inset_corner(b),
                               &(cut.crossing(a, b) = 0.5)});

      double step = 0.25;
      for (unsigned int k = 0; k < n_bisections; ++k, step /= 2)
      {
        for (const Edge &edge : edges)
          ask(edge.cell, blend(edge.inner, edge.outer, *edge.crossing));
        const RowValues inside = answers();
        for (std::size_t e = 0; e < edges.size(); ++e)
          *edges[e].crossing += inside[e] != 0 ? step : -step;
      }
      for (const Edge &edge : edges)
        *edge.crossing = blend(inset, 1 - inset, *edge.crossing);
    }

    bool has_thin_feature(const Index &cell, const Cut &cut) const
    {
      if (cut.inside == (at_centres[mesh.place(cell)] != 0 ? 0 : Cut::all_corners))
        return true;

      // A node that separates its neighbours of the other kind lies in a thin gap or strip.
      const bool inside = at_nodes[mesh.place(cell)] != 0;
      std::vector<unsigned int> others;
      for (unsigned int place = 0; place < stencil_size<dim>; ++place)
        if (const Index node = around<dim>(cell, place);
            mesh.is_stored(node) && (at_nodes[mesh.place(node)] != 0) != inside)
          others.push_back(place);
      if (cut.inside == 0 || !are_separate(others))
        return false;
      // A gap up to two cells wide is bridged, since both its banks share the node's unknown. A
      // strip can be lost only if it fits between two nodes.
      const double reach = inside ? 0.49 : 1;
      for (unsigned int d = 0; d < dim; ++d)
      {
        Coordinates forwards{};
        Coordinates backwards{};
        forwards[d] = reach;
        backwards[d] = -reach;
        if (shape.contains(mesh.point(cell, forwards)) != inside &&
            shape.contains(mesh.point(cell, backwards)) != inside)
          return true;
      }
      return false;
    }

    Shape &shape;
    const Mesh<dim> &mesh;
    const Field &at_nodes;
    const Field &at_centres;
    RowEvaluator domain;
    std::array<std::vector<double>, 3> questions;
  };

  template <int dim>
  Shape<dim>::Shape(const Mesh<dim> &mesh)
      : mesh(mesh)
      , corner_bits(is_cut() ? mesh.field_size() : 0)
      , cuts(mesh.n_cells[1] * mesh.stored_layers().size())
  {
    const Formula &domain = mesh.description.domain;
    const auto row_at = [&](std::size_t number) -> Index {
      return {0, number % mesh.n_cells[1], mesh.stored_planes.begin + number / mesh.n_cells[1]};
    };
    std::vector<std::optional<Coordinates>> thin_by_thread(mesh.n_threads);
    if (is_cut())
    {
      const Field at_nodes = mesh.sample(domain);
      const Field at_centres = mesh.sample(domain, 0, centre);
      for (std::size_t place = 0; place < at_nodes.size(); ++place)
        if (!std::isfinite(at_centres[place]))
          domain.fail_at(mesh.point(mesh.node_at(place), centre));
      inner_nodes.resize(at_nodes.size());
      for (std::size_t place = 0; place < at_nodes.size(); ++place)
        inner_nodes[place] = std::abs(at_nodes[place]) > 0;
      const auto has_sign = [&](double sign)
      {
        return mesh.ranks.any(std::any_of(at_centres.begin(), at_centres.end(),
                                          [&](double value) { return sign * value > 0; }));
      };
      changes_sign = has_sign(-1) && has_sign(1);
      run_tasks(mesh.n_threads,
                [&](unsigned int thread)
                {
                  Classifier classifier(*this, at_nodes, at_centres);
                  const Range rows = Range{0, cuts.size()}.part(thread, mesh.n_threads);
                  for (std::size_t number = rows.begin; number < rows.end; ++number)
                    classifier.classify(row_at(number));
                  thin_by_thread[thread] = classifier.thin_feature;
                });
      for (std::size_t number = 0; number < cuts.size(); ++number)
        add_cells_along_boundary(row_at(number));
      find_reached_sides();
    }

    const auto is_kept = [](unsigned int bits) { return bits != 0; };
    if (is_cut() && !mesh.ranks.any(std::any_of(corner_bits.begin(), corner_bits.end(), is_kept)))
      throw InputError(domain.origin().message(
          "the domain is empty: the formula is zero at every corner of every cell. Make it hold "
          "inside the box, or refine the mesh if the shape is smaller than a cell"));
    for (const std::optional<Coordinates> &place : gather_all(mesh.ranks, thin_by_thread))
      thin_feature = thin_feature ? thin_feature : place;
  }

  template <int dim>
  std::optional<Index> Shape<dim>::neighbour(Index cell, unsigned int face) const
  {
    if (mesh.touches(cell, face))
      return std::nullopt;
    cell[face / 2] += face % 2 * 2;
    --cell[face / 2];
    return mesh.stored_layers().contains(cell[2]) ? std::optional(cell) : std::nullopt;
  }

  template <int dim>
  CutCell<dim> Shape<dim>::cut_of(const Index &cell) const
  {
    const std::vector<Cut> &row = cut_cells(cell);
    const auto found = std::partition_point(row.begin(), row.end(),
                                            [&](const Cut &cut) { return cut.position < cell[0]; });
    if (found != row.end() && found->position == cell[0])
      return *found;

    // Diagonals point to the middle of the box, so that a symmetric shape stays symmetric.
    Cut cut{cell[0], inside_corners(cell)};
    for (unsigned int d = 0; d < dim; ++d)
      cut.start |= (2 * cell[d] >= mesh.n_cells[d] ? 1U : 0U) << d;
    return cut;
  }

  template <int dim>
  void Shape<dim>::add_cells_along_boundary(const Index &row)
  {
    std::vector<Cut> all;
    for (Index cell = row; cell[0] < mesh.n_cells[0]; ++cell[0])
    {
      const unsigned int inside = inside_corners(cell);
      bool on_boundary = inside != 0 && inside != Cut::all_corners;
      for (unsigned int face = 0; face < 2 * dim && inside == Cut::all_corners; ++face)
        if (const auto beyond = neighbour(cell, face))
          on_boundary |= (Cut::corners_of(face ^ 1U) & ~inside_corners(*beyond)) != 0;
      if (on_boundary)
        all.push_back(cut_of(cell));
    }
    cuts[row_number(row)] = std::move(all);
  }

  template <int dim>
  void Shape<dim>::find_reached_sides()
  {
    // The largest part of a face on each side.
    std::array<double, 6> largest{};
    for (Index cell{0, 0, mesh.own_layers.begin}; cell[2] < mesh.own_layers.end; ++cell[2])
      for (cell[1] = 0; cell[1] < mesh.n_cells[1]; ++cell[1])
        for (cell[0] = 0; cell[0] < mesh.n_cells[0]; ++cell[0])
          for (unsigned int side = 0; side < 2 * dim && inside_corners(cell) != 0; ++side)
            if (largest[side] < 0.5 && mesh.touches(cell, side))
            {
              double area = 0;
              cut_of(cell).for_each_face_point(
                  side, {},
                  [&](const QuadraturePoint &point, const Coordinates &) { area += point.weight; });
              largest[side] = std::max(largest[side], area);
            }
    mesh.ranks.max(largest.data(), largest.size());
    for (unsigned int side = 0; side < 2 * dim; ++side)
      reached[side] = mesh.description.inner_sides[side] || largest[side] > std::pow(0.2, dim - 1);
  }

  template <int dim>
  void Shape<dim>::for_each_side_point(const Index &row,
                                       const Cut &cut,
                                       unsigned int side,
                                       const typename Cut::Visitor &visit) const
  {
    if (side == cut_side)
      cut.for_each_boundary_point(visit);
    const Index cell{cut.position, row[1], row[2]};
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if (const auto beyond = neighbour(cell, face); beyond && side == cut_side)
        cut.for_each_face_point(face, cut_of(*beyond), visit);
      else if (mesh.touches(cell, face) && side == (reached[face] ? face : cut_side) &&
               (Cut::corners_of(face) & ~cut.inside) != 0)
        cut.for_each_face_point(face, {}, visit);
  }

  template <int dim>
  std::vector<bool> Shape<dim>::supported_nodes() const
  {
    std::vector<bool> supported(mesh.field_size(), !is_cut());
    for (unsigned int corner = 0; corner < Cut::n_corners; ++corner)
    {
      const std::size_t step = mesh.place(corner_of({0, 0, mesh.stored_planes.begin}, corner));
      for (std::size_t place = 0; place < corner_bits.size(); ++place)
        if (corner_bits[place] != 0)
          supported[place + step] = true;
    }
    return supported;
  }

  template <int dim>
  Coordinates Shape<dim>::central_point() const
  {
    const Coordinates middle =
        blend(mesh.description.lower_corner, mesh.description.upper_corner, 0.5);
    if (!is_cut() || (!mesh.description.mapping && contains(middle)))
      return middle;
    struct Candidate
    {
      double distance;
      Coordinates point;
    };
    Candidate best{HUGE_VAL, middle};
    const Range own = mesh.places(mesh.own_layers);
    for (std::size_t place = own.begin; place < own.end; ++place)
      if (corner_bits[place] != 0)
      {
        const Index cell = mesh.node_at(place);
        double distance = 0;
        for (unsigned int d = 0; d < dim; ++d)
          distance +=
              std::abs(static_cast<double>(cell[d]) / static_cast<double>(mesh.n_cells[d]) - 0.5);
        for (unsigned int corner = 0; corner < Cut::n_corners && distance < best.distance; ++corner)
          if (const Coordinates point = mesh.point(cell, inset_corner(corner)); contains(point))
            best = {distance, point};
      }
    const std::vector<Candidate> all = gather_all(mesh.ranks, std::vector{best});
    return std::min_element(all.begin(), all.end(),
                            [](const Candidate &a, const Candidate &b)
                            { return a.distance < b.distance; })
        ->point;
  }

  template class Shape<2>;
  template class Shape<3>;
} // namespace mlqs::detail
