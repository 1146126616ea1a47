// Shows that time and memory of each operation of the algebra grow linearly with the unknowns.
// Prints a Markdown table, and fails if either grows more than 12 times for 10 times the unknowns.

#include <mlqs/qs/arithmetic.h>
#include <mlqs/qs/construction.h>
#include <mlqs/qs/factorizations.h>

#include "heap_meter.h"

#include <malloc.h>

#include <any>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <future>

namespace mlqs::benchmark
{
  namespace
  {
    using namespace qs;

    constexpr double allowed_growth = 12;
    constexpr std::size_t block_size = 4;
    constexpr std::size_t plane_side = 12;
    constexpr Truncation fixed_order{0, 3};
    constexpr double seconds_per_operation = 1;

    /// Diagonally dominant with up to eight neighbours, and different in every row.
    double coefficient(std::size_t i, std::size_t j)
    {
      return (i == j ? 9 : -1) + 0.01 * static_cast<double>((i * j) % 7);
    }

    template <int levels>
    Quasiseparable<double, levels> banded(std::size_t side)
    {
      if constexpr (levels == 1)
        return from_banded<double>(uniform_partition(side, block_size), 3, 3, coefficient);
      else if constexpr (levels == 2)
      {
        const auto read_row = [side](std::size_t row, SparseRow<double> &entries)
        {
          for (const int dy : {-1, 0, 1})
            for (const int dx : {-1, 0, 1})
              if (const std::size_t i = row % side + dx, j = row / side + dy; i < side && j < side)
                entries.emplace_back(i + side * j, coefficient(row, i + side * j));
        };
        return from_sparse<double>({side, side}, read_row, block_size);
      }
      else
      {
        // Reduction gives each entry a matrix of its own, as variable coefficients would.
        const auto planes = from_banded<double>(uniform_partition(side), 1, 1, coefficient);
        return reduce(kronecker(planes, banded<2>(plane_side)));
      }
    }

    /// The operands on a line of `side` nodes, a square of that side, or that many planes.
    template <int levels>
    struct Operands
    {
      explicit Operands(std::size_t side)
          : side(side)
          , a(banded<levels>(side))
          , b(banded<levels>(side))
          , x(a.rows(), 1)
      {
        if constexpr (levels < 3)
        {
          ldu.emplace(a, fixed_order);
          b = ldu->inverse();
        }
      }

      std::size_t side;
      /// Banded; and full, where there is an inverse to take.
      Quasiseparable<double, levels> a, b;
      std::vector<double> x;
      std::optional<LDU<double, std::min(levels, 2)>> ldu;
    };

    /// A one-level matrix or its factorisation, and a vector to apply it to.
    template <typename Operator>
    struct Prepared
    {
      explicit Prepared(std::size_t size)
          : map(banded<1>(size))
          , x(size, 1)
      {
      }

      Operator map;
      std::vector<double> x;
    };

    struct Cost
    {
      double bytes;
      double seconds = HUGE_VAL;
    };

    double cpu_seconds()
    {
      timespec now{};
      clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
      return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
    }

    /// Ten small problems are timed against one large one, so that both touch as much memory.
    template <int levels, typename Problem = Operands<levels>>
    class Comparison
    {
    public:
      using Operation = std::function<std::any(const Problem &)>;

      Comparison(std::size_t small_side, std::size_t large_side)
          : small(make(10, small_side))
          , large(make(1, large_side))
      {
      }

      void measure(const char *name, const Operation &operation)
      {
        Cost of_small{peak_bytes(operation, small[0])}, of_large{peak_bytes(operation, large[0])};
        const double end = cpu_seconds() + seconds_per_operation;
        for (int repeat = 0; repeat < 7 || cpu_seconds() < end; ++repeat)
        {
          run(operation, small, of_small);
          run(operation, large, of_large);
        }

        const auto unknowns = static_cast<double>(large[0].x.size());
        const double to_tenfold = 10 * static_cast<double>(small[0].x.size()) / unknowns;
        const double time = to_tenfold * of_large.seconds / of_small.seconds;
        const double memory = to_tenfold * of_large.bytes / of_small.bytes;
        std::printf("| %d | %s | %.2f | %.0f | %.1f | %.1f |\n", levels, name,
                    1e6 * of_large.seconds / unknowns, of_large.bytes / unknowns, time, memory);
        std::fflush(stdout);
        linear = linear && time <= allowed_growth && memory <= allowed_growth;
      }

      bool linear = true;

    private:
      using Problems = std::vector<Problem>;

