#pragma once

#include <cstddef>

// All that passes between the factorisation and its SIMD kernels. The kernels are compiled once for
// each instruction set, so nothing here may have inline code: the linker could hand the copy for
// one processor to another.
namespace mlqs::detail
{
  /// How the nodes of a line are dealt out: each SIMD lane gets `blocks_per_lane` consecutive
  /// blocks. Lanes that reach past the end of the line are padded with the identity.
  struct LineLayout
  {
    int n_nodes;
    int components;
    int nodes_per_block;
    int blocks_per_lane;
    bool symmetric;
  };

  struct Truncation
  {
    int max_order;
    double tolerance;
    /// Spend the order on the smooth vectors, and keep the row sums.
    bool favour_smooth_vectors;
  };

  /// The rows of a line as StencilMatrix wrote them, complex numbers as pairs.
  struct LineRows
  {
    const double *coefficients;
    /// Steps in the 3 x 3 stencil to the next node of the line, and to the next line.
    int along;
    int across;
    /// The scale factors of the unknowns are stored relative to this one.
    double reference_scale;
  };

  /// A line of the factor: its inverted Schur complement, and its couplings to the `n_neighbours`
  /// lines that were eliminated into it.
  struct StoredLine
  {
    void *data;
    int order;
    int n_neighbours;
  };

  /// An elimination front, which remembers the last line that it eliminated.
  struct Front
  {
    void *memory;
    std::size_t bytes;
    int order;
    /// The rows of that line, which the owner keeps alive.
    const double *coefficients;
    /// Where the next line lies: +1 or -1.
    int direction;
  };

  /// One line of a solve. The `void` pointers are to line vectors in the kernels' own layout.
  struct Substitution
  {
    StoredLine line;
    /// The bytes from this line's reduced vector, and from its place in the caller's vector, to
    /// the next line's.
    std::ptrdiff_t to_next_reduced;
    std::ptrdiff_t to_next_outer;
    bool transposed;
    /// Nodes between neighbours of the line in the caller's vectors, and their scale factor.
    std::size_t stride;
    double scale;
    /// The line's right-hand side after the forward sweep.
    void *reduced;
    /// What passes from line to line, for each neighbour.
    void *carry[2];
    void *scratch;
  };

  /// The kernels for one instruction set and one number type.
  struct Kernels
  {
    int lanes;

    std::size_t (*front_bytes)(const LineLayout &, int max_order);
    std::size_t (*line_bytes)(const LineLayout &, int order, int n_neighbours);
    std::size_t (*vector_bytes)(const LineLayout &);
    std::size_t (*substitution_bytes)(const LineLayout &, int order);

    /// Eliminates the neighbours' last lines from `rows`. Leaves the inverse in `front`, which may
    /// be a neighbour, and its order in `front.order`. Returns false on a singular pivot.
    bool (*eliminate)(const LineLayout &,
                      const Truncation &,
                      const LineRows &rows,
                      const Front *const *neighbours,
                      int n_neighbours,
                      Front &front);

    /// Packs the line that `front` has just eliminated.
    void (*store)(const LineLayout &, const Truncation &, const Front &front, const StoredLine &);

    /// The forward sweep. The last line has nothing to pass on. Returns the largest magnitude in
    /// the right-hand side.
    double (*forward)(const LineLayout &,
                      const Substitution &,
                      const double *right_hand_side,
                      bool last_line);

    /// The backward sweep, which starts at that last line.
    void (*backward)(const LineLayout &, const Substitution &, double *solution, bool last_line);
  };

  /// Throws: a kernel needed more workspace than it had asked for.
  [[noreturn]] void workspace_exhausted();

  // clang-format off
  namespace plain    { const Kernels &kernels(bool complex, bool single_precision); }
  namespace baseline { const Kernels &kernels(bool complex, bool single_precision); }
  namespace avx2     { const Kernels &kernels(bool complex, bool single_precision); }
  namespace avx512   { const Kernels &kernels(bool complex, bool single_precision); }
  // clang-format on
} // namespace mlqs::detail
