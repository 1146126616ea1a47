// Solves the five-point Poisson equation with the line factorisation alone, without deal.II.

#include <mlqs/factor/line_factorization.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <vector>

int main()
{
  const std::size_t n = 255;

  mlqs::StencilMatrix<double> matrix;
  matrix.grid = {n, n};
  matrix.symmetric = true;
  matrix.read_rows = [&](std::size_t first, std::size_t stride, std::size_t count, double *row)
  {
    for (std::size_t node = first; count-- > 0; node += stride, row += matrix.row_size())
    {
      std::fill_n(row, matrix.row_size(), 0.0);
      row[matrix.position(0, 0)] = 4;
      row[matrix.position(-1, 0)] = node % n > 0 ? -1 : 0;
      row[matrix.position(1, 0)] = node % n < n - 1 ? -1 : 0;
      row[matrix.position(0, -1)] = node / n > 0 ? -1 : 0;
      row[matrix.position(0, 1)] = node / n < n - 1 ? -1 : 0;
    }
  };

  mlqs::FactorizationSettings settings;
  settings.max_order = 12;
  settings.precision = mlqs::Precision::double_precision;
  const mlqs::LineFactorization<double> factor(matrix, settings);

  // The five-point formula is exact for u = p(x) p(y) with p(t) = t (1 - t).
  const double h = 1.0 / (n + 1);
  const auto p = [h](std::size_t k)
  {
    const double t = h * static_cast<double>(k + 1);
    return t * (1 - t);
  };
  std::vector<double> u(matrix.size());
  for (std::size_t node = 0; node < u.size(); ++node)
    u[node] = 2 * h * h * (p(node % n) + p(node / n));
  factor.solve(u.data(), u.data());

  double squares = 0;
  for (std::size_t node = 0; node < u.size(); ++node)
    squares += std::pow(u[node] - p(node % n) * p(node / n), 2);
  const double error = h * std::sqrt(squares);
  std::cout << u.size() << " unknowns, order " << factor.max_order() << ", error " << error << '\n';
  return error < 1e-8 ? 0 : 1;
}
