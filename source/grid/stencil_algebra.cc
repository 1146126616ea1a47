#include "grid/stencil_algebra.h"

#include <algorithm>
#include <array>

namespace mlqs::detail
{
  namespace
  {
    /// Rows are combined in batches that stay in the first-level cache.
    constexpr std::size_t batch_size = 64;
    using Batch = std::array<double, 9 * batch_size>;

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

  RealStencil coupled(const RealStencil &stiffness,
                      const RealStencil &stiffness_transposed,
                      const RealStencil &observation_mass,
                      const RealStencil &control_mass,
                      double s)
  {
    const std::array<RealStencil, 4> blocks{observation_mass, stiffness_transposed, stiffness,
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