      static Problems make(std::size_t count, std::size_t side)
      {
        Problems result;
        while (result.size() < count)
          result.emplace_back(side);
        return result;
      }

      /// On a new thread, which has no released generators to reuse.
      static double peak_bytes(const Operation &operation, const Problem &problem)
      {
        const auto measure = [&]
        {
          const HeapMeter meter;
          operation(problem);
          return static_cast<double>(meter.peak_bytes());
        };
        return std::async(std::launch::async, measure).get();
      }

      /// Keeps the least time for one problem, as other load only adds to it.
      static void run(const Operation &operation, const Problems &problems, Cost &cost)
      {
        std::vector<std::any> results;
        results.reserve(problems.size());
        const double start = cpu_seconds();
        for (const auto &problem : problems)
          results.push_back(operation(problem));
        cost.seconds =
            std::min(cost.seconds, (cpu_seconds() - start) / static_cast<double>(problems.size()));
      }

      Problems small, large;
    };

    template <int levels>
    bool grows_linearly(std::size_t small_side, std::size_t large_side)
    {
      Comparison<levels> c(small_side, large_side);
      c.measure(levels < 3 ? "construction" : "Kronecker product, reduced",
                [](const auto &o) { return banded<levels>(o.side); });
      if constexpr (levels > 1)
        c.measure("product with a vector", [](const auto &o) { return o.b * o.x; });
      c.measure("transpose", [](const auto &o) { return transpose(o.b); });
      c.measure("scaling", [](const auto &o) { return 2 * o.b; });
      c.measure("sum, difference", [](const auto &o) { return o.a - o.b; });
      c.measure("product", [](const auto &o) { return multiply(o.a, o.b, fixed_order); });
      c.measure("order reduction", [](const auto &o) { return reduce(o.b, {0, 2}); });
      if constexpr (levels < 3)
      {
        c.measure("Frobenius norm", [](const auto &o) { return frobenius_norm(o.b, fixed_order); });
        c.measure("LDU", [](const auto &o) { return LDU(o.a, fixed_order); });
        if constexpr (levels > 1)
          c.measure("solve with LDU", [](const auto &o) { return o.ldu->solve(o.x); });
        c.measure("L and U from LDU",
                  [](const auto &o) { return std::pair(o.ldu->lower(), o.ldu->scaled_upper()); });
        c.measure("inverse", [](const auto &o) { return inverse(o.a, fixed_order); });
        c.measure("Cholesky", [](const auto &o) { return cholesky(o.a, fixed_order); });
        c.measure("QR", [](const auto &o) { return QR(o.a, fixed_order); });
      }
      if constexpr (levels == 1)
      {
        c.measure("aggregation",
                  [](const auto &o) { return aggregate(o.b, uniform_partition(o.side, 16)); });
        c.measure("Kronecker product", [](const auto &o) { return kronecker(o.b, banded<1>(8)); });
      }
      return c.linear;
    }

    /// These do little but read the generators twice, so even the small problem has to be larger
    /// than the cache.
    template <typename Operator, typename Apply>
    bool sweeps_grow_linearly(const char *name, std::size_t small_size, const Apply &apply)
    {
      Comparison<1, Prepared<Operator>> c(small_size, 10 * small_size);
      c.measure(name, apply);
      return c.linear;
    }

    bool all_grow_linearly()
    {
      const auto times = [](const auto &o) { return o.map * o.x; };
      const auto solve = [](const auto &o) { return o.map.solve(o.x); };
      return std::min(
          {sweeps_grow_linearly<Quasiseparable<double>>("product with a vector", 250'000, times),
           sweeps_grow_linearly<LDU<double>>("solve with LDU", 250'000, solve),
           sweeps_grow_linearly<QR<double>>("solve with QR", 100'000, solve),
           grows_linearly<1>(20'000, 200'000), grows_linearly<2>(64, 204),
           grows_linearly<3>(24, 240)});
    }
  } // namespace
} // namespace mlqs::benchmark

int main()
{
  // Freed memory stays with the process. Otherwise only large problems would pay for fresh pages.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);

  std::puts(
      "| Levels | Operation | µs per unknown | Bytes per unknown | Time grows | Memory grows |\n"
      "|---|---|---|---|---|---|");
  try
  {
    if (mlqs::benchmark::all_grow_linearly())
      return 0;
    std::fputs("An operation grew more than 12 times for 10 times the unknowns.\n", stderr);
  }
  catch (const std::exception &failure)
  {
    std::fprintf(stderr, "%s\n", failure.what());
  }
  return 1;
}
