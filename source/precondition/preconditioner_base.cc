#include <mlqs/precondition/preconditioner_base.h>

#include <mlqs/exceptions.h>

#include "adapters/joined_vector.h"
#include "adapters/user_grid.h"
#include "grid/approximate_inverse.h"

namespace mlqs
{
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

  void PreconditionerBase::adopt(detail::ApproximateInverse new_inverse,
                                 std::size_t n_rows,
                                 std::size_t n_own_rows)
  {
    inverse = std::make_shared<const detail::ApproximateInverse>(std::move(new_inverse));
    size = static_cast<size_type>(n_rows);
    own_size = n_own_rows;
  }

  void PreconditionerBase::adopt(detail::ApproximateInverse new_inverse,
                                 const detail::UserGrid &grid,
                                 std::size_t n_blocks)
  {
    adopt(grid.wrap(std::move(new_inverse), n_blocks), n_blocks * grid.n_rows,
          n_blocks * grid.own_rows.size());
  }

  void PreconditionerBase::apply(const detail::Segments<double> &dst,
                                 const detail::Segments<const double> &src,
                                 bool transposed) const
  {
    if (!inverse)
      throw ShapeMismatch("The preconditioner is empty: call initialize() first.");
    detail::JoinedVector result(dst, own_size);
    const detail::JoinedVector source(src, own_size);
    (transposed ? inverse->apply_transposed : inverse->apply)(source.data(), result.writable(dst));
    result.write_back(dst);
  }
} // namespace mlqs
