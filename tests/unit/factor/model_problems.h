#pragma once

#include <mlqs/factor/stencil_matrix.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <random>
#include <vector>

// Nine-point matrices for testing the factorisation without deal.II.
namespace mlqs::testing
{
  template <typename Number>
  struct StoredStencil
  {
    StoredStencil(const GridShape &grid, unsigned int components, bool symmetric)
        : shape{grid, components, symmetric, {}}
        , coefficients(grid.n_nodes() * shape.row_size())
    {
    }

    /// The view refers to this object.
    StencilMatrix<Number> view() const
    {
      StencilMatrix<Number> result = shape;
      result.read_rows = [this](std::size_t node, std::size_t stride, std::size_t count, Number *to)
      {
        for (; count > 0; --count, node += stride)
          to = std::copy_n(&coefficients[node * shape.row_size()], shape.row_size(), to);
      };
      return result;
    }

    Number &at(std::size_t node, int dx, int dy, unsigned int row = 0, unsigned int column = 0)
    {
      return coefficients[node * shape.row_size() + shape.position(dx, dy, row, column)];
    }

    /// Calls `action(row, column, index in coefficients)` for each entry inside the grid.
    template <typename Action>
    void for_each_entry(const Action &action) const
    {
      const auto [nx, ny] = shape.grid;
      const unsigned int c = shape.components;
      for (std::size_t j = 0, node = 0; j < ny; ++j)
        for (std::size_t i = 0; i < nx; ++i, ++node)
          for (int dy = j > 0 ? -1 : 0; dy <= (j + 1 < ny ? 1 : 0); ++dy)
            for (int dx = i > 0 ? -1 : 0; dx <= (i + 1 < nx ? 1 : 0); ++dx)
              for (unsigned int p = 0; p < c * c; ++p)
                action(node * c + p / c, (i + dx + (j + dy) * nx) * c + p % c,
                       node * shape.row_size() + shape.position(dx, dy, p / c, p % c));
    }

    std::vector<Number> times(const std::vector<Number> &x, bool transposed = false) const
    {
      std::vector<Number> y(x.size());
      for_each_entry(
          [&](std::size_t row, std::size_t column, std::size_t index)
          { y[transposed ? column : row] += coefficients[index] * x[transposed ? row : column]; });
      return y;
    }

    StencilMatrix<Number> shape;
    std::vector<Number> coefficients;
  };

  /// Of -div(A grad u) + b . grad u + c u, with a diagonal A.
  struct Coefficients
  {
    double axx = 1;
    double ayy = 1;
    double bx = 0;
    double by = 0;
    double c = 0;
  };

  /// The Q1 matrix on the interior nodes of the unit square. `at(x, y)` gives the coefficients of
  /// the cell with that centre.
  template <typename Function>
  StoredStencil<double> assemble(const GridShape &grid, const Function &at)
  {
    StoredStencil<double> matrix(grid, 1, true);
    const double hx = 1 / static_cast<double>(grid.nx + 1);
    const double hy = 1 / static_cast<double>(grid.ny + 1);
    const auto mass = [](int a, int b, double h) { return a == b ? h / 3 : h / 6; };
    const auto stiffness = [](int a, int b, double h) { return a == b ? 1 / h : -1 / h; };
    const auto slope = [](int b) { return b - 0.5; };
    for (std::size_t j = 0; j <= grid.ny; ++j)
      for (std::size_t i = 0; i <= grid.nx; ++i)
      {
        const Coefficients k =
            at((static_cast<double>(i) + 0.5) * hx, (static_cast<double>(j) + 0.5) * hy);
        matrix.shape.symmetric &= k.bx == 0 && k.by == 0;
        const auto inside = [&](int corner)
        { return i + corner % 2 - 1 < grid.nx && j + corner / 2 - 1 < grid.ny; };
        for (int a = 0; a < 4; ++a)
          for (int b = 0; b < 4; ++b)
            if (inside(a) && inside(b))
            {
              const double mx = mass(a % 2, b % 2, hx);
              const double my = mass(a / 2, b / 2, hy);
              matrix.at(i + a % 2 - 1 + (j + a / 2 - 1) * grid.nx, b % 2 - a % 2, b / 2 - a / 2) +=
                  k.axx * stiffness(a % 2, b % 2, hx) * my +
                  k.ayy * mx * stiffness(a / 2, b / 2, hy) + k.bx * slope(b % 2) * my +
                  k.by * mx * slope(b / 2) + k.c * mx * my;
            }
      }
    return matrix;
  }

  inline StoredStencil<double> assemble(const GridShape &grid, const Coefficients &constant)
  {
    return assemble(grid, [&](double, double) { return constant; });
  }

  /// K + i M
  inline StoredStencil<std::complex<double>> complex_shift(const StoredStencil<double> &stiffness,
                                                           const StoredStencil<double> &mass)
  {
    StoredStencil<std::complex<double>> matrix(stiffness.shape.grid, 1, stiffness.shape.symmetric);
    for (std::size_t i = 0; i < matrix.coefficients.size(); ++i)
      matrix.coefficients[i] = {stiffness.coefficients[i], mass.coefficients[i]};
    return matrix;
  }

  /// [Mo, K^T; K, -Mc], interleaved node by node.
  inline StoredStencil<double> coupled(const StoredStencil<double> &stiffness,
                                       const StoredStencil<double> &observation,
                                       const StoredStencil<double> &control)
  {
    StoredStencil<double> matrix(stiffness.shape.grid, 2, true);
    stiffness.for_each_entry(
        [&](std::size_t row, std::size_t column, std::size_t index)
        {
          const int dx = static_cast<int>(index % 3) - 1;
          const int dy = static_cast<int>(index % 9 / 3) - 1;
          matrix.at(row, dx, dy, 0, 0) = observation.coefficients[index];
          matrix.at(row, dx, dy, 1, 1) = -control.coefficients[index];
          matrix.at(row, dx, dy, 1, 0) = stiffness.coefficients[index];
          matrix.at(column, -dx, -dy, 0, 1) = stiffness.coefficients[index];
        });
    return matrix;
  }

  template <typename Number>
  std::vector<Number> random_vector(std::size_t size, unsigned int seed)
  {
    std::mt19937 generator(seed);
    std::uniform_real_distribution<double> uniform(-1, 1);
    std::vector<Number> vector(size);
    std::generate_n(reinterpret_cast<double *>(vector.data()),
                    size * (std::is_same_v<Number, double> ? 1 : 2),
                    [&] { return uniform(generator); });
    return vector;
  }

  template <typename Number>
  double relative_distance(const std::vector<Number> &vector, const std::vector<Number> &reference)
  {
    double distance = 0;
    double length = 0;
    for (std::size_t i = 0; i < reference.size(); ++i)
    {
      distance += std::norm(vector[i] - reference[i]);
      length += std::norm(reference[i]);
    }
    return std::sqrt(distance / length);
  }
} // namespace mlqs::testing
