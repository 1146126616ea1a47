#include "fem/rows/row_integrals.h"

#include "base/parallel.h"

namespace mlqs::detail
{
  namespace
  {
    using GaussFactors = std::array<double, n_gauss>;

    /// result += sum_q factors[q] * source[q], for three consecutive arrays of length n.
    MLQS_SIMD_CLONES void add_gauss_sum(double *__restrict result,
                                        const double *source,
                                        GaussFactors factors,
                                        std::size_t n)
    {
      for (std::size_t i = 0; i < n; ++i)
        result[i] +=
            factors[0] * source[i] + factors[1] * source[n + i] + factors[2] * source[2 * n + i];
    }

    /// A number for each corner of a cube, in SIMD lanes. A square is the cube's face at z = 0.
    using Corners [[gnu::vector_size(8 * sizeof(double))]] = double;

    struct CellSums
    {
      Corners matrix[8];
      Corners load;
    };

    MLQS_SIMD_CLONES void
    sum_over_cell(CellSums &result, const Points &points, const Integrand &integrand, Range range)
    {
      // Along each direction a shape function is start + slope * unit.
      const Corners start_x{1, 0, 1, 0, 1, 0, 1, 0}, slope_x = 1 - 2 * start_x;
      const Corners start_y{1, 1, 0, 0, 1, 1, 0, 0}, slope_y = 1 - 2 * start_y;
      const Corners start_z{1, 1, 1, 1, 0, 0, 0, 0}, slope_z = 1 - 2 * start_z;

      std::array<bool, 4> tested;
      for (unsigned int i = 0; i < 4; ++i)
        tested[i] = !Integrand::is_zero(integrand.matrix[i]);
      CellSums sums{};
      for (std::size_t q = range.begin; q < range.end; ++q)
      {
        const Corners x = start_x + slope_x * points.unit[q][0];
        const Corners y = start_y + slope_y * points.unit[q][1];
        const Corners z = start_z + slope_z * points.unit[q][2];
        const Corners shapes[4] = {slope_x * y * z, x * slope_y * z, x * y * slope_z, x * y * z};
        for (unsigned int i = 0; i < 4; ++i)
        {
          sums.load += integrand.load[i][q] * shapes[i];
          if (!tested[i])
            continue;
          Corners trial{};
          for (unsigned int j = 0; j < 4; ++j)
            trial += integrand.matrix[i][j][q] * shapes[j];
          for (unsigned int test = 0; test < 8; ++test)
            sums.matrix[test] += shapes[i][test] * trial;
        }
      }
      result = sums;
    }
  } // namespace

  Integrand on_unit_cell(const Points &points, const Integrand &integrand)
  {
    std::optional<PointTensor> inverse;
    const auto transform = [&](std::array<PointValues, 4> &by_derivative)
    {
      if (Integrand::is_zero({by_derivative[0], by_derivative[1], by_derivative[2]}))
        return;
      if (!inverse)
        inverse = points.inverse_jacobian();
      const PointVector on_unit =
          *inverse * PointVector{by_derivative[0], by_derivative[1], by_derivative[2]};
      std::copy(on_unit.begin(), on_unit.end(), by_derivative.begin());
    };

    Integrand result;
    for (unsigned int i = 0; i < 4; ++i)
    {
      result.load[i] = integrand.load[i] * points.measure;
      for (unsigned int j = 0; j < 4; ++j)
        result.matrix[j][i] = integrand.matrix[i][j] * points.measure;
    }
    transform(result.load);
    // The test functions on the transpose, and then the trial functions.
    std::for_each(result.matrix.begin(), result.matrix.end(), transform);
    for (unsigned int i = 0; i < 4; ++i)
      for (unsigned int j = 0; j < i; ++j)
        std::swap(result.matrix[i][j], result.matrix[j][i]);
    std::for_each(result.matrix.begin(), result.matrix.end(), transform);
    return result;
  }

  template <int dim>
  CellIntegrals<dim>::CellIntegrals(const Points &points,
                                    const Integrand &integrand,
                                    std::size_t first)
  {
    CellSums sums;
    sum_over_cell(sums, points, integrand, {first, points.end_of_cell(first)});
    for (unsigned int test = 0; test < load.size(); ++test)
    {
      load[test] = sums.load[test];
      for (unsigned int trial = 0; trial < load.size(); ++trial)
        matrix[test][trial] = sums.matrix[test][trial];
    }
  }

