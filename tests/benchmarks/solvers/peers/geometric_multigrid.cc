#include "solvers/peers/grid_operator.h"
#include "solvers/peers/peers.h"

#include <algorithm>
#include <cstdlib>

namespace mlqs::benchmark
{
  namespace
  {
    /// Linear interpolation along one axis of any length. Coarse node k is fine node 2k + 1.
    template <typename Real>
    class Interpolation
    {
    public:
      /// `gap` is the distance from the last node to the boundary, in cells. It becomes the same
      /// for the coarse grid.
      Interpolation(int n_fine, double &gap)
          : n_coarse(n_fine / 2)
          , weights(n_coarse, 3)
      {
        for (int offset = -1; offset <= 1; ++offset)
          std::fill_n(weights.line(offset + 1, 0), n_coarse, offset == 0 ? 1 : 0.5);
        const bool odd = n_fine % 2 == 1;
        weights.line(2, 0)[n_coarse - 1] = odd ? static_cast<Real>(gap / (1 + gap)) : 0;
        gap = (odd ? 1 + gap : gap) / 2;
      }

      /// For each coarse node k, its weight at fine node 2k + 1 + offset.
      const Real *weight(int offset) const { return weights.line(offset + 1, 0); }

      /// Calls `visit(offset, fine, coarse, back)` for each term of the Galerkin product: from a
      /// coarse node `offset` to a fine one, whose neighbour `fine` lies `back` from the coarse
      /// neighbour `coarse`.
      template <typename Visitor>
      static void for_each_path(const Visitor &visit)
      {
        for (int coarse = -1; coarse <= 1; ++coarse)
          for (int offset = -1; offset <= 1; ++offset)
            for (int fine = -1; fine <= 1; ++fine)
              if (const int back = offset + fine - 2 * coarse; std::abs(back) <= 1)
                visit(offset, fine, coarse, back);
      }

      int n_coarse;

    private:
      GridArray<Real, 1> weights;
    };

    /// Bilinear interpolation between two grids.
    template <typename Real, int C>
    class Transfer
    {
    public:
      Transfer(int nx, int ny, std::array<double, 2> &gaps)
          : along_x(nx, gaps[0])
          , along_y(ny, gaps[1])
          , scratch(nx, 1)
      {
      }

      GridOperator<Real, C> galerkin_product(const GridOperator<Real, C> &fine) const
      {
        GridOperator<Real, C> coarse(along_x.n_coarse, along_y.n_coarse);
        for (int j = 0; j < coarse.ny; ++j)
        {
          GridOperator<Real, C> half(fine.nx, 1);
          Interpolation<Real>::for_each_path(
              [&](int offset, int dy, int coarse_dy, int back)
              {
                const Real weight = along_y.weight(offset)[j] * along_y.weight(back)[j + coarse_dy];
                for (int k = 0; k < 3 * C * C; ++k)
                  add(weight, fine.line(2 * j + 1 + offset, stencil_point(-1, dy) * C * C + k),
                      fine.nx, half.line(0, stencil_point(-1, coarse_dy) * C * C + k));
              });
          Interpolation<Real>::for_each_path(
              [&](int offset, int dx, int coarse_dx, int back)
              {
                const Real *left = along_x.weight(offset);
                const Real *right = along_x.weight(back) + coarse_dx;
                for (int dy = -1; dy <= 1; ++dy)
                  for (int k = 0; k < C * C; ++k)
                  {
                    const Real *from = half.line(0, stencil_point(dx, dy) * C * C + k) + 1 + offset;
                    Real *to = coarse.line(j, stencil_point(coarse_dx, dy) * C * C + k);
                    for (int i = 0; i < coarse.nx; ++i)
                      to[i] += left[i] * right[i] * from[2 * i];
                  }
              });
        }
        return coarse;
      }

      void restrict(const GridArray<Real, C> &fine, GridArray<Real, C> &coarse)
      {
        Real *sum = scratch.line(0, 0);
        const Real *last_weight = along_x.weight(1);
        for (int j = 0; j < coarse.ny; ++j)
          for (int row = 0; row < C; ++row)
          {
            std::fill_n(sum, fine.nx + 1, 0);
            for (int offset = -1; offset <= 1; ++offset)
              add(along_y.weight(offset)[j], fine.line(2 * j + 1 + offset, row), fine.nx, sum);
            Real *to = coarse.line(j, row);
            for (int i = 0; i < coarse.nx; ++i)
              to[i] = sum[2 * i] / 2 + sum[2 * i + 1] + last_weight[i] * sum[2 * i + 2];
          }
      }

