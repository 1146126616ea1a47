#pragma once

#include <array>
#include <vector>

// The building blocks of the geometric multigrid peer, for C unknowns a node.
namespace mlqs::benchmark
{
  /// `planes` numbers a node, each contiguous along x for SIMD, inside a frame of zeros.
  template <typename Real, int planes>
  class GridArray
  {
  public:
    GridArray(int nx, int ny)
        : nx(nx)
        , ny(ny)
        , values(static_cast<std::size_t>(nx + 2) * (ny + 2) * planes)
    {
    }

    Real *line(int j, int plane) { return values.data() + offset(j, plane); }
    const Real *line(int j, int plane) const { return values.data() + offset(j, plane); }

    int nx;
    int ny;

  private:
    std::size_t offset(int j, int plane) const
    {
      return (static_cast<std::size_t>(j + 1) * planes + plane) * (nx + 2) + 1;
    }

    std::vector<Real> values;
  };

  /// A nine-point stencil of C x C blocks. Its planes are in the order of a PeerMatrix's line.
  template <typename Real, int C>
  using GridOperator = GridArray<Real, 9 * C * C>;

  /// Points of the stencil are numbered 0 to 8, x fastest.
  constexpr int west = 3;
  constexpr int centre = 4;
  constexpr int east = 5;

  constexpr int stencil_point(int dx, int dy)
  {
    return centre + dx + 3 * dy;
  }

  /// Sets line j of `result` to that of `start`, less the points `first` to `last` of `matrix * x`.
  template <int first, int last, typename Real, int C>
  void subtract_product(const GridOperator<Real, C> &matrix,
                        const GridArray<Real, C> &x,
                        const GridArray<Real, C> &start,
                        int j,
                        GridArray<Real, C> &result)
  {
    for (int row = 0; row < C; ++row)
    {
      const Real *from = start.line(j, row);
      Real *to = result.line(j, row);
      const int nx = x.nx;
#pragma omp simd
      for (int i = 0; i < nx; ++i)
      {
        Real sum = from[i];
#pragma GCC unroll 9
        for (int point = first; point <= last; ++point)
          for (int column = 0; column < C; ++column)
            sum -= matrix.line(j, (point * C + row) * C + column)[i] *
                   x.line(j + point / 3 - 1, column)[i + point % 3 - 1];
        to[i] = sum;
      }
    }
  }

  /// The incomplete LU factorisation without fill. Unlike Gauss-Seidel it also smooths convection,
  /// and it needs half the cycles.
  template <typename Real, int C>
  class IncompleteLu
  {
  public:
    explicit IncompleteLu(const GridOperator<Real, C> &matrix)
        : factors(matrix)
    {
      for (int j = 0; j < factors.ny; ++j)
        for (int i = 0; i < factors.nx; ++i)
          eliminate(i, j);
    }

    /// Overwrites `x` with the solution for `right_hand_side`, which may be the same array.
    void solve(const GridArray<Real, C> &right_hand_side, GridArray<Real, C> &x) const
    {
      for (int j = 0; j < x.ny; ++j)
      {
        subtract_product<0, west - 1>(factors, x, right_hand_side, j, x);
        divide_by_pivots(j, x);
        substitute_along_line<west>(j, x);
      }
      for (int j = x.ny - 1; j >= 0; --j)
      {
        subtract_product<east + 1, 8>(factors, x, x, j, x);
        substitute_along_line<east>(j, x);
      }
    }

  private:
    using Block = std::array<Real, C * C>;

    Block load(int i, int j, int point) const
    {
      Block block;
      for (int k = 0; k < C * C; ++k)
        block[k] = factors.line(j, point * C * C + k)[i];
      return block;
    }

    static Block product(const Block &left, const Block &right)
    {
      Block result{};
      for (int k = 0; k < C * C; ++k)
        for (int inner = 0; inner < C; ++inner)
          result[k] += left[k / C * C + inner] * right[inner * C + k % C];
      return result;
    }

    static Block inverse(const Block &a)
    {
      if constexpr (C == 1)
        return {1 / a[0]};
      else
      {
        const Real scale = 1 / (a[0] * a[3] - a[1] * a[2]);
        return {scale * a[3], -scale * a[1], -scale * a[2], scale * a[0]};
      }
    }

    /// Leaves the inverse pivot at the centre, and the points from `west` on multiplied by it.
    void eliminate(int i, int j)
    {
      std::array<Block, 9> row;
      for (int point = 0; point < 9; ++point)
        row[point] = load(i, j, point);
#pragma GCC unroll 4
      for (int lower = 0; lower < centre; ++lower)
#pragma GCC unroll 4
        for (int upper = east; upper < 9; ++upper)
        {
          const int dx = lower % 3 + upper % 3 - 2;
          if (dx < -1 || dx > 1)
            continue;
          const Block update =
              product(row[lower], load(i + lower % 3 - 1, j + lower / 3 - 1, upper));
          for (int k = 0; k < C * C; ++k)
            row[lower + upper - centre][k] -= update[k];
        }
      row[centre] = inverse(row[centre]);
#pragma GCC unroll 9
      for (int point = 0; point < 9; ++point)
      {
        const bool scaled = point == west || point > centre;
        const Block block = scaled ? product(row[centre], row[point]) : row[point];
        for (int k = 0; k < C * C; ++k)
          factors.line(j, point * C * C + k)[i] = block[k];
      }
    }

    void divide_by_pivots(int j, GridArray<Real, C> &x) const
    {
      for (int i = 0; i < x.nx; ++i)
      {
        const Block pivot = load(i, j, centre);
        std::array<Real, C> value{};
        for (int k = 0; k < C * C; ++k)
          value[k / C] += pivot[k] * x.line(j, k % C)[i];
        for (int row = 0; row < C; ++row)
          x.line(j, row)[i] = value[row];
      }
    }

    template <int neighbour>
    void substitute_along_line(int j, GridArray<Real, C> &x) const
    {
      std::array<Real, C> previous{};
      for (int step = 0; step < x.nx; ++step)
      {
        const int i = neighbour == west ? step : x.nx - 1 - step;
        const Block coupling = load(i, j, neighbour);
        std::array<Real, C> value;
        for (int row = 0; row < C; ++row)
        {
          value[row] = x.line(j, row)[i];
          for (int column = 0; column < C; ++column)
            value[row] -= coupling[row * C + column] * previous[column];
          x.line(j, row)[i] = value[row];
        }
        previous = value;
      }
    }

    GridOperator<Real, C> factors;
  };
} // namespace mlqs::benchmark