  template <int dim>
  void RowIntegrals<dim>::add(const Points &points, const Integrand &integrand)
  {
    if (integrand.has_matrix())
      matrix.resize(n_edges * n_edges * 3 * n_nodes);
    if (integrand.has_load())
      load.resize(n_edges * n_nodes);
    if (points.is_list())
      return add_list(points, integrand);

    for (unsigned int i = 0; i < 4; ++i)
    {
      add_gauss_points(integrand.load[i], i, std::nullopt);
      for (unsigned int j = 0; j < 4; ++j)
        add_gauss_points(integrand.matrix[i][j], i, j);
    }
  }

  template <int dim>
  void RowIntegrals<dim>::add_list(const Points &points, const Integrand &integrand)
  {
    for (std::size_t first = 0; first < points.size && !(matrix.empty() && load.empty());)
    {
      const CellIntegrals<dim> cell(points, integrand, first);
      for (unsigned int test = 0; test < 2 * n_edges; ++test)
      {
        const std::size_t node = points.cells[first] + test % 2;
        if (!load.empty())
          load[test / 2 * n_nodes + node] += cell.load[test];
        for (unsigned int trial = 0; trial < 2 * n_edges && !matrix.empty(); ++trial)
          matrix[block(test / 2, trial / 2) + (1 + trial % 2 - test % 2) * n_nodes + node] +=
              cell.matrix[test][trial];
      }
      first = points.end_of_cell(first);
    }
  }

  /// Sum factorisation: shape functions are products, so the Gauss points are summed one direction
  /// at a time, for all cells at once. Without a trial function this adds to the load.
  template <int dim>
  void RowIntegrals<dim>::add_gauss_points(const PointValues &coefficient,
                                           unsigned int test,
                                           std::optional<unsigned int> trial)
  {
    if (coefficient.is_zero())
      return;

    // The ends of an interval, or with a trial function the pairs [test end][trial end].
    const unsigned int n_ends = trial ? 4 : 2;
    const auto factors_along = [&](unsigned int d, double scale)
    {
      const ShapeTable &shapes = interval_shapes();
      const Rule &rule = gauss_rule(1);
      std::array<GaussFactors, 4> factors{};
      for (unsigned int ends = 0; ends < n_ends; ++ends)
        for (unsigned int q = 0; q < n_gauss; ++q)
          factors[ends][q] =
              scale * rule[q].weight *
              (trial ? shapes[test == d][ends / 2][q] * shapes[*trial == d][ends % 2][q]
                     : shapes[test == d][ends][q]);
      return factors;
    };

    // Along x, neighbouring cells add to the same node.
    const std::size_t n_cells = n_nodes - 1;
    std::size_t n_blocks = gauss_rule(dim - 1).size();
    std::size_t block_size = (n_ends - 1) * n_nodes;
    const PointValues array =
        coefficient.data() ? coefficient : PointValues(1).expanded(n_blocks * n_gauss * n_cells);
    std::vector<double> sums(n_blocks * block_size);
    const auto along_x = factors_along(0, coefficient.factor());
    for (std::size_t line = 0; line < n_blocks; ++line)
      for (unsigned int ends = 0; ends < n_ends; ++ends)
      {
        const std::size_t offset = trial ? (1 + ends % 2 - ends / 2) * n_nodes + ends / 2 : ends;
        add_gauss_sum(&sums[line * block_size + offset], array.data() + line * n_gauss * n_cells,
                      along_x[ends], n_cells);
      }

    for (unsigned int d = 1; d < dim; ++d, block_size *= n_ends)
    {
      n_blocks /= n_gauss;
      std::vector<double> next(d + 1 < dim ? n_blocks * n_ends * block_size : 0);
      double *const result = d + 1 < dim ? next.data() : (trial ? matrix : load).data();
      const auto factors = factors_along(d, 1);
      for (std::size_t b = 0; b < n_blocks; ++b)
        for (unsigned int ends = 0; ends < n_ends; ++ends)
          add_gauss_sum(result + (b * n_ends + ends) * block_size, &sums[b * n_gauss * block_size],
                        factors[ends], block_size);
      sums.swap(next);
    }
  }

  template struct CellIntegrals<2>;
  template struct CellIntegrals<3>;
  template class RowIntegrals<2>;
  template class RowIntegrals<3>;
} // namespace mlqs::detail
