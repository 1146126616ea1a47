#include "qs/small_dense.h"

#include "base/block_cache.h"
#include "qs/entries.h"
#include "qs/instantiate.h"

#include <numeric>
#include <vector>

// The loops are also compiled for wider SIMD, and the loader picks the version.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define MLQS_CLONED [[gnu::target_clones("avx512f", "fma", "default"), gnu::flatten]]
#else
#define MLQS_CLONED
#endif

namespace mlqs::qs::detail
{
  namespace
  {
    template <typename Number>
    Number conjugate(Number x)
    {
      return transposed(x, true);
    }

    /// The rows from `skipped` on of a tile of c += a b.
    template <std::size_t height, std::size_t width, typename Number>
    void add_tile(Number *c,
                  std::size_t c_step,
                  const Number *a,
                  const Number *b,
                  std::size_t m,
                  std::size_t k,
                  std::size_t skipped)
    {
      Number sums[width][height] = {};
      for (std::size_t l = 0; l < k; ++l, a += m)
      {
#pragma GCC unroll 8
        for (std::size_t j = 0; j < width; ++j)
#pragma omp simd
          for (std::size_t i = 0; i < height; ++i)
            sums[j][i] += a[i] * b[l + j * k];
      }
#pragma GCC unroll 8
      for (std::size_t j = 0; j < width; ++j)
#pragma omp simd
        for (std::size_t i = 0; i < height; ++i)
          c[i + j * c_step] += static_cast<int>(i) < static_cast<int>(skipped) ? 0 : sums[j][i];
    }

    /// For at least `height` rows. The last tile overlaps the one before.
    template <std::size_t height, typename Number>
    void add_tiles(Number *c,
                   std::size_t c_step,
                   const Number *a,
                   const Number *b,
                   std::size_t m,
                   std::size_t n,
                   std::size_t k)
    {
      for (std::size_t done = 0; done < m; done += height)
      {
        const std::size_t i = std::min(done, m - height);
        std::size_t j = 0;
        for (; height == 8 && j + 8 <= n; j += 8)
          add_tile<height, 8>(c + i + j * c_step, c_step, a + i, b + j * k, m, k, done - i);
        for (; j + 4 <= n; j += 4)
          add_tile<height, 4>(c + i + j * c_step, c_step, a + i, b + j * k, m, k, done - i);
        for (; j + 2 <= n; j += 2)
          add_tile<height, 2>(c + i + j * c_step, c_step, a + i, b + j * k, m, k, done - i);
        if (j < n)
          add_tile<height, 1>(c + i + j * c_step, c_step, a + i, b + j * k, m, k, done - i);
      }
    }

    /// A scratch matrix whose columns are padded with zeros to whole SIMD registers. A thread can
    /// have one at a time. With `fixed_rows` other than zero, the loops are unrolled instead.
    template <typename Number, std::size_t fixed_rows = 0>
    class Panel
    {
    public:
      static constexpr std::size_t lanes = fixed_rows > 0 ? fixed_rows : 8;

      Panel(std::size_t rows, std::size_t columns)
          : rows(rows)
          , columns(columns)
          , memory(step() * columns + columns)
          , data(memory.data())
      {
        std::fill_n(data, step() * columns, Number(0));
      }

      std::size_t step() const
      {
        return fixed_rows > 0 ? fixed_rows : (rows + lanes - 1) / lanes * lanes;
      }

      Number *column(std::size_t j) const { return data + j * step(); }

      void assign(std::size_t first_column, const DenseMatrix<Number> &a, double factor) const
      {
        const Number *source = a.begin();
        for (std::size_t j = 0; j < a.columns(); ++j, source += rows)
          for (std::size_t i = 0; i < rows; ++i)
            column(first_column + j)[i] = factor * source[i];
      }

      DenseMatrix<Number> first_columns(std::size_t count) const
      {
        DenseMatrix<Number> result(rows, count);
        Number *target = result.begin();
        for (std::size_t j = 0; j < count; ++j, target += rows)
          for (std::size_t i = 0; i < rows; ++i)
            target[i] = column(j)[i];
        return result;
      }

