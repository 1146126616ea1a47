// Solves the seven-point Poisson equation on a cube by multigrid across planes, without deal.II.

#include <mlqs/stack/plane_multigrid.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <vector>

int main()
{
  const std::size_t n = 63;

  mlqs::StencilMatrix3D matrix;
  matrix.grid = {n, n, n};
  matrix.symmetric = true;
  matrix.read_rows = [&](std::size_t, std::size_t count, double *row)
  {
    for (; count-- > 0; row += matrix.row_size())
    {
      row[matrix.position(0, 0, 0)] = 6;
      for (const int step : {-1, 1})
        row[matrix.position(step, 0, 0)] = row[matrix.position(0, step, 0)] =
            row[matrix.position(0, 0, step)] = -1;
    }
  };
  const mlqs::PlaneMultigrid multigrid(matrix);

  // The formula is exact for u = p(x) p(y) p(z) with p(t) = t (1 - t).
  const double h = 1.0 / (n + 1);
  const auto p = [h](std::size_t k)
  {
    const double t = h * static_cast<double>(k + 1);
    return t * (1 - t);
  };
  std::vector<double> load(matrix.size()), exact(matrix.size());
  for (std::size_t node = 0; node < load.size(); ++node)
  {
    const double x = p(node % n), y = p(node / n % n), z = p(node / n / n);
    load[node] = 2 * h * h * (x * y + y * z + z * x);
    exact[node] = x * y * z;
  }

  // u += cycle(load - A u). A Krylov method would take fewer steps.
  std::vector<double> u(matrix.size()), change(matrix.size());
  double error = 0;
  for (int cycle = 1; cycle <= 8; ++cycle)
  {
    for (std::size_t node = 0; node < u.size(); ++node)
    {
      change[node] = load[node] - 6 * u[node];
      for (const std::size_t step : {std::size_t(1), n, n * n})
        change[node] += (node / step % n > 0 ? u[node - step] : 0) +
                        (node / step % n < n - 1 ? u[node + step] : 0);
    }
    multigrid.solve(change.data(), change.data());
    error = 0;
    for (std::size_t node = 0; node < u.size(); ++node)
    {
      u[node] += change[node];
      error = std::max(error, std::abs(u[node] - exact[node]));
    }
    std::cout << "cycle " << cycle << ", error " << error << '\n';
  }
  return error < 1e-8 ? 0 : 1;
}
