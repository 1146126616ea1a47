#pragma once

#include "grid/grid_matrix.h"
#include "stack/planes/plane_block.h"

#include <deque>

namespace mlqs::detail
{
  /// One for each thread.
  template <typename Real>
  using PlaneStorages = std::deque<PlaneStorage<Real>>;

  template <typename Real>
  PlaneStorages<Real> make_storages(const StackShape &shape)
  {
    PlaneStorages<Real> storages;
    while (storages.size() < shape.n_threads)
      storages.emplace_back(shape);
    return storages;
  }

  /// A real matrix on one level of a cycle: block tridiagonal over the planes. It has the rows and
  /// columns of the own planes, and of the ghosts that the next level drops.
  template <typename Real>
  class StackMatrix
  {
  public:
    /// The blocks that begin at plane k.
    struct Layer
    {
      PlaneBlock<Real> own;
      /// The rows of plane k towards plane k + 1, and those of plane k + 1 towards plane k.
      PlaneBlock<Real> up;
      PlaneBlock<Real> down;
    };

    /// With all blocks absent.
    StackMatrix(const StackShape &shape, bool symmetric);

    /// A copy of `factor` times a matrix. Collective.
    StackMatrix(const GridMatrix &matrix,
                double factor,
                const Orientation &orientation,
                PlaneStorages<Real> &storages);

    Layer &layer(std::size_t k) { return layers[k + 2 - shape.planes.begin]; }
    const Layer &layer(std::size_t k) const { return layers[k + 2 - shape.planes.begin]; }

    /// The rows of plane k towards plane k + dz, in this matrix or in its transpose.
    PlaneBlock<Real> block(std::size_t k, int dz, bool of_transpose = false) const
    {
      const Layer &lower = layer(k - (dz < 0));
      if (dz == 0)
        return of_transpose ? lower.own.transposed() : lower.own;
      if (of_transpose)
        return (dz > 0 ? lower.down : lower.up).transposed();
      return dz > 0 ? lower.up : lower.down;
    }

    /// Whether two planes have their rows and columns in the same storage.
    bool same_planes(std::size_t k, std::size_t other) const;

    /// Gets the blocks of the ghosts, once the own planes have theirs. Collective.
    void fetch_ghosts(PlaneStorage<Real> &storage);

    StackShape shape;
    bool symmetric;

  private:
    void set_block(std::size_t k, int dz, bool of_transpose, const PlaneBlock<Real> &block);

    /// Gets one block of each ghost: `outward` is 1 for the one that faces away from this rank, and
    /// -1 for the one that faces it.
    void fetch(int outward, bool of_transpose, PlaneStorage<Real> &storage);

    std::vector<Layer> layers;
  };
} // namespace mlqs::detail