      /// Column i, conjugated, times column j.
      Number dot(std::size_t i, std::size_t j) const
      {
        Number sums[lanes] = {};
        for (std::size_t first = 0; first < step(); first += lanes)
          for_each_lane([&](std::size_t l)
                        { sums[l] += conjugate(column(i)[first + l]) * column(j)[first + l]; });
        if constexpr (fixed_rows > 0)
          return std::accumulate(sums + 1, sums + lanes, sums[0]);
        else
          return ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
                 ((sums[1] + sums[5]) + (sums[3] + sums[7]));
      }

      double square(std::size_t j) const { return std::real(dot(j, j)); }

      /// Calls `action(entry of column i, entry of column j)` for every row.
      template <typename Action>
      void for_each_pair(std::size_t i, std::size_t j, const Action &action) const
      {
        for (std::size_t first = 0; first < step(); first += lanes)
          for_each_lane([&](std::size_t l) { action(column(i)[first + l], column(j)[first + l]); });
      }

      /// The row that is longest from column k on, and its squared length there.
      std::pair<std::size_t, double> longest_row(std::size_t k) const
      {
        std::pair<std::size_t, double> longest{0, 0};
        for (std::size_t first = 0; first < step(); first += lanes)
        {
          double squares[lanes] = {};
          for (std::size_t j = k; j < columns; ++j)
            for_each_lane([&](std::size_t l) { squares[l] += std::norm(column(j)[first + l]); });
          for (std::size_t l = 0; l < std::min(lanes, rows - first); ++l)
            if (squares[l] > longest.second)
              longest = {first + l, squares[l]};
        }
        return longest;
      }

      /// A Householder reflection from the right, which clears `row` behind column k. The rows
      /// before `first_row` must be zero from column k on.
      void reflect(std::size_t row, std::size_t k, std::size_t first_row) const
      {
        if (k + 1 == columns)
          return;
        Number *const v = column(columns);
        double square = 0;
        for (std::size_t j = k; j < columns; ++j)
          square += std::norm(v[j] = column(j)[row]);
        double unit = 1;
        if (!(square > 1e-280 && square < 1e280))
        {
          unit = 0;
          for (std::size_t j = k; j < columns; ++j)
            unit = larger(unit, magnitude(v[j]));
          if (unit == 0)
            return;
          square = 0;
          for (std::size_t j = k; j < columns; ++j)
            square += std::norm(v[j] /= unit);
        }

        const double length = std::sqrt(square), head = std::abs(v[k]);
        const Number shift = head > 0 ? v[k] / head * length : Number(length);
        v[k] += shift;
        const double weight = 1 / (square + head * length);
        std::size_t first = first_row / lanes * lanes;
        for (; first + 4 * lanes <= step(); first += 4 * lanes)
          reflect_rows<4>(first, k, weight);
        for (; first + 2 * lanes <= step(); first += 2 * lanes)
          reflect_rows<2>(first, k, weight);
        if (first < step())
          reflect_rows<1>(first, k, weight);
        column(k)[row] = -shift * unit;
        for (std::size_t j = k + 1; j < columns; ++j)
          column(j)[row] = 0;
      }

      const std::size_t rows;
      std::size_t columns;

    private:
      template <typename Action>
      static void for_each_lane(const Action &action)
      {
        if constexpr (fixed_rows > 0)
#pragma GCC unroll 4
          for (std::size_t l = 0; l < lanes; ++l)
            action(l);
        else
#pragma omp simd
          for (std::size_t l = 0; l < lanes; ++l)
            action(l);
      }

      /// X -= weight X v^H v, where the row v lies behind the last column.
      template <std::size_t n_registers>
      void reflect_rows(std::size_t first, std::size_t k, double weight) const
      {
        const Number *const v = column(columns);
        Number sums[n_registers][lanes] = {};
        const auto for_each_entry = [&](const auto &factor_of, const auto &action)
        {
          for (std::size_t j = k; j < columns; ++j)
          {
            const Number factor = factor_of(v[j]);
            Number *const entries = column(j) + first;
#pragma GCC unroll 4
            for (std::size_t r = 0; r < n_registers; ++r)
              for_each_lane([&](std::size_t l)
                            { action(sums[r][l], entries[r * lanes + l], factor); });
          }
        };
        for_each_entry(conjugate<Number>,
                       [](Number &sum, Number entry, Number factor) { sum += entry * factor; });
        for_each_entry([weight](Number x) { return weight * x; },
                       [](Number sum, Number &entry, Number factor) { entry -= sum * factor; });
      }

      mlqs::detail::ScratchArray<Number> memory;
      Number *data;
    };

