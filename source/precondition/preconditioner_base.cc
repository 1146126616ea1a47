#include <mlqs/precondition/preconditioner_base.h>

#include <mlqs/exceptions.h>

#include "grid/approximate_inverse.h"
#include "precondition/pieces.h"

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

  void PreconditionerBase::adopt(detail::ApproximateInverse new_inverse, std::size_t n_rows)
  {
    inverse = std::make_shared<const detail::ApproximateInverse>(std::move(new_inverse));
    size = static_cast<size_type>(n_rows);
  }

  void PreconditionerBase::apply(const detail::Pieces<double> &dst,
                                 const detail::Pieces<const double> &src,
                                 bool transposed) const
  {
    if (!inverse)
      throw ShapeMismatch("The preconditioner is empty: call initialize() first.");
    detail::JoinedVector result(dst, size);
    const detail::JoinedVector source(src, size);
    (transposed ? inverse->apply_transposed : inverse->apply)(source.data(), result.writable(dst));
    result.write_back(dst);
  }
} // namespace mlqs
