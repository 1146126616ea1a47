// Compiled once for each instruction set, with MLQS_KERNELS as the name of its namespace.

#include "factor/kernels/elimination.h"
#include "factor/kernels/substitution.h"

namespace mlqs::detail::MLQS_KERNELS
{
  template <typename P>
  struct EntryPoints
  {
    static std::size_t line_bytes(const LineLayout &layout, int order, int n_neighbours)
    {
      return LineStorage<P>(layout, {nullptr, order, n_neighbours}).bytes();
    }

    static bool eliminate_line(const LineLayout &layout,
                               const Truncation &truncation,
                               const LineRows &rows,
                               const Front *const *neighbours,
                               int n_neighbours,
                               Front &front)
    {
      const auto kernel = layout.components == 1 ? eliminate<1, P> : eliminate<2, P>;
      return kernel(layout, truncation, rows, neighbours, n_neighbours, front);
    }

    static double forward(const LineLayout &layout,
                          const Substitution &step,
                          const double *right_hand_side,
                          bool last_line)
    {
      return layout.components == 1
                 ? LineSubstitution<1, P>(layout, step).forward(right_hand_side, last_line)
                 : LineSubstitution<2, P>(layout, step).forward(right_hand_side, last_line);
    }

    static void
    backward(const LineLayout &layout, const Substitution &step, double *solution, bool last_line)
    {
      if (layout.components == 1)
        LineSubstitution<1, P>(layout, step).backward(solution, last_line);
      else
        LineSubstitution<2, P>(layout, step).backward(solution, last_line);
    }

    static constexpr Kernels table{
        P::n_lanes,     front_bytes<P>, line_bytes, vector_bytes<P>, substitution_bytes<P>,
        eliminate_line, store<P>,       forward,    backward};
  };

  const Kernels &kernels(bool complex, bool single_precision)
  {
    if (complex)
      return single_precision ? EntryPoints<Pack<float, true>>::table
                              : EntryPoints<Pack<double, true>>::table;
    return single_precision ? EntryPoints<Pack<float, false>>::table
                            : EntryPoints<Pack<double, false>>::table;
  }
} // namespace mlqs::detail::MLQS_KERNELS