    /// Makes column j orthogonal to the first `n_units`, which are orthonormal. A second pass
    /// follows if the first cancelled most of it.
    template <typename Number, std::size_t n>
    void orthogonalize(const Panel<Number, n> &panel, std::size_t j, std::size_t n_units)
    {
      for (int pass = 0; pass < 2 && n_units > 0; ++pass)
      {
        Number *const amounts = panel.column(panel.columns);
        double removed = 0;
        for (std::size_t i = 0; i < n_units; ++i)
          removed += std::norm(amounts[i] = panel.dot(i, j));
        for (std::size_t i = 0; i < n_units; ++i)
          panel.for_each_pair(
              i, j, [amount = amounts[i]](Number unit, Number &entry) { entry -= amount * unit; });
        if (removed < panel.square(j))
          return;
      }
    }

    template <typename Number, std::size_t n>
    void orthonormalize(const Panel<Number, n> &panel, std::size_t j)
    {
      orthogonalize(panel, j, j);
      const double factor = 1 / std::sqrt(panel.square(j));
      panel.for_each_pair(j, j, [factor](Number, Number &entry) { entry *= factor; });
    }

    /// One-sided Jacobi: rotates the columns from `first` on until they are orthogonal, the
    /// longest first. They are then left singular vectors times their singular values.
    template <typename Number, std::size_t n>
    void rotate_apart(const Panel<Number, n> &panel, std::size_t first)
    {
      // Convergence is quadratic, so a sweep whose cosines are all below 1e-4 is the last.
      bool converged = false;
      for (int sweep = 0; sweep < 30 && !converged; ++sweep)
      {
        converged = true;
        for (std::size_t i = first; i < panel.columns; ++i)
          for (std::size_t j = i + 1; j < panel.columns; ++j)
          {
            const double a = panel.square(i), b = panel.square(j);
            const Number c = panel.dot(i, j);
            if (a >= b && std::norm(c) <= 1e-28 * a * b)
              continue;
            converged = converged && a >= b && std::norm(c) <= 1e-8 * a * b;

            // (x, y) is the dominant eigenvector of the pair's Gramian [a c; conj(c) b].
            const double half = std::abs(a - b) / 2,
                         root = half + std::sqrt(half * half + std::norm(c));
            const double scale = 1 / std::sqrt(root * root + std::norm(c));
            const Number x = scale * (a >= b ? Number(root) : c);
            const Number y = scale * (a >= b ? conjugate(c) : Number(root));
            panel.for_each_pair(i, j,
                                [x, y](Number &left, Number &right)
                                {
                                  const Number longer = x * left + y * right;
                                  right = conjugate(x) * right - conjugate(y) * left;
                                  left = longer;
                                });
          }
        // A single rotation is exact.
        converged = converged || panel.columns - first <= 2;
      }
    }

    template <typename Number, std::size_t n>
    MLQS_CLONED void triangularize(const Panel<Number, n> &panel) noexcept
    {
      for (std::size_t k = 0; k < panel.rows; ++k)
        panel.reflect(k, k, k);
    }

    /// Leaves the basis in the first columns, and returns their number. The largest entry is one.
    template <typename Number, std::size_t n>
    MLQS_CLONED std::size_t find_basis(Panel<Number, n> &panel, const Cutoff &cutoff) noexcept
    {
      // An LQ factorisation with the longest row as its pivot leaves columns that fall off like
      // the singular values. Those far above the threshold are kept, those far below it are
      // dropped, and only the few between need the singular value decomposition.
      constexpr double margin = 16;
      double threshold = cutoff.absolute;
      std::size_t rank = 0, n_certain = 0;
      for (; rank < std::min(panel.rows, panel.columns); ++rank)
      {
        const auto [row, square] = panel.longest_row(rank);
        const double pivot = std::sqrt(square);
        if (!(pivot * margin > threshold))
          break;
        panel.reflect(row, rank, 0);
        if (rank == 0)
          threshold = std::max(threshold, cutoff.relative * std::sqrt(panel.square(0)));
        n_certain += pivot > margin * threshold ? 1 : 0;
      }
      panel.columns = rank;
      if (rank > cutoff.max_count)
        n_certain = 0;

      for (std::size_t j = 0; j < rank; ++j)
        j < n_certain ? orthonormalize(panel, j) : orthogonalize(panel, j, n_certain);
      rotate_apart(panel, n_certain);
      std::size_t count = n_certain;
      while (count < std::min(rank, cutoff.max_count) &&
             panel.square(count) > threshold * threshold)
        orthonormalize(panel, count++);
      return count;
    }