      void add_interpolated(const GridArray<Real, C> &coarse, GridArray<Real, C> &fine)
      {
        Real *values = scratch.line(0, 0);
        const Real *last_weight = along_x.weight(1);
        for (int j = 0; j < coarse.ny; ++j)
          for (int row = 0; row < C; ++row)
          {
            const Real *from = coarse.line(j, row);
            for (int i = 0; i <= coarse.nx; ++i)
            {
              values[2 * i] = last_weight[i - 1] * from[i - 1] + from[i] / 2;
              values[2 * i - 1] = from[i - 1];
            }
            for (int offset = -1; offset <= 1; ++offset)
              add(along_y.weight(offset)[j], values, fine.nx, fine.line(2 * j + 1 + offset, row));
          }
      }

    private:
      static void add(Real weight, const Real *from, int count, Real *to)
      {
        for (int i = 0; i < count; ++i)
          to[i] += weight * from[i];
      }

      Interpolation<Real> along_x;
      Interpolation<Real> along_y;
      GridArray<Real, 1> scratch;
    };

    /// Copies `planes` numbers a node from node by node order into line j.
    template <typename Real, int planes>
    void load_line(const double *values, int j, GridArray<Real, planes> &array)
    {
      for (int plane = 0; plane < planes; ++plane)
        for (int i = 0; i < array.nx; ++i)
          array.line(j, plane)[i] = static_cast<Real>(values[i * planes + plane]);
    }

    template <typename Real, int planes>
    void store_line(const GridArray<Real, planes> &array, int j, double *values)
    {
      for (int i = 0; i < array.nx; ++i)
        for (int plane = 0; plane < planes; ++plane)
          values[i * planes + plane] = array.line(j, plane)[i];
    }

    /// V(1,1) cycles with Galerkin coarse operators.
    template <typename Real, int C>
    class Multigrid
    {
    public:
      explicit Multigrid(const PeerMatrix<double> &matrix)
      {
        GridOperator<Real, C> finest(static_cast<int>(matrix.grid().nx),
                                     static_cast<int>(matrix.grid().ny));
        std::vector<double> scratch;
        for (int j = 0; j < finest.ny; ++j)
        {
          const double *values = matrix.line(j, scratch);
          for (int plane = 0; plane < 9 * C * C; ++plane, values += finest.nx)
            std::copy_n(values, finest.nx, finest.line(j, plane));
        }
        levels.emplace_back(std::move(finest));

        // On a single line the incomplete factorisation is exact.
        std::array<double, 2> gaps{1, 1};
        while (std::min(levels.back().matrix.nx, levels.back().matrix.ny) > 1)
        {
          const auto &fine = levels.back().matrix;
          levels.emplace_back(
              transfers.emplace_back(fine.nx, fine.ny, gaps).galerkin_product(fine));
        }
      }

      void apply(const double *right_hand_side, double *solution)
      {
        Level &finest = levels.front();
        const std::size_t line_size = finest.matrix.nx * C;
        for (int j = 0; j < finest.matrix.ny; ++j)
          load_line(right_hand_side + j * line_size, j, finest.right_hand_side);
        cycle(0);
        for (int j = 0; j < finest.matrix.ny; ++j)
          store_line(finest.solution, j, solution + j * line_size);
      }

    private:
      struct Level
      {
        explicit Level(GridOperator<Real, C> &&matrix)
            : matrix(std::move(matrix))
        {
        }

        void update_residual()
        {
          for (int j = 0; j < matrix.ny; ++j)
            subtract_product<0, 8>(matrix, solution, right_hand_side, j, residual);
        }

        GridOperator<Real, C> matrix;
        IncompleteLu<Real, C> smoother{matrix};
        GridArray<Real, C> right_hand_side{matrix.nx, matrix.ny};
        GridArray<Real, C> solution{matrix.nx, matrix.ny};
        GridArray<Real, C> residual{matrix.nx, matrix.ny};
      };

      void cycle(std::size_t depth)
      {
        Level &level = levels[depth];
        level.smoother.solve(level.right_hand_side, level.solution);
        if (depth == transfers.size())
          return;

        level.update_residual();
        transfers[depth].restrict(level.residual, levels[depth + 1].right_hand_side);
        cycle(depth + 1);
        transfers[depth].add_interpolated(levels[depth + 1].solution, level.solution);

        level.update_residual();
        level.smoother.solve(level.residual, level.residual);
        for (int j = 0; j < level.matrix.ny; ++j)
          for (int row = 0; row < C; ++row)
            for (int i = 0; i < level.matrix.nx; ++i)
              level.solution.line(j, row)[i] += level.residual.line(j, row)[i];
      }

      std::vector<Level> levels;
      std::vector<Transfer<Real, C>> transfers;
    };

    template <typename Real>
    Inverse<double> make_multigrid(const PeerMatrix<double> &matrix)
    {
      if (matrix.components == 1)
        return make_inverse<Multigrid<Real, 1>>(matrix);
      return make_inverse<Multigrid<Real, 2>>(matrix);
    }
  } // namespace

  Inverse<double> geometric_multigrid(const PeerMatrix<double> &matrix, const Options &options)
  {
    return option(options, "single precision", false) ? make_multigrid<float>(matrix)
                                                      : make_multigrid<double>(matrix);
  }
} // namespace mlqs::benchmark
