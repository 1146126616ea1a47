#include "grid/grid_matrix.h"

#include "grid/line_loop.h"
#include "grid/line_sum.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace mlqs::detail
{
  namespace
  {
    /// Up to the round-off of assembly, which is relative to the two diagonal entries.
    bool is_symmetric(const GridMatrix &matrix, std::size_t line, std::size_t place)
    {
      const Grid &grid = matrix.grid;
      const std::size_t j = line % grid.ny + place / 3 % 3 - 1;
      const std::size_t k = line / grid.ny + place / 9 - (grid.dimension == 3 ? 1 : 0);
      if (j >= grid.ny || k >= grid.planes.size())
        return true;
      const double *const row = matrix.line(line) + (place % 3 == 0);
      const double *const other = matrix.line(j + grid.ny * k) + (place % 3 == 2);
      const std::size_t centre = grid.place(0, 0) * grid.nx;
      const std::size_t mirrored = (grid.stencil_size() - 1 - place) * grid.nx;
      for (std::size_t i = 0; i + (place % 3 != 1) < grid.nx; ++i)
        if (const double difference = row[place * grid.nx + i] - other[mirrored + i];
            difference != 0 && std::abs(difference) > 1e-13 * std::sqrt(std::abs(row[centre + i])) *
                                                          std::sqrt(std::abs(other[centre + i])))
          return false;
      return true;
    }

    /// The line and its neighbours before it are stored where those of the line before are.
    bool repeats_its_surroundings(const GridMatrix &matrix, std::size_t line)
    {
      const std::size_t ny = matrix.grid.ny;
      const auto are_shared = [&](std::size_t first, std::size_t last)
      {
        while (first < last && matrix.line(first) == matrix.line(last))
          ++first;
        return first == last;
      };
      return line % ny >= 2 && line % ny + 1 < ny && are_shared(line - 2, line) &&
             (line < ny || are_shared(line - ny - 2, line - ny + 1));
    }

    /// Runs begin and end at multiples of the widest SIMD register, so that no loop has a
    /// remainder.
    MLQS_SIMD_CLONES std::vector<Range> find_even_runs(const Grid &grid, const double *coefficients)
    {
      constexpr std::size_t width = 8;
      const auto repeat = [&](std::size_t first, std::size_t model)
      {
        long n_different = 0;
        for (std::size_t place = 0; place < grid.stencil_size() && n_different == 0; ++place)
        {
          const double *const numbers = coefficients + place * grid.nx;
#pragma omp simd reduction(+ : n_different)
          for (std::size_t i = 0; i < width; ++i)
            n_different += numbers[first + i] != numbers[model];
        }
        return n_different == 0;
      };

      std::vector<Range> runs;
      for (Range run; run.begin + width <= grid.nx;)
      {
        while (run.end + width <= grid.nx && repeat(run.end, run.begin))
          run.end += width;
        if (run.size() > width)
          runs.push_back(run);
        run.begin = run.end = std::max(run.end, run.begin + width);
      }
      return runs;
    }
  } // namespace

  GridMatrix::Writer::Writer(GridMatrix &matrix, std::size_t n_lines)
      : matrix(matrix)
  {
    const std::lock_guard lock(matrix.arenas_mutex);
    storage = &matrix.arenas.emplace_back(n_lines * matrix.line_size() * sizeof(double));
  }

  void GridMatrix::Writer::write(std::size_t line, const double *coefficients)
  {
    const std::size_t size = matrix.line_size();
    const auto equals = [&](const double *other)
    { return std::memcmp(other, coefficients, size * sizeof(double)) == 0; };
    for (const std::size_t nearby : {line - 1, line - matrix.grid.ny})
      if (written.contains(nearby) && equals(matrix.lines[nearby]))
        return repeat(line, nearby);

    // The bits of -0 are not those of 0.
    const bool is_zero = equals(matrix.zeros.data()) ||
                         std::equal(coefficients, coefficients + size, matrix.zeros.data());
    matrix.lines[line] =
        is_zero ? matrix.zeros.data()
                : static_cast<double *>(std::memcpy(storage->allocate(size * sizeof(double)),
                                                    coefficients, size * sizeof(double)));
    matrix.runs[line] = find_even_runs(matrix.grid, coefficients);
    repeat(line, line);
  }

  void GridMatrix::Writer::repeat(std::size_t line, std::size_t earlier_line)
  {
    matrix.lines[line] = matrix.lines[earlier_line];
    matrix.runs[line] = matrix.runs[earlier_line];
    written = {line == written.end ? written.begin : line, line + 1};
  }

  GridMatrix::GridMatrix(const Grid &grid, bool symmetric)
      : grid(grid)
      , symmetric(symmetric)
      , zeros(line_size())
      , lines(grid.n_lines(), zeros.data())
      , runs(grid.n_lines())
  {
  }

  bool GridMatrix::is_nearly_symmetric() const
  {
    bool agrees = true;
    for (std::size_t line = 0; line < lines.size() && agrees; ++line)
      for (std::size_t place = 0;
           place < grid.place(0, 0) && !repeats_its_surroundings(*this, line); ++place)
        agrees = agrees && is_symmetric(*this, line, place);
    if (grid.ranks->any(!agrees))
      return false;

    // The rows that face this rank's first plane belong to the rank before.
    const std::unique_ptr<GridMatrix> mirrored = grid.ranks->size() > 1 ? transpose() : nullptr;
    for (std::size_t line = 0; mirrored && line < std::min(grid.ny, lines.size()); ++line)
      for (std::size_t entry = 0; entry < 9 * grid.nx; ++entry)
        agrees = agrees && std::abs(lines[line][entry] - mirrored->lines[line][entry]) <=
                               1e-13 * std::abs(diagonal(line * grid.nx + entry % grid.nx));
    return !grid.ranks->any(!agrees);
  }

  bool GridMatrix::is_zero() const
  {
    return !grid.ranks->any(std::any_of(
        lines.begin(), lines.end(), [this](const double *line) { return line != zeros.data(); }));
  }

  void GridMatrix::vmult_add(double *result,
                             const double *source,
                             double factor,
                             unsigned int n_threads) const
  {
    LineNeighbours neighbours(grid, 1);
    neighbours.look_at(source);
    LineLoop(lines.size(), grid.nx, n_threads, *grid.ranks)
        .for_each(
            [&](std::size_t index)
            {
              LineSum sum(grid, index, 1);
              sum.add(neighbours, 0, {{this, 0, factor}});
              sum.write(result + index * grid.nx, result + index * grid.nx);
            });
  }

  void GridMatrix::vmult(double *result, const double *source, unsigned int n_threads) const
  {
    std::fill_n(result, grid.n_nodes(), 0.0);
    vmult_add(result, source, 1, n_threads);
  }

  const GridMatrix &GridMatrix::transposed() const
  {
    if (symmetric)
      return *this;
    std::call_once(transposing, [this] { kept_transpose = transpose(); });
    return *kept_transpose;
  }

  std::unique_ptr<GridMatrix> GridMatrix::transpose() const
  {
    const std::size_t nx = grid.nx;
    const std::size_t ny = grid.ny;

    // The rows of the first and last own plane, and in exchange those of the neighbours.
    const std::size_t plane_size = grid.ranks->size() > 1 && !lines.empty() ? ny * line_size() : 0;
    std::vector<double> first(plane_size), last(plane_size), below(plane_size), above(plane_size);
    for (std::size_t j = 0; j < ny && plane_size > 0; ++j)
    {
      std::copy_n(lines[j], line_size(), &first[j * line_size()]);
      std::copy_n(lines[lines.size() - ny + j], line_size(), &last[j * line_size()]);
    }
    grid.ranks->connect(grid.planes, grid.nz, ny * line_size() * sizeof(double))
        ->exchange(first.data(), last.data(), below.data(), above.data());

    auto result = std::make_unique<GridMatrix>(grid, false);
    Writer writer(*result, lines.size());
    std::vector<double> coefficients(line_size());
    const int n_places = static_cast<int>(grid.stencil_size());
    for (std::size_t index = 0; index < lines.size(); ++index)
    {
      std::fill(coefficients.begin(), coefficients.end(), 0.0);
      for (int place = 0; place < n_places; ++place)
      {
        const int dx = place % 3 - 1;
        const int dz = grid.dimension == 3 ? place / 9 - 1 : 0;
        const std::size_t j = index % ny + place / 3 % 3 - 1;
        const std::size_t k = grid.planes.begin + index / ny + dz;
        if (j >= ny || k >= grid.nz)
          continue;
        const double *const other = grid.planes.contains(k)
                                        ? lines[(k - grid.planes.begin) * ny + j]
                                        : &(dz < 0 ? below : above)[j * line_size()];
        std::copy_n(other + (n_places - 1 - place) * nx + (dx > 0), nx - (dx != 0),
                    &coefficients[place * nx] + (dx < 0));
      }
      writer.write(index, coefficients.data());
    }
    return result;
  }

  RealStencil GridMatrix::stencil(std::size_t plane, int dz) const
  {
    const auto read_rows =
        [lines = lines.data() + plane * grid.ny, nx = grid.nx,
         offset = grid.place(-1, -1, dz) * grid.nx](std::size_t first, std::size_t stride,
                                                    std::size_t count, double *rows)
    {
      while (count > 0)
      {
        const std::size_t run = stride == 1 ? std::min(count, nx - first % nx) : 1;
        const double *const source = lines[first / nx] + offset + first % nx;
        for (std::size_t i = 0; i < run; ++i)
#pragma GCC unroll 9
          for (std::size_t place = 0; place < 9; ++place)
            rows[9 * i + place] = source[place * nx + i];
        first += run * stride;
        rows += 9 * run;
        count -= run;
      }
    };
    return {grid.plane(), 1, symmetric && dz == 0, read_rows};
  }

  std::size_t GridMatrix::memory_consumption() const
  {
    std::size_t bytes = lines.size() * sizeof(double *);
    for (const Arena &arena : arenas)
      bytes += arena.bytes_in_use();
    return bytes;
  }

  SharedMatrix combine(double a_factor, const GridMatrix &a, double b_factor, const GridMatrix &b)
  {
    const auto result = std::make_shared<GridMatrix>(a.grid, a.symmetric && b.symmetric);
    GridMatrix::Writer writer(*result, a.grid.n_lines());
    std::vector<double> sum(a.line_size());
    for (std::size_t index = 0; index < a.grid.n_lines(); ++index)
      if (index > 0 && a.line(index) == a.line(index - 1) && b.line(index) == b.line(index - 1))
        writer.repeat(index, index - 1);
      else
      {
        std::transform(a.line(index), a.line(index) + sum.size(), b.line(index), sum.begin(),
                       [=](double of_a, double of_b) { return a_factor * of_a + b_factor * of_b; });
        writer.write(index, sum.data());
      }
    return result;
  }
} // namespace mlqs::detail
