#include "solve/control_points.h"

#include "base/parallel.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::size_t most_cells = 64;

    /// result[cell] += the sum over k of factors[k] * rows[k * stride + cell].
    MLQS_SIMD_CLONES void add_combination(double *__restrict result,
                                          const double *factors,
                                          const double *rows,
                                          std::size_t n_rows,
                                          std::size_t stride,
                                          std::size_t n_cells)
    {
      // A cell's corners come in fours, and mostly its points do.
      std::size_t k = 0;
      for (; k + 4 <= n_rows; k += 4, rows += 4 * stride)
#pragma omp simd
        for (std::size_t cell = 0; cell < n_cells; ++cell)
          result[cell] += factors[k] * rows[cell] + factors[k + 1] * rows[stride + cell] +
                          factors[k + 2] * rows[2 * stride + cell] +
                          factors[k + 3] * rows[3 * stride + cell];
      for (; k < n_rows; ++k, rows += stride)
#pragma omp simd
        for (std::size_t cell = 0; cell < n_cells; ++cell)
          result[cell] += factors[k] * rows[cell];
    }

    /// Multiplies the values by factor times their weights. Returns whether any is not zero.
    MLQS_SIMD_CLONES bool
    weigh(double *__restrict values, const double *weights, double factor, std::size_t size)
    {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t i = 0; i < size; ++i)
      {
        values[i] *= factor * weights[i];
        sum += std::abs(values[i]);
      }
      return sum != 0;
    }

    /// A key for finding equal arrays.
    MLQS_SIMD_CLONES double checksum(const double *numbers, int size)
    {
      double sum = size;
#pragma omp simd reduction(+ : sum)
      for (int i = 0; i < size; ++i)
        sum += numbers[i] * (i + 1);
      return sum;
    }

    /// The position of a corner of a cell along an axis: 0 or 1.
    int offset_of(unsigned int corner, unsigned int axis)
    {
      return static_cast<int>(corner >> axis & 1U);
    }
  } // namespace

  /// A vector over the grid, with the planes next to this rank's.
  class ControlPoints::Field
  {
  public:
    Field(const Grid &grid, const double *values)
        : grid(grid)
        , lines(grid, 1)
    {
      lines.look_at(values);
    }

    /// Copies the values at one corner of each cell. They are zero outside the grid.
    void gather(const Batch &batch, unsigned int corner, double *result) const
    {
      const long i = batch.first_node[0] + offset_of(corner, 0);
      const long j = batch.first_node[1] + offset_of(corner, 1);
      const long k =
          batch.first_node[2] + offset_of(corner, 2) - static_cast<long>(grid.planes.begin);
      const long own_k = std::clamp(k, 0L, std::max(static_cast<long>(grid.planes.size()) - 1, 0L));
      const auto n = static_cast<long>(batch.n_cells);
      const double *const line =
          j < 0 || j >= static_cast<long>(grid.ny) || grid.n_nodes() == 0
              ? nullptr
              : lines.at(own_k * grid.ny + j, 0, static_cast<int>(k - own_k));
      const long begin = line ? std::max(-i, 0L) : 0;
      const long end = line ? std::clamp(static_cast<long>(grid.nx) - i, begin, n) : 0;
      std::fill(result, result + begin, 0.);
      if (begin < end)
        std::copy(line + (i + begin), line + (i + end), result + begin);
      std::fill(result + end, result + n, 0.);
    }

  private:
    const Grid &grid;
    LineNeighbours lines;
  };

  /// One thread's arrays for a batch.
  class ControlPoints::Workspace
  {
  public:
    Workspace(const ControlPoints &points, std::size_t first_point)
        : n_corners(1U << points.grid.dimension)
        , first_point(first_point)
        , size(points.largest_batch)
        , numbers(4 * size)
    {
    }

    PointBatch load(const Batch &batch, const Field *adjoint, const Field *step)
    {
      return {first_point + batch.first_point,
              batch.n_cells * batch.points_per_cell,
              batch.weights,
              batch.lower,
              batch.upper,
              interpolate(batch, adjoint, numbers.data()),
              interpolate(batch, step, &numbers[size]),
              &numbers[2 * size],
              &numbers[3 * size]};
    }

  private:
    const double *interpolate(const Batch &batch, const Field *field, double *values)
    {
      if (!field)
        return nullptr;
      for (unsigned int corner = 0; corner < n_corners; ++corner)
        field->gather(batch, corner, &corners[corner * most_cells]);
      std::fill_n(values, batch.n_cells * batch.points_per_cell, 0.);
      for (std::size_t q = 0; q < batch.points_per_cell; ++q)
        add_combination(values + q * batch.n_cells, batch.shapes + q * n_corners, corners.data(),
                        n_corners, most_cells, batch.n_cells);
      return values;
    }

    const unsigned int n_corners;
    const std::size_t first_point;
    const std::size_t size;
    std::vector<double> numbers;
    std::array<double, 8 * most_cells> corners{};
  };

  /// The rows of the matrix and the load on one layer of nodes, while they are summed. There is
  /// room for the nodes just outside the grid.
  class ControlPoints::Layer
  {
  public:
    explicit Layer(const Grid &grid)
        : grid(grid)
        , n_lines(grid.dimension == 3 ? grid.ny : 1)
        , numbers((grid.dimension == 3 ? n_lines + 2 : 1) * (load_place() + 1) * (grid.nx + 2))
        , line(grid.stencil_size() * grid.nx)
    {
    }

    /// The load follows the places of the stencil.
    unsigned int load_place() const { return grid.stencil_size(); }

    /// The entries at a place for the nodes from (i, j) on. A line has no use for j.
    double *at(long i, long j, unsigned int place)
    {
      const std::size_t row = grid.dimension == 3 ? j + 1 : 0;
      return &numbers[(row * (load_place() + 1) + place) * (grid.nx + 2) + i + 1];
    }

    void clear() { std::fill(numbers.begin(), numbers.end(), 0.); }

    /// Hands the sums over as the layer with this index on this rank. `mask` is one at the nodes
    /// with an unknown, and null if all have one.
    void
    write(std::size_t index, const LineNeighbours *mask, GridMatrix::Writer &writer, double *load)
    {
      const std::size_t nx = grid.nx;
      for (std::size_t j = 0; j < n_lines; ++j)
      {
        const std::size_t line_index = index * n_lines + j;
        for (unsigned int place = 0; place < grid.stencil_size(); ++place)
        {
          std::copy_n(at(0, static_cast<long>(j), place), nx, &line[place * nx]);
          drop_outside(line_index, place, mask);
        }
        writer.write(line_index, line.data());

        const double *const sums = at(0, static_cast<long>(j), load_place());
        const double *const own = mask ? mask->at(line_index, 0, 0) : nullptr;
        for (std::size_t i = 0; i < nx; ++i)
          load[line_index * nx + i] += own ? own[i] * sums[i] : sums[i];
      }
    }

  private:
    /// Zeroes the entries that couple a node without an unknown.
    void drop_outside(std::size_t line_index, unsigned int place, const LineNeighbours *mask)
    {
      const std::size_t nx = grid.nx;
      const int dx = static_cast<int>(place % 3) - 1;
      const int dy = static_cast<int>(place / 3 % 3) - 1;
      const int dz = grid.dimension == 3 ? static_cast<int>(place / 9) - 1 : 0;
      double *const entries = &line[place * nx];
      if (line_index % grid.ny + dy >= grid.ny ||
          grid.planes.begin + line_index / grid.ny + dz >= grid.nz)
        return std::fill(entries, entries + nx, 0.);
      if (dx != 0)
        entries[dx < 0 ? 0 : nx - 1] = 0;
      if (!mask)
        return;
      const double *const own = mask->at(line_index, 0, 0);
      const double *const other = mask->at(line_index, dy, dz);
      for (std::size_t i = dx < 0 ? 1 : 0; i < (dx > 0 ? nx - 1 : nx); ++i)
        entries[i] *= own[i] * other[i + dx];
    }

    const Grid &grid;
    const std::size_t n_lines;
    std::vector<double> numbers;
    std::vector<double> line;
  };

  ControlPoints::ControlPoints(const DiscreteProblem &problem,
                               std::size_t step,
                               unsigned int n_threads)
      : grid(problem.grid())
      , n_threads(n_threads)
  {
    problem.for_each_control_run(step, [this](const ControlRun &run) { add(run); });
    const unsigned int axis = grid.dimension - 1;
    std::stable_sort(batches.begin(), batches.end(),
                     [axis](const Batch &a, const Batch &b)
                     { return a.first_node[axis] < b.first_node[axis]; });
  }

  void ControlPoints::add(const ControlRun &run)
  {
    const double *const shapes = store({run.shapes, run.shapes + (run.n_points << grid.dimension)});
    // A rank whose only plane lies on a Dirichlet side sees no adjoint, so the next counts its
    // cells.
    const bool owned = grid.n_global_nodes() == 0
                           ? run.owned
                           : grid.planes.contains(std::max(run.first_node[2], 0L));
    std::vector<double> numbers;
    for (std::size_t first = 0; first < run.n_cells; first += most_cells)
    {
      const std::size_t n_cells = std::min(most_cells, run.n_cells - first);
      const auto part_of = [&](const RowValues &values) -> const std::vector<double> &
      {
        numbers.assign(n_cells * run.n_points, values.for_all);
        for (std::size_t q = 0; values.each && q < run.n_points; ++q)
          std::copy_n(values.each + q * run.n_cells + first, n_cells, &numbers[q * n_cells]);
        return numbers;
      };
      part_of(run.weights);
      if (std::all_of(numbers.begin(), numbers.end(), [](double weight) { return weight == 0; }))
        continue;

      std::array<long, 3> first_node = run.first_node;
      first_node[0] += static_cast<long>(first);
      batches.push_back({first_node, n_cells, run.n_points, n_points, shapes, store(numbers),
                         store(part_of(run.lower)), store(part_of(run.upper)), owned});
      n_points += numbers.size();
      largest_batch = std::max(largest_batch, numbers.size());
    }
  }

  const double *ControlPoints::store(const std::vector<double> &numbers)
  {
    const double key = checksum(numbers.data(), static_cast<int>(numbers.size()));
    for (auto [entry, end] = stored.equal_range(key); entry != end; ++entry)
      if (entry->second.size() == numbers.size() &&
          std::memcmp(entry->second.data(), numbers.data(), numbers.size() * sizeof(double)) == 0)
        return entry->second.data();
    return stored.emplace(key, numbers)->second.data();
  }

  PointTotals ControlPoints::visit(std::size_t first_point,
                                   const double *adjoint,
                                   const double *step,
                                   const PointKernel &kernel) const
  {
    // A rank without nodes has null vectors, but must take part in the exchange.
    const auto field_of = [this](const double *values)
    {
      return grid.ranks->any(values != nullptr) || grid.n_global_nodes() == 0
                 ? std::make_unique<Field>(grid, values)
                 : nullptr;
    };
    const auto adjoint_field = field_of(adjoint);
    const auto step_field = field_of(step);

    std::vector<PointTotals> totals(n_threads);
    run_tasks(n_threads,
              [&](unsigned int thread)
              {
                Workspace workspace(*this, first_point);
                PointTotals own;
                const Range part = Range{0, batches.size()}.part(thread, n_threads);
                for (std::size_t index = part.begin; index < part.end; ++index)
                {
                  const Batch &batch = batches[index];
                  const PointTotals found =
                      kernel(workspace.load(batch, adjoint_field.get(), step_field.get()));
                  if (batch.owned)
                    own.add(found);
                }
                totals[thread] = own;
              });
    for (unsigned int thread = 1; thread < n_threads; ++thread)
      totals[0].add(totals[thread]);
    return totals[0];
  }

  SharedMatrix ControlPoints::assemble(std::size_t first_point,
                                       const double *adjoint,
                                       const LinearLaw &law,
                                       double factor,
                                       const std::vector<bool> &is_free,
                                       double *load) const
  {
    const Field adjoint_field(grid, adjoint);
    const bool has_mask = grid.ranks->any(!is_free.empty());
    std::vector<double> mask_values(is_free.begin(), is_free.end());
    LineNeighbours mask(grid, 1);
    if (has_mask)
    {
      mask_values.resize(grid.n_nodes(), 1);
      mask.look_at(mask_values.data());
    }

    const unsigned int axis = grid.dimension - 1;
    const unsigned int n_corners = 1U << grid.dimension;
    const auto add_batch = [&](const Batch &batch, const PointBatch &points,
                               const std::array<Layer *, 2> &layers, std::vector<double> &factors)
    {
      const auto integrate = [&](const double *values, unsigned int corner, unsigned int place)
      {
        double *const sums =
            layers[offset_of(corner, axis)]->at(batch.first_node[0] + offset_of(corner, 0),
                                                batch.first_node[1] + offset_of(corner, 1), place);
        add_combination(sums, factors.data(), values, factors.size(), batch.n_cells, batch.n_cells);
      };
      const bool has_slopes = weigh(points.slopes, points.weights, factor, points.size);
      const bool has_offsets = weigh(points.offsets, points.weights, 1, points.size);
      factors.resize(batch.points_per_cell);
      for (unsigned int a = 0; a < n_corners; ++a)
      {
        for (std::size_t q = 0; q < factors.size(); ++q)
          factors[q] = batch.shapes[q * n_corners + a];
        if (has_offsets)
          integrate(points.offsets, a, layers[0]->load_place());
        for (unsigned int b = 0; has_slopes && b < n_corners; ++b)
        {
          for (std::size_t q = 0; q < factors.size(); ++q)
            factors[q] = batch.shapes[q * n_corners + a] * batch.shapes[q * n_corners + b];
          const auto apart = [&](unsigned int d) { return offset_of(b, d) - offset_of(a, d); };
          integrate(points.slopes, a, grid.place(apart(0), apart(1), apart(2)));
        }
      }
    };

    // A thread takes a run of node layers, and the cell layers on both sides of each.
    const auto matrix = std::make_shared<GridMatrix>(grid, true);
    const Range own_layers = grid.dimension == 3 ? grid.planes : Range{0, grid.ny};
    const auto assemble_layers = [&](Range part)
    {
      Workspace workspace(*this, first_point);
      GridMatrix::Writer writer(*matrix, part.size() * (grid.dimension == 3 ? grid.ny : 1));
      std::array<Layer, 2> storage{Layer(grid), Layer(grid)};
      std::array<Layer *, 2> layers{storage.data(), &storage[1]};
      std::vector<double> factors;
      const long first = static_cast<long>(part.begin) - 1;
      auto batch =
          std::partition_point(batches.begin(), batches.end(),
                               [&](const Batch &each) { return each.first_node[axis] < first; });
      for (long layer = first; layer < static_cast<long>(part.end); ++layer)
      {
        for (; batch != batches.end() && batch->first_node[axis] == layer; ++batch)
        {
          const PointBatch points = workspace.load(*batch, &adjoint_field, nullptr);
          law(points);
          add_batch(*batch, points, layers, factors);
        }
        if (layer > first)
          layers[0]->write(layer - own_layers.begin, has_mask ? &mask : nullptr, writer, load);
        layers[0]->clear();
        std::swap(layers[0], layers[1]);
      }
    };
    if (grid.n_nodes() > 0)
      for_each_part(own_layers, n_threads, assemble_layers);
    return matrix;
  }
} // namespace mlqs::detail
