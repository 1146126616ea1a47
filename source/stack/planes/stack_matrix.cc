#include "stack/planes/stack_matrix.h"

namespace mlqs::detail
{
  namespace
  {
    template <typename Real>
    PlaneBlock<Real> copy_block(const GridMatrix &matrix,
                                double factor,
                                const Orientation &orientation,
                                std::size_t k,
                                int dz,
                                const PlaneBlock<Real> &similar,
                                PlaneStorage<Real> &storage)
    {
      const std::size_t length = matrix.grid.nx;
      const std::size_t nx = orientation.shape.nx;
      const bool along_grid_lines = orientation.axes[0] == 0;
      const auto grid_line = [&](std::size_t j) { return orientation.first_node(k, j) / length; };
      const auto fill = [&](std::size_t j, int place, Real *array)
      {
        const std::size_t line = grid_line(j);
        const std::size_t offset = orientation.grid_place(place, dz) * length;
        if (along_grid_lines)
          return LineKernels<Real>::split(array, array, 0, matrix.line(line) + offset, 1, factor,
                                          nx);
        const std::size_t at = offset + orientation.first_node(k, j) % length;
        const std::size_t line_step = orientation.steps[0] / length;
        for (std::size_t i = 0; i < nx; ++i)
          array[i] = static_cast<Real>(factor * matrix.line(line + i * line_step)[at]);
      };
      const auto repeats = [&](std::size_t j)
      { return along_grid_lines && matrix.line(grid_line(j)) == matrix.line(grid_line(j - 1)); };
      return storage.make_block(matrix.symmetric && dz == 0, similar, fill, repeats);
    }
  } // namespace

  template <typename Real>
  StackMatrix<Real>::StackMatrix(const StackShape &shape, bool symmetric)
      : shape(shape)
      , symmetric(symmetric)
      , layers(shape.planes.size() + 3)
  {
  }

  template <typename Real>
  StackMatrix<Real>::StackMatrix(const GridMatrix &matrix,
                                 double factor,
                                 const Orientation &orientation,
                                 PlaneStorages<Real> &storages)
      : StackMatrix(orientation.shape, matrix.symmetric)
  {
    const auto copy_planes = [&](Range part, unsigned int thread)
    {
      std::array<PlaneBlock<Real>, 3> latest;
      for (std::size_t k = part.begin; k < part.end; ++k)
        for (int dz = symmetric && k > shape.planes.begin ? 0 : -1; dz <= 1; ++dz)
          if (k + dz < shape.nz)
          {
            PlaneBlock<Real> &block = latest[dz + 1];
            block = copy_block(matrix, factor, orientation, k, dz, block, storages[thread]);
            set_block(k, dz, false, block);
          }
    };
    shape.share_out(shape.planes, copy_planes);
    if (!symmetric)
      fetch(-1, false, storages[0]);
    fetch_ghosts(storages[0]);
  }

  template <typename Real>
  void StackMatrix<Real>::set_block(std::size_t k,
                                    int dz,
                                    bool of_transpose,
                                    const PlaneBlock<Real> &block)
  {
    Layer &lower = layer(k - (dz < 0));
    if (dz == 0)
      lower.own = block;
    if (dz != 0 && (symmetric || !of_transpose))
      (dz > 0 ? lower.up : lower.down) = block;
    if (dz != 0 && (symmetric || of_transpose))
      (dz > 0 ? lower.down : lower.up) = block.transposed();
  }

  template <typename Real>
  bool StackMatrix<Real>::same_planes(std::size_t k, std::size_t other) const
  {
    for (const bool of_transpose : {false, true})
      for (int dz = -1; dz <= 1; ++dz)
        if (!(block(k, dz, of_transpose) == block(other, dz, of_transpose)))
          return false;
    return true;
  }

  template <typename Real>
  void StackMatrix<Real>::fetch_ghosts(PlaneStorage<Real> &storage)
  {
    fetch(0, false, storage);
    fetch(1, false, storage);
    if (!symmetric)
      fetch(1, true, storage);
  }

  template <typename Real>
  void StackMatrix<Real>::fetch(int outward, bool of_transpose, PlaneStorage<Real> &storage)
  {
    if (shape.ranks->size() == 1)
      return;
    const std::size_t nx = shape.nx;
    const std::size_t size = 9 * nx * shape.ny;
    const Range planes = shape.planes;

    // Side 0 is the rank below, and side 1 the rank above.
    std::array<std::vector<Real>, 2> sent, received;
    for (int side = 0; side < 2 && !planes.empty(); ++side)
    {
      sent[side].resize(size);
      received[side].resize(size);
      const PlaneBlock<Real> rows = side == 0 ? block(planes.begin, outward, of_transpose)
                                              : block(planes.end - 1, -outward, of_transpose);
      for (std::size_t j = 0; j < shape.ny && rows; ++j)
        for (int place = 0; place < 9; ++place)
          std::copy_n(rows.at(j, place), nx, &sent[side][(9 * j + place) * nx]);
    }
    shape.ranks->connect(planes, shape.nz, size * sizeof(Real))
        ->exchange(sent[0].data(), sent[1].data(), received[0].data(), received[1].data());

    for (int side = 0; side < 2 && !planes.empty(); ++side)
    {
      const std::size_t ghost = side == 0 ? planes.begin - 1 : planes.end;
      const int dz = side == 0 ? -outward : outward;
      if (ghost >= shape.nz || ghost + dz >= shape.nz || (outward >= 0 && ghost % 2 == 0))
        continue;
      const auto fill = [&](std::size_t j, int place, Real *array)
      { std::copy_n(&received[side][(9 * j + place) * nx], nx, array); };
      const PlaneBlock<Real> similar = block(side == 0 ? ghost + 1 : ghost - 1, dz, of_transpose);
      set_block(ghost, dz, of_transpose, storage.make_block(symmetric && dz == 0, similar, fill));
    }
  }

  template class StackMatrix<float>;
  template class StackMatrix<double>;
} // namespace mlqs::detail
