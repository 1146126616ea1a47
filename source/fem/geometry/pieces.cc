#include "fem/geometry/pieces.h"

#include <boost/pending/disjoint_sets.hpp>

namespace mlqs::detail
{
  namespace
  {
    /// Consecutive cells of a row that are not outside.
    struct Run
    {
      Index first;
      std::size_t end;
      Coordinates example;
    };

    template <int dim>
    std::vector<Run> own_runs(const Shape<dim> &shape)
    {
      const Mesh<dim> &mesh = shape.mesh;
      std::vector<Run> runs;
      for (std::size_t k = mesh.own_layers.begin; k < mesh.own_layers.end; ++k)
        for (std::size_t j = 0; j < mesh.n_cells[1]; ++j)
          for (std::size_t i = 0; i < mesh.n_cells[0]; ++i)
            if (shape.inside_corners({i, j, k}) != 0)
            {
              if (i == 0 || shape.inside_corners({i - 1, j, k}) == 0)
                runs.push_back({{i, j, k}, i, mesh.point({i, j, k}, {0.5, 0.5, 0.5})});
              ++runs.back().end;
            }
      return runs;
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
    const std::vector<Run> runs = gather_all(mesh.ranks, own_runs(shape));
    boost::disjoint_sets_with_storage<> sets(runs.size());
    for (std::size_t r = 0; r < runs.size(); ++r)
      for (const auto &[dy, dz] : {std::pair{1, 0}, {-1, 1}, {0, 1}, {1, 1}})
      {
        const Index &first = runs[r].first;
        const std::size_t j = first[1] + dy;
        const std::size_t k = first[2] + dz;
        const auto ends_before = [&](const Run &other)
        { return std::tie(other.first[2], other.first[1], other.end) < std::tie(k, j, first[0]); };
        for (auto other = std::partition_point(runs.begin(), runs.end(), ends_before);
             other != runs.end() && other->first[2] == k && other->first[1] == j &&
             other->first[0] <= runs[r].end;
             ++other)
          sets.union_set(r, static_cast<std::size_t>(other - runs.begin()));
      }

    std::vector<unsigned int> number_of_root(runs.size());
    for (std::size_t r = 0; r < runs.size(); ++r)
      if (sets.find_set(r) == r)
      {
        number_of_root[r] = static_cast<unsigned int>(examples.size());
        examples.push_back(runs[r].example);
      }
    numbers.resize(size() > 1 ? mesh.field_size() : 0);
    for (std::size_t r = 0; r < runs.size() && size() > 1; ++r)
      for (unsigned int edge = 0; edge < mesh.n_corners && mesh.layers.contains(runs[r].first[2]);
           edge += 2)
        std::fill_n(&numbers[mesh.place(corner_of(runs[r].first, edge))],
                    runs[r].end + 1 - runs[r].first[0], number_of_root[sets.find_set(r)]);
  }

  template class Pieces<2>;
  template class Pieces<3>;
} // namespace mlqs::detail