    /// Calls `work` with a panel of zeros.
    template <typename Number, typename Work>
    DenseMatrix<Number> with_panel(std::size_t rows, std::size_t columns, const Work &work)
    {
      if constexpr (std::is_same_v<Number, double>)
      {
        if (rows == 1)
          return work(Panel<Number, 1>(rows, columns));
        if (rows == 2)
          return work(Panel<Number, 2>(rows, columns));
        if (rows == 3)
          return work(Panel<Number, 3>(rows, columns));
      }
      return work(Panel<Number>(rows, columns));
    }

    template <typename Number>
    MLQS_CLONED void add_all_tiles(Number *c,
                                   std::size_t c_step,
                                   const Number *a,
                                   const Number *b,
                                   std::size_t m,
                                   std::size_t n,
                                   std::size_t k) noexcept
    {
      if (m >= 8)
        add_tiles<8>(c, c_step, a, b, m, n, k);
      else if (m >= 4)
        add_tiles<4>(c, c_step, a, b, m, n, k);
      else if (m >= 2)
        add_tiles<2>(c, c_step, a, b, m, n, k);
      else
        add_tiles<1>(c, c_step, a, b, m, n, k);
    }

    template <std::size_t m, std::size_t n, std::size_t k>
    void
    add_unrolled_product(double *__restrict c, std::size_t c_step, const double *a, const double *b)
    {
#pragma GCC unroll 4
      for (std::size_t j = 0; j < n; ++j)
#pragma GCC unroll 4
        for (std::size_t l = 0; l < k; ++l)
#pragma GCC unroll 4
          for (std::size_t i = 0; i < m; ++i)
            c[i + j * c_step] += a[i + l * m] * b[l + j * k];
    }

    template <std::size_t... index>
    constexpr auto list_unrolled_products(std::index_sequence<index...>)
    {
      return std::array{&add_unrolled_product<index / 16 + 1, index / 4 % 4 + 1, index % 4 + 1>...};
    }
  } // namespace

  decltype(unrolled_products) unrolled_products =
      list_unrolled_products(std::make_index_sequence<64>());

  template <typename Number>
  void add_tiled_product(Number *c,
                         std::size_t c_step,
                         const Number *a,
                         const Number *b,
                         std::size_t m,
                         std::size_t n,
                         std::size_t k)
  {
    add_all_tiles(c, c_step, a, b, m, n, k);
  }

  template <typename Number>
  DenseMatrix<Number> gramian_factor(const DenseMatrix<Number> &a,
                                     const DenseMatrix<Number> &b,
                                     const DenseMatrix<Number> &c)
  {
    const auto factor = [&](const auto &panel)
    {
      add_product(panel.column(0), panel.step(), a, b);
      panel.assign(b.columns(), c, 1);
      if (panel.columns > panel.rows)
        triangularize(panel);
      return panel.first_columns(std::min(panel.rows, panel.columns));
    };
    return with_panel<Number>(c.rows(), b.columns() + c.columns(), factor);
  }

  template <typename Number>
  DenseMatrix<Number>
  dominant_basis(const DenseMatrix<Number> &a, double magnitude, const Cutoff &cutoff)
  {
    if (magnitude < std::numeric_limits<double>::min())
      return {a.rows(), 0};
    const auto basis = [&](auto panel)
    {
      panel.assign(0, a, 1 / magnitude);
      return panel.first_columns(
          find_basis(panel, {cutoff.absolute / magnitude, cutoff.relative, cutoff.max_count}));
    };
    return with_panel<Number>(a.rows(), a.columns(), basis);
  }

#define INSTANTIATE(Number, levels)                                                                \
  template void add_tiled_product(std::add_pointer_t<Number>, std::size_t, const Number *,         \
                                  const Number *, std::size_t, std::size_t, std::size_t);          \
  template DenseMatrix<Number> gramian_factor(                                                     \
      const DenseMatrix<Number> &, const DenseMatrix<Number> &, const DenseMatrix<Number> &);      \
  template DenseMatrix<Number> dominant_basis(const DenseMatrix<Number> &, double, const Cutoff &);
  MLQS_FOR_LEVEL(INSTANTIATE, 1)
} // namespace mlqs::qs::detail
