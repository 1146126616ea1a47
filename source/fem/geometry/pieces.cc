#include "fem/geometry/pieces.h"

#include "grid/pieces.h"

namespace mlqs::detail
{
  namespace
  {
    /// The cells that are not outside, and a point in each run.
    template <int dim>
    std::pair<std::vector<Run>, std::vector<Coordinates>> own_runs(const Shape<dim> &shape)
    {
      const Mesh<dim> &mesh = shape.mesh;
      std::vector<Run> runs;
      std::vector<Coordinates> points;
      for (std::size_t k = mesh.own_layers.begin; k < mesh.own_layers.end; ++k)
        for (std::size_t j = 0; j < mesh.n_cells[1]; ++j)
          for (std::size_t i = 0; i < mesh.n_cells[0]; ++i)
            if (shape.inside_corners({i, j, k}) != 0)
            {
              if (i == 0 || shape.inside_corners({i - 1, j, k}) == 0)
              {
                runs.push_back({{i, i}, j, k});
                points.push_back(mesh.point({i, j, k}, {0.5, 0.5, 0.5}));
              }
              ++runs.back().along_x.end;
            }
      return {runs, points};
    }
  } // namespace

  template <int dim>
  Pieces<dim>::Pieces(const Shape<dim> &shape)
      : examples(shape.is_cut() ? 0 : 1)
      , mesh(shape.mesh)
  {
    if (!shape.is_cut())
      return;

    // There are about as many runs as rows, so every rank can join them all.
    const auto [own, own_points] = own_runs(shape);
    const std::vector<Run> runs = gather_all(mesh.ranks, own);
    const std::vector<Coordinates> points = gather_all(mesh.ranks, own_points);
    const std::vector<unsigned int> piece_of = number_pieces(runs);
    for (std::size_t r = 0; r < runs.size(); ++r)
      if (piece_of[r] == examples.size())
        examples.push_back(points[r]);
    numbers.resize(size() > 1 ? mesh.field_size() : 0);
    for (std::size_t r = 0; r < runs.size() && size() > 1; ++r)
      for (unsigned int edge = 0; edge < mesh.n_corners && mesh.layers.contains(runs[r].k);
           edge += 2)
        std::fill_n(
            &numbers[mesh.place(corner_of({runs[r].along_x.begin, runs[r].j, runs[r].k}, edge))],
            runs[r].along_x.size() + 1, piece_of[r]);
  }

  template class Pieces<2>;
  template class Pieces<3>;
} // namespace mlqs::detail
