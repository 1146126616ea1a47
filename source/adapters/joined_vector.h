#pragma once

#include <mlqs/precondition/vector_pieces.h>

#include "grid/work_vector.h"

#include <optional>

namespace mlqs::detail
{
  /// A user's vector as one array. That is the vector itself if it has one segment, else a copy.
  class JoinedVector
  {
  public:
    /// Throws ShapeMismatch unless the vector has this size.
    template <typename Number>
    JoinedVector(const Segments<Number> &segments, std::size_t size);

    const double *data() const { return start; }

    /// The array to write to, for the vector that this was made from.
    double *writable(const Segments<double> &segments)
    {
      return copy ? copy->data() : segments[0].begin;
    }
    void write_back(const Segments<double> &segments) const;

  private:
    std::optional<WorkVector> copy;
    const double *start;
  };
} // namespace mlqs::detail
