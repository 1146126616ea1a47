#include "stack/planes/plane_block.h"

#include <cstring>

namespace mlqs::detail
{
  template <typename Real>
  PlaneStorage<Real>::PlaneStorage(const StackShape &shape)
      : shape(shape)
      , arena(9 * shape.stride() * shape.ny * (shape.planes.size() + 1) * sizeof(Real))
      , new_line(9 * shape.stride())
      , zeros(allocate(new_line.size()))
  {
  }

  template <typename Real>
  Real *PlaneStorage<Real>::allocate(std::size_t count)
  {
    return static_cast<Real *>(arena.allocate((count + 2 * simd_padding) * sizeof(Real))) +
           simd_padding;
  }

  template <typename Real>
  PlaneBlock<Real> PlaneStorage<Real>::make_block(bool symmetric,
                                                  const PlaneBlock<Real> &similar,
                                                  const Fill &fill,
                                                  const Repeats &repeats)
  {
    const std::size_t stride = shape.stride();
    const int first_place = symmetric ? centre : 0;
    const std::size_t size = (9 - first_place) * stride;
    const bool comparable = similar && !similar.flipped && similar.halved == symmetric;
    const auto equals = [&](const Real *line)
    { return std::memcmp(line, new_line.data(), size * sizeof(Real)) == 0; };

    std::vector<const Real *> lines(shape.ny + 2, zeros);
    const auto make_line = [&](std::size_t j) -> const Real *
    {
      if (j > 0 && repeats && repeats(j))
        return lines[j];
      std::fill_n(new_line.data(), size, Real(0));
      for (int place = first_place; place < 9; ++place)
      {
        Real *const array = &new_line[(place - first_place) * stride];
        fill(j, place, array);
        std::fill(array + shape.nx, array + shape.padded(), Real(0));
      }
      for (const Real *known : {zeros, comparable ? similar.lines[j + 1] : zeros, lines[j]})
        if (equals(known))
          return known;
      return static_cast<Real *>(std::memcpy(allocate(size), new_line.data(), size * sizeof(Real)));
    };
    for (std::size_t j = 0; j < shape.ny; ++j)
      lines[j + 1] = make_line(j);
    if (comparable && std::equal(lines.begin(), lines.end(), similar.lines))
      return similar;

    // Whole packs, so that the arrays that follow stay aligned.
    const std::size_t n_pointers = (lines.size() / simd_padding + 1) * simd_padding;
    const auto table = static_cast<const Real **>(arena.allocate(n_pointers * sizeof(Real *)));
    std::copy(lines.begin(), lines.end(), table);
    return {table, stride, symmetric, false};
  }

  template <typename Real>
  Real *PlaneStorage<Real>::make_field()
  {
    return allocate((shape.ny + 2) * shape.stride()) + shape.stride();
  }

  template <typename Real>
  const Real *PlaneStorage<Real>::constant_field(Real value)
  {
    for (const Real *field : constant_fields)
      if (field[0] == value)
        return field;
    Real *const field = make_field();
    for (std::size_t j = 0; j < shape.ny; ++j)
      std::fill_n(field + j * shape.stride(), shape.nx, value);
    return constant_fields.emplace_back(field);
  }

  template class PlaneStorage<float>;
  template class PlaneStorage<double>;
} // namespace mlqs::detail
