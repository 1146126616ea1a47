#include "fem/local_matrices.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    double dot(const Coordinates &a, const Coordinates &b)
    {
      return a[0] * b[0] + a[1] * b[1];
    }
  } // namespace

  LocalMatrix<Cell::n_nodes> local_stiffness(const Cell &cell, const CellCoefficients &coefficients)
  {
    // Apart, so that the result is symmetric to the last bit if there is no convection.
    LocalMatrix<Cell::n_nodes> symmetric{};
    LocalMatrix<Cell::n_nodes> stiffness{};
    for (unsigned int q = 0; q < Cell::n_points; ++q)
    {
      const auto &[diffusion, convection, reaction] = coefficients[q];
      const auto &shapes = cell.shapes[q];
      const auto &gradients = cell.gradients[q];
      for (unsigned int j = 0; j < Cell::n_nodes; ++j)
      {
        const Coordinates flux = diffusion * gradients[j];
        for (unsigned int i = 0; i <= j; ++i)
          symmetric[i][j] +=
              (dot(flux, gradients[i]) + reaction * shapes[i] * shapes[j]) * cell.weights[q];

        const double transport = dot(convection, gradients[j]) * cell.weights[q];
        for (unsigned int i = 0; i < Cell::n_nodes; ++i)
          stiffness[i][j] += transport * shapes[i];
      }
    }
    for (unsigned int i = 0; i < Cell::n_nodes; ++i)
      for (unsigned int j = 0; j < Cell::n_nodes; ++j)
        stiffness[i][j] += symmetric[std::min(i, j)][std::max(i, j)];
    return stiffness;
  }

  double add_streamline_diffusion(const Cell &cell, CellCoefficients &coefficients)
  {
    double largest_peclet = 0;
    for (unsigned int q = 0; q < Cell::n_points; ++q)
    {
      Diffusion &a = coefficients[q].diffusion;
      const Coordinates &b = coefficients[q].convection;
      const double speed_squared = dot(b, b);
      if (!std::isnormal(speed_squared))
        continue;

      // Columns and rows of cells that the flow crosses in unit time.
      const auto &gradients = cell.gradients[q];
      const double columns = std::abs(dot(b, gradients[1]) + dot(b, gradients[3]));
      const double rows = std::abs(dot(b, gradients[2]) + dot(b, gradients[3]));
      const double diffusion_along_flow = dot(b, a * b) / speed_squared;
      const double peclet =
          speed_squared / (2 * diffusion_along_flow * std::sqrt(columns * columns + rows * rows));
      largest_peclet = std::max(largest_peclet, peclet);
      if (peclet <= 1)
        continue;

      const double delta = (1 - 1 / peclet) / (2 * std::max(columns, rows));
      a.xx += delta * b[0] * b[0];
      a.xy += delta * b[0] * b[1];
      a.yy += delta * b[1] * b[1];
    }
    return largest_peclet;
  }
} // namespace mlqs::detail
