#pragma once

#include "fem/geometry/quadrature.h"
#include "fem/terms/integrand.h"

#include <deque>
#include <utility>

namespace mlqs::detail
{
  /// The coefficients of a form on one part of a cell: its inside, a face, or its share of the cut.
  struct CellIntegrand
  {
    const Points &points;
    const Integrand &integrand;
    std::size_t first;
    std::size_t stride;
    std::size_t n_points;

    /// Where a quadrature point of this part stands in `points` and `integrand`.
    std::size_t index(std::size_t q) const { return first + q * stride; }
  };

  /**
   * Evaluates a form cell by cell, and a row of cells at once behind the scenes.
   *
   * So both assemblers ask the formulas at the same coordinates, to the last bit. That matters for
   * a Gauss point that lies exactly on a jump of the data.
   */
  template <int dim>
  class CellIntegrands
  {
  public:
    CellIntegrands(const Quadrature<dim> &quadrature,
                   const Form &form,
                   const Support &support,
                   double time)
        : rows(quadrature, support, time)
        , form(form)
        , parts(quadrature.mesh.n_cells[0])
    {
    }

    /// Parts on which the form is zero are left out. The result lasts until another row is asked
    /// for.
    const std::vector<CellIntegrand> &on(const Index &cell)
    {
      if (const Index row{0, cell[1], cell[2]}; std::exchange(last_row, row) != row)
      {
        for (std::vector<CellIntegrand> &of_cell : parts)
          of_cell.clear();
        batches.clear();
        rows.for_each_batch(row, [this](const Points &points) { add(points); });
      }
      return parts[cell[0]];
    }

    bool used_time() const { return rows.used_time(); }

    /// Of all rows so far.
    Traits traits;

  private:
    void add(const Points &batch)
    {
      auto &[points, integrand] = batches.emplace_back(batch, Integrand());
      form(points, integrand);
      traits.add(integrand.traits);
      if (!integrand.has_matrix() && !integrand.has_load())
        return;
      if (points.is_list())
        for (std::size_t first = 0; first < points.size; first = points.end_of_cell(first))
          parts[points.cells[first]].push_back(
              {points, integrand, first, 1, points.end_of_cell(first) - first});
      else
        for (std::size_t i = 0; i < points.n_cells; ++i)
          if (points.present[i] != 0)
            parts[i].push_back(
                {points, integrand, i, points.n_cells, points.size / points.n_cells});
    }

    RowQuadrature<dim> rows;
    const Form &form;
    std::optional<Index> last_row;
    std::deque<std::pair<Points, Integrand>> batches;
    std::vector<std::vector<CellIntegrand>> parts;
  };
} // namespace mlqs::detail
