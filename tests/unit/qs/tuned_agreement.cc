#include <mlqs/factor/line_factorization.h>
#include <mlqs/qs/factorizations.h>

#include "samples.h"

namespace mlqs::reference
{
  namespace
  {
    /// One nine-point matrix with random diffusion, as both factorisations read it.
    template <typename Number>
    class NinePoint
    {
    public:
      NinePoint(GridShape grid, bool symmetric)
          : stencil{grid, 1, symmetric, {}}
          , rows(grid.n_nodes() * 9)
      {
        Samples<Number, 1> samples(1);
        for (std::size_t node = 0; node < grid.n_nodes(); ++node)
          for_each_neighbour(node,
                             [&](std::size_t neighbour, unsigned int position)
                             {
                               if (symmetric && neighbour < node)
                                 rows[9 * node + position] = rows[9 * neighbour + 8 - position];
                               else
                                 rows[9 * node + position] =
                                     (neighbour == node ? 8.3 : -1) + 0.1 * samples.number();
                             });
        stencil.read_rows =
            [this](std::size_t first, std::size_t stride, std::size_t count, Number *out)
        {
          for (std::size_t k = 0; k < count; ++k)
            std::copy_n(&rows[9 * (first + k * stride)], 9, out + 9 * k);
        };
      }

      qs::Quasiseparable<Number, 2> quasiseparable(std::size_t block_size) const
      {
        const auto read_row = [this](std::size_t node, qs::SparseRow<Number> &entries)
        {
          for_each_neighbour(node, [&](std::size_t neighbour, unsigned int position)
                             { entries.emplace_back(neighbour, rows[9 * node + position]); });
        };
        return qs::from_sparse<Number>(stencil.grid, read_row, block_size);
      }

      StencilMatrix<Number> stencil;

    private:
      template <typename Visit>
      void for_each_neighbour(std::size_t node, const Visit &visit) const
      {
        const auto [nx, ny] = stencil.grid;
        for (const int dy : {-1, 0, 1})
          for (const int dx : {-1, 0, 1})
            if (const std::size_t i = node % nx + dx, j = node / nx + dy; i < nx && j < ny)
              visit(i + nx * j, stencil.position(dx, dy));
      }

      std::vector<Number> rows;
    };

    struct Comparison
    {
      double difference;
      double tuned_error;
      double general_error;
    };

    template <typename Number>
    Comparison compare(GridShape grid, bool symmetric, unsigned int order, unsigned int block_size)
    {
      const NinePoint<Number> matrix(grid, symmetric);
      const auto a = matrix.quasiseparable(block_size);
      const auto exact = Samples<Number, 1>(2).vector(a.rows());
      const auto load = a * exact;

      FactorizationSettings settings;
      settings.max_order = order;
      settings.block_size = block_size;
      settings.precision = Precision::double_precision;
      settings.weighting = Weighting::uniform;
      std::vector<Number> tuned(load.size());
      LineFactorization<Number>(matrix.stencil, settings).solve(load.data(), tuned.data());
      const auto general = qs::LDU(a, qs::Truncation::to_order(order)).solve(load);
      return {error(expand(tuned), expand(general)), error(expand(tuned), expand(exact)),
              error(expand(general), expand(exact))};
    }
  } // namespace

  template <typename K>
  using TunedFactorization = Property<K>;
  TYPED_TEST_SUITE(TunedFactorization, OneLevel);

  TYPED_TEST(TunedFactorization, AgreesWithTheGeneralOneAtFullOrder)
  {
    for (const bool symmetric : {true, false})
      for (const unsigned int block_size : {1, 4, 5})
        EXPECT_LT(
            compare<typename TypeParam::Number>({14, 17}, symmetric, 7, block_size).difference,
            1e-10);
  }

  TYPED_TEST(TunedFactorization, LosesAsMuchAsTheGeneralOneAtLowOrders)
  {
    for (const bool symmetric : {true, false})
      for (const unsigned int block_size : {1, 8})
        for (const unsigned int order : {1, 2, 4})
        {
          SCOPED_TRACE(testing::Message() << symmetric << ' ' << block_size << ' ' << order);
          const auto found =
              compare<typename TypeParam::Number>({43, 45}, symmetric, order, block_size);
          EXPECT_LT(found.tuned_error, 3 * found.general_error);
          EXPECT_LT(found.general_error, 3 * found.tuned_error);
        }
  }
} // namespace mlqs::reference
