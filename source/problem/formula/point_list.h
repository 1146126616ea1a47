#pragma once

#include "problem/formula/formula.h"

namespace mlqs::detail
{
  /// Scattered points, stored as a RowEvaluator takes them.
  class PointList
  {
  public:
    void add(const Coordinates &point)
    {
      for (unsigned int d = 0; d < 3; ++d)
        coordinates[d].push_back(point[d]);
    }

    std::size_t size() const { return coordinates[0].size(); }
    Coordinates operator[](std::size_t i) const { return row().point(i); }

    PointRow row(double time = 0, const SideSet &sides = {}) const
    {
      return {size(),
              {coordinates[0].data(), coordinates[1].data(), coordinates[2].data()},
              time,
              sides};
    }

  private:
    std::array<std::vector<double>, 3> coordinates;
  };
} // namespace mlqs::detail
