#pragma once

#include "problem/geometry.h"

// Quadrature and shape functions on the unit cell, from deal.II.
namespace mlqs::detail
{
  /// Along each direction of a cell.
  constexpr unsigned int n_gauss = 3;

  struct QuadraturePoint
  {
    Coordinates unit;
    double weight;
  };
  using Rule = std::vector<QuadraturePoint>;

  /// Gauss points in the unit interval, square or cube, x fastest.
  const Rule &gauss_rule(unsigned int dimension);

  /// Exact to degree five in the unit interval, triangle or tetrahedron, with positive weights.
  const Rule &simplex_rule(unsigned int dimension);

  /// Two Gauss points along each direction of the unit square or cube.
  const Rule &small_gauss_rule(unsigned int dimension);

  /// The two linear shape functions of the unit interval at its Gauss points, as
  /// [order of the derivative][end][point]. Those of a cell are their products.
  using ShapeTable = std::array<std::array<std::array<double, n_gauss>, 2>, 2>;
  const ShapeTable &interval_shapes();

  /// Corners are numbered with x fastest, so that bit d tells their end along direction d.
  constexpr unsigned int end_of(unsigned int corner, unsigned int direction)
  {
    return corner >> direction & 1U;
  }

  /// In place of the direction of a derivative: the function itself.
  constexpr unsigned int no_derivative = 3;

  /// The shape function of each corner at any point of the unit cell, or its derivative there.
  template <int dim>
  std::array<double, 1 << dim> shapes_at(const Coordinates &unit,
                                         unsigned int derivative = no_derivative)
  {
    std::array<double, 1 << dim> shapes{1};
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int corner = 0; corner < 1U << d; ++corner)
      {
        shapes[corner + (1U << d)] = shapes[corner] * (d == derivative ? 1 : unit[d]);
        shapes[corner] *= d == derivative ? -1 : 1 - unit[d];
      }
    return shapes;
  }

  /// Exact at both ends, and where both values are equal. So a point on a straight side has that
  /// side's coordinate to the last bit.
  inline double blend(double at_0, double at_1, double position)
  {
    return position == 1 ? at_1 : at_0 + position * (at_1 - at_0);
  }

  inline Coordinates blend(const Coordinates &from, const Coordinates &to, double position)
  {
    return {blend(from[0], to[0], position), blend(from[1], to[1], position),
            blend(from[2], to[2], position)};
  }

  /// The function with these values at the corners, or its derivative.
  inline double interpolate_corners(std::array<double, 8> values,
                                    unsigned int dimension,
                                    const Coordinates &unit,
                                    unsigned int derivative = no_derivative)
  {
    for (unsigned int d = dimension; d-- > 0;)
      for (unsigned int low = 0, high = 1U << d; low < 1U << d; ++low, ++high)
        values[low] = d == derivative ? values[high] - values[low]
                                      : blend(values[low], values[high], unit[d]);
    return values[0];
  }
} // namespace mlqs::detail
