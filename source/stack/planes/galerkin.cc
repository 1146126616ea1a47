#include "stack/planes/galerkin.h"

namespace mlqs::detail
{
  namespace
  {
    /// Makes the blocks of the coarse matrix. Planes have their numbers on the fine level.
    template <typename Real>
    struct BlockProducts
    {
      /// Adds what goes from the kept plane p + from to the kept plane p + to by way of the dropped
      /// plane p, for one place of line j.
      void add_detour(std::size_t p, int from, int to, std::size_t j, int place, Real *array) const
      {
        const auto stride = static_cast<std::ptrdiff_t>(fine.shape.stride());
        const std::ptrdiff_t line = static_cast<std::ptrdiff_t>(j) * stride;
        const std::ptrdiff_t neighbour = (place / 3 - 1) * stride + place % 3 - 1;
        LineKernels<Real>::add_detour(
            array, interpolation.weights(p, from) + line, fine.block(p + from, -from).at(j, place),
            fine.block(p, 0).at(j, place), fine.block(p, to).at(j, place),
            interpolation.weights(p, to) + line + neighbour, fine.shape.padded());
      }

      PlaneBlock<Real> own(std::size_t k, const PlaneBlock<Real> &similar) const
      {
        const auto fill = [&](std::size_t j, int place, Real *array)
        {
          // Weights of zero mark the nodes that have nothing but a diagonal entry.
          LineKernels<Real>::add_weighted(array, array,
                                          interpolation.weights(k, 0) + j * fine.shape.stride(),
                                          fine.block(k, 0).at(j, place), fine.shape.padded());
          for (const int dz : {-1, 1})
            if (k + dz < fine.shape.nz)
              add_detour(k + dz, -dz, -dz, j, place, array);
        };
        return storage.make_block(fine.symmetric, similar, fill);
      }

      /// The rows of the kept plane p - dz towards the kept plane p + dz.
      PlaneBlock<Real> across(std::size_t p, int dz, const PlaneBlock<Real> &similar) const
      {
        return storage.make_block(false, similar,
                                  [&](std::size_t j, int place, Real *array)
                                  { add_detour(p, -dz, dz, j, place, array); });
      }

      /// Whether plane k has the same blocks and weights as plane k - 2.
      bool repeats(std::size_t k) const
      {
        const Range known = fine.shape.planes_and_ghosts();
        return known.contains(k) && known.contains(k - 2) && fine.same_planes(k, k - 2) &&
               interpolation.same_planes(k, k - 2);
      }

      const StackMatrix<Real> &fine;
      const Interpolation<Real> &interpolation;
      PlaneStorage<Real> &storage;
    };
  } // namespace

  template <typename Real>
  StackMatrix<Real> coarsen(const StackMatrix<Real> &fine,
                            const Interpolation<Real> &interpolation,
                            PlaneStorages<Real> &storages)
  {
    StackMatrix<Real> coarse(fine.shape.coarser(), fine.symmetric);
    const Range planes = coarse.shape.planes;
    const auto multiply = [&](Range part, unsigned int thread)
    {
      const BlockProducts<Real> products{fine, interpolation, storages[thread]};
      typename StackMatrix<Real>::Layer latest;
      const bool from_below = part.begin == planes.begin && part.begin > 0;
      for (std::size_t c = part.begin - from_below; c < part.end; ++c)
      {
        const std::size_t k = 2 * c;
        if (planes.contains(c) && !(latest.own && products.repeats(k - 1) && products.repeats(k) &&
                                    products.repeats(k + 1)))
          latest.own = products.own(k, latest.own);
        if (c + 1 == coarse.shape.nz)
          latest.up = latest.down = {};
        else if (!(latest.up && products.repeats(k + 1)))
        {
          latest.up = products.across(k + 1, 1, latest.up);
          latest.down =
              fine.symmetric ? latest.up.transposed() : products.across(k + 1, -1, latest.down);
        }
        coarse.layer(c) = latest;
      }
    };
    coarse.shape.share_out(planes, multiply);
    return coarse;
  }

  template StackMatrix<float>
  coarsen(const StackMatrix<float> &, const Interpolation<float> &, PlaneStorages<float> &);
  template StackMatrix<double>
  coarsen(const StackMatrix<double> &, const Interpolation<double> &, PlaneStorages<double> &);
} // namespace mlqs::detail
