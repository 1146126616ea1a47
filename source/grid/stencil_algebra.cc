#include "grid/stencil_algebra.h"

#include <algorithm>
#include <array>

namespace mlqs::detail
{
  namespace
  {
    /// Rows are combined in batches that stay in the first-level cache.
    constexpr std::size_t batch_size = 64;
    using Batch = std::array<double, 9 * (batch_size + 2)>;

    /// A view with `components` unknowns a node, whose `read_batch` is given a batch at most.
    template <typename Number, typename ReadBatch>
    StencilMatrix<Number>
    batched(const GridShape &grid, unsigned int components, bool symmetric, ReadBatch read_batch)
    {
      const std::size_t row_size = 9 * components * components;
      return {grid, components, symmetric,
              [=](std::size_t first, std::size_t stride, std::size_t count, Number *rows)
              {
                for (std::size_t done = 0; done < count; done += batch_size)
                  read_batch(first + done * stride, stride, std::min(batch_size, count - done),
                             rows + done * row_size);
              }};
    }

    void read_transposed(const RealStencil &matrix,
                         std::size_t first,
                         std::size_t stride,
                         std::size_t count,
                         double *rows)
    {
      const auto [nx, ny] = matrix.grid;
      const bool along_x = stride == 1 && nx > 1;
      const std::size_t start = along_x ? first % nx : first / nx;
      const std::size_t line = along_x ? first / nx : first % nx;
      const std::size_t before = start > 0 ? 1 : 0;
      const std::size_t behind = start + count < (along_x ? nx : ny) ? 1 : 0;
      const std::size_t node_step = along_x ? 1 : nx;
      const std::size_t line_step = along_x ? nx : 1;

      for (int across = -1; across <= 1; ++across)
      {
        Batch neighbours{};
        if (line + across < (along_x ? ny : nx))
          matrix.read_rows(first + across * line_step - before * node_step, node_step,
                           before + count + behind, neighbours.data() + 9 * (1 - before));
        for (int along = -1; along <= 1; ++along)
        {
          const unsigned int place =
              along_x ? matrix.position(along, across) : matrix.position(across, along);
          for (std::size_t node = 0; node < count; ++node)
            rows[9 * node + place] = neighbours[9 * (node + 1 + along) + 8 - place];
        }
      }
    }
  } // namespace

  template <typename Number>
  StencilMatrix<Number> shifted(const RealStencil &stiffness, const RealStencil &mass, Number shift)
  {
    return batched<Number>(
        stiffness.grid, 1, stiffness.symmetric && mass.symmetric,
        [=](std::size_t first, std::size_t stride, std::size_t count, Number *rows)
        {
          Batch k;
          Batch m;
          stiffness.read_rows(first, stride, count, k.data());
          mass.read_rows(first, stride, count, m.data());
          const Number factor = shift;
          for (std::size_t entry = 0; entry < 9 * count; ++entry)
            rows[entry] = k[entry] + factor * m[entry];
        });
  }

  template RealStencil shifted(const RealStencil &, const RealStencil &, double);
  template StencilMatrix<std::complex<double>>
  shifted(const RealStencil &, const RealStencil &, std::complex<double>);

  RealStencil transposed(const RealStencil &matrix)
  {
    if (matrix.symmetric)
      return matrix;
    return batched<double>(
        matrix.grid, 1, false,
        [matrix](std::size_t first, std::size_t stride, std::size_t count, double *rows)
        { read_transposed(matrix, first, stride, count, rows); });
  }

  RealStencil coupled(const RealStencil &stiffness,
                      const RealStencil &observation_mass,
                      const RealStencil &control_mass,
                      double s)
  {
    const std::array<RealStencil, 4> blocks{observation_mass, transposed(stiffness), stiffness,
                                            control_mass};
    return batched<double>(
        stiffness.grid, 2, true,
        [blocks, s](std::size_t first, std::size_t stride, std::size_t count, double *rows)
        {
          std::array<Batch, 4> parts;
          for (std::size_t block = 0; block < 4; ++block)
            blocks[block].read_rows(first, stride, count, parts[block].data());
          const std::array<double, 4> factors{s, 1, 1, -s};
          for (std::size_t entry = 0; entry < 9 * count; ++entry)
            for (std::size_t block = 0; block < 4; ++block)
              rows[4 * entry + block] = factors[block] * parts[block][entry];
        });
  }
} // namespace mlqs::detail
