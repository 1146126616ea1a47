#include "problem/geometry.h"

#include "base/text.h"

namespace mlqs::detail
{
  const std::vector<std::string> &side_names(unsigned int dimension)
  {
    static const std::vector<std::string> in_1d{"left", "right", "", "", "", "", "cut"};
    static const std::vector<std::string> in_2d{"left", "right", "bottom", "top", "", "", "cut"};
    static const std::vector<std::string> in_3d{"left",   "right", "front", "back",
                                                "bottom", "top",   "cut"};
    return dimension == 3 ? in_3d : dimension == 2 ? in_2d : in_1d;
  }

  std::string point_text(const Coordinates &point, unsigned int dimension)
  {
    if (dimension == 1)
      return "x = " + to_text(point[0], 9);
    std::vector<std::string> parts(dimension);
    for (unsigned int d = 0; d < dimension; ++d)
      parts[d] = to_text(point[d], 9);
    return (dimension == 3 ? "(x, y, z) = (" : "(x, y) = (") + join(parts, ", ") + ")";
  }
} // namespace mlqs::detail
