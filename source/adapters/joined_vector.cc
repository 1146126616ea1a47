#include "adapters/joined_vector.h"

#include <mlqs/exceptions.h>

#include <algorithm>
#include <string>

namespace mlqs::detail
{
  template <typename Number>
  JoinedVector::JoinedVector(const Segments<Number> &segments, std::size_t size)
  {
    std::size_t n_entries = 0;
    for (const Segment<Number> &segment : segments)
      n_entries += segment.size;
    if (n_entries != size)
      throw ShapeMismatch("The matrix has " + std::to_string(size) + " rows, but a vector has " +
                          std::to_string(n_entries) + " entries.");
    if (segments.size() == 1)
    {
      start = segments[0].begin;
      return;
    }
    double *next = copy.emplace(size).data();
    start = next;
    for (const Segment<Number> &segment : segments)
      next = std::copy_n(segment.begin, segment.size, next);
  }

  template JoinedVector::JoinedVector(const Segments<double> &, std::size_t);
  template JoinedVector::JoinedVector(const Segments<const double> &, std::size_t);

  void JoinedVector::write_back(const Segments<double> &segments) const
  {
    const double *next = start;
    for (std::size_t k = 0; copy && k < segments.size(); next += segments[k++].size)
      std::copy_n(next, segments[k].size, segments[k].begin);
  }
} // namespace mlqs::detail
