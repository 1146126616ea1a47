#include <mlqs/precondition/preconditioner_base.h>

#include <mlqs/exceptions.h>

#include "grid/work_vector.h"
#include "precondition/approximate_inverse.h"

#include <algorithm>

namespace mlqs
{
  namespace
  {
    template <typename Number>
    void check_size(const std::vector<detail::Piece<Number>> &pieces, std::size_t expected)
    {
      std::size_t size = 0;
      for (const auto &piece : pieces)
        size += piece.size;
      if (size != expected)
        throw ShapeMismatch("The preconditioner has " + std::to_string(expected) +
                            " rows, but a vector has " + std::to_string(size) + " entries.");
    }
  } // namespace

  unsigned int PreconditionerBase::max_order() const
  {
    return inverse ? inverse->max_order : 0;
  }

  std::size_t PreconditionerBase::memory_consumption() const
  {
    return sizeof(*this) + (inverse ? inverse->bytes : 0);
  }

  void PreconditionerBase::clear()
  {
    inverse.reset();
    size = 0;
  }

  void PreconditionerBase::adopt(detail::ApproximateInverse new_inverse, std::size_t n_rows)
  {
    inverse = std::make_shared<const detail::ApproximateInverse>(std::move(new_inverse));
    size = static_cast<size_type>(n_rows);
  }

  void PreconditionerBase::apply(const std::vector<detail::Piece<double>> &dst,
                                 const std::vector<detail::Piece<const double>> &src,
                                 bool transposed) const
  {
    if (!inverse)
      throw ShapeMismatch("The preconditioner is empty: call initialize() first.");
    check_size(dst, size);
    check_size(src, size);

    const detail::LinearMap &map = transposed ? inverse->apply_transposed : inverse->apply;
    if (dst.size() == 1 && src.size() == 1)
      return map(src[0].begin, dst[0].begin);

    detail::WorkVector joined(size);
    double *next = joined.data();
    for (const auto &piece : src)
      next = std::copy_n(piece.begin, piece.size, next);
    map(joined.data(), joined.data());
    next = joined.data();
    for (const auto &piece : dst)
    {
      std::copy_n(next, piece.size, piece.begin);
      next += piece.size;
    }
  }
} // namespace mlqs
