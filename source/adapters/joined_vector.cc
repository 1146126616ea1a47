#include "adapters/joined_vector.h"

#include <mlqs/exceptions.h>

#include <algorithm>
#include <string>

namespace mlqs::detail
{
  template <typename Number>
  JoinedVector::JoinedVector(const Pieces<Number> &pieces, std::size_t size)
  {
    std::size_t n_entries = 0;
    for (const Piece<Number> &piece : pieces)
      n_entries += piece.size;
    if (n_entries != size)
      throw ShapeMismatch("The matrix has " + std::to_string(size) + " rows, but a vector has " +
                          std::to_string(n_entries) + " entries.");
    if (pieces.size() == 1)
    {
      start = pieces[0].begin;
      return;
    }
    double *next = copy.emplace(size).data();
    start = next;
    for (const Piece<Number> &piece : pieces)
      next = std::copy_n(piece.begin, piece.size, next);
  }

  template JoinedVector::JoinedVector(const Pieces<double> &, std::size_t);
  template JoinedVector::JoinedVector(const Pieces<const double> &, std::size_t);

  void JoinedVector::write_back(const Pieces<double> &pieces) const
  {
    const double *next = start;
    for (std::size_t k = 0; copy && k < pieces.size(); next += pieces[k++].size)
      std::copy_n(next, pieces[k].size, pieces[k].begin);
  }
} // namespace mlqs::detail
