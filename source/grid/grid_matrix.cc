#include "grid/grid_matrix.h"

#include "base/parallel.h"

#include <algorithm>
#include <cstring>

namespace mlqs::detail
{
  namespace
  {
    /// result += factor * (the tridiagonal matrix with these three diagonals) * source.
    MLQS_SIMD_CLONES void add_tridiagonal_product(double *__restrict result,
                                                  double factor,
                                                  const double *diagonals,
                                                  const double *source,
                                                  std::size_t n)
    {
      const double *const left = diagonals;
      const double *const centre = left + n;
      const double *const right = centre + n;
      result[0] += factor * (centre[0] * source[0] + (n > 1 ? right[0] * source[1] : 0));
      for (std::size_t i = 1; i + 1 < n; ++i)
        result[i] +=
            factor * (left[i] * source[i - 1] + centre[i] * source[i] + right[i] * source[i + 1]);
      if (n > 1)
        result[n - 1] += factor * (left[n - 1] * source[n - 2] + centre[n - 1] * source[n - 1]);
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
    { return std::equal(other, other + size, coefficients); };
    for (const std::size_t nearby : {line - 1, line - matrix.grid.ny})
      if (written.contains(nearby) && equals(matrix.lines[nearby]))
        return repeat(line, nearby);

    matrix.lines[line] =
        equals(matrix.zeros.data())
            ? matrix.zeros.data()
            : static_cast<double *>(std::memcpy(storage->allocate(size * sizeof(double)),
                                                coefficients, size * sizeof(double)));
    repeat(line, line);
  }

  void GridMatrix::Writer::repeat(std::size_t line, std::size_t earlier_line)
  {
    matrix.lines[line] = matrix.lines[earlier_line];
    written = {line == written.end ? written.begin : line, line + 1};
  }

  GridMatrix::GridMatrix(const Grid &grid, bool symmetric)
      : grid(grid)
      , symmetric(symmetric)
      , zeros(line_size())
      , lines(grid.n_lines(), zeros.data())
  {
  }

  bool GridMatrix::is_zero() const
  {
    return !grid.ranks->any(std::any_of(
        lines.begin(), lines.end(), [this](const double *line) { return line != zeros.data(); }));
  }

  void GridMatrix::add_line_product(std::size_t index,
                                    const LineNeighbours &source,
                                    double factor,
                                    double *result) const
  {
    if (is_zero(index))
      return;
    const int reach = grid.dimension == 3 ? 1 : 0;
    for (int dz = -reach; dz <= reach; ++dz)
      for (int dy = -1; dy <= 1; ++dy)
        if (const double *const neighbour = source.at(index, dy, dz))
          add_tridiagonal_product(result, factor, lines[index] + grid.place(-1, dy, dz) * grid.nx,
                                  neighbour, grid.nx);
  }

  void GridMatrix::vmult_add(double *result,
                             const double *source,
                             double factor,
                             unsigned int n_threads) const
  {
    LineNeighbours neighbours(grid, 1);
    neighbours.look_at(source);
    for_each_part({0, lines.size()}, n_threads,
                  [&](Range part)
                  {
                    for (std::size_t index = part.begin; index < part.end; ++index)
                      add_line_product(index, neighbours, factor, result + index * grid.nx);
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
