#pragma once

#include "fem/terms/integrand.h"

namespace mlqs::detail
{
  /// The integrand in terms of derivatives on the unit cell, times the measure of the points.
  Integrand on_unit_cell(const Points &points, const Integrand &integrand);

  /// The integrals over the points of a list that lie in one cell.
  template <int dim>
  struct CellIntegrals
  {
    /// Takes the points from `first` on that share its cell. The integrand is on the unit cell.
    CellIntegrals(const Points &points, const Integrand &integrand, std::size_t first);

    /// [test corner][trial corner]
    std::array<std::array<double, 1 << dim>, 1 << dim> matrix{};
    std::array<double, 1 << dim> load{};
  };

  /// What one row of cells adds to the two or four lines of nodes along its edges. Edges are
  /// numbered as corners are, without the bit for x.
  template <int dim>
  class RowIntegrals
  {
  public:
    static constexpr unsigned int n_edges = 1 << (dim - 1);

    explicit RowIntegrals(std::size_t n_cells)
        : n_nodes(n_cells + 1)
    {
    }

    /// The integrand is on the unit cell.
    void add(const Points &points, const Integrand &integrand);

    /// The three diagonals that couple the nodes of two edges, or null if all are zero.
    const double *diagonals(unsigned int test_edge, unsigned int trial_edge) const
    {
      return matrix.empty() ? nullptr : &matrix[block(test_edge, trial_edge)];
    }

    /// Null if zero.
    const double *load_of(unsigned int edge) const
    {
      return load.empty() ? nullptr : &load[edge * n_nodes];
    }

  private:
    /// Blocks are ordered [test z][trial z][test y][trial y].
    std::size_t block(unsigned int test_edge, unsigned int trial_edge) const
    {
      const auto spread = [](unsigned int edge) { return edge % 2 + edge / 2 * 4; };
      return (2 * spread(test_edge) + spread(trial_edge)) * 3 * n_nodes;
    }

    void add_list(const Points &points, const Integrand &integrand);
    void add_gauss_points(const PointValues &coefficient,
                          unsigned int test,
                          std::optional<unsigned int> trial);

    std::size_t n_nodes;
    std::vector<double> matrix;
    std::vector<double> load;
  };
} // namespace mlqs::detail
