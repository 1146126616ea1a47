#pragma once

#include "fem/coefficients.h"
#include "fem/elements.h"

namespace mlqs::detail
{
  /// Rows belong to test functions.
  template <std::size_t n>
  using LocalMatrix = std::array<std::array<double, n>, n>;

  /// One number for each quadrature point of an element.
  template <typename ElementType>
  using PointValues = std::array<double, ElementType::n_points>;

  template <std::size_t n>
  bool is_zero(const std::array<double, n> &values)
  {
    return std::all_of(values.begin(), values.end(), [](double value) { return value == 0; });
  }

  /// The coefficients of the differential operator at one point.
  struct OperatorCoefficients
  {
    Diffusion diffusion;
    Coordinates convection;
    double reaction;
  };

  using CellCoefficients = std::array<OperatorCoefficients, Cell::n_points>;

  /// The integrals of A grad u . grad v + (b . grad u + c u) v.
  LocalMatrix<Cell::n_nodes> local_stiffness(const Cell &cell,
                                             const CellCoefficients &coefficients);

  /// Adds diffusion along the flow wherever the mesh Peclet number is above one, and returns the
  /// largest such number.
  double add_streamline_diffusion(const Cell &cell, CellCoefficients &coefficients);

  /// The sums of weight u v over the points.
  template <std::size_t n_nodes, std::size_t n_points>
  LocalMatrix<n_nodes> local_mass(const std::array<std::array<double, n_nodes>, n_points> &shapes,
                                  const std::array<double, n_points> &weights)
  {
    LocalMatrix<n_nodes> mass{};
    for (unsigned int q = 0; q < n_points; ++q)
      for (unsigned int i = 0; i < n_nodes; ++i)
        for (unsigned int j = 0; j < n_nodes; ++j)
          mass[i][j] += shapes[q][i] * shapes[q][j] * weights[q];
    return mass;
  }

  /// The integrals of density u v.
  template <typename ElementType>
  LocalMatrix<ElementType::n_nodes> local_mass(const ElementType &element,
                                               PointValues<ElementType> density)
  {
    for (unsigned int q = 0; q < ElementType::n_points; ++q)
      density[q] *= element.weights[q];
    return local_mass(element.shapes, density);
  }
} // namespace mlqs::detail
