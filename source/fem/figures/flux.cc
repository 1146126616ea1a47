#include "fem/figures/flux.h"

#include "fem/terms/terms.h"
#include "grid/line_loop.h"

namespace mlqs::detail
{
  namespace
  {
    /// Adds the integral over each cell of the row to the place of its lowest corner.
    void add_by_cell(const Points &points, const PointValues &density, Field &sums)
    {
      const PointValues terms = (density * points.measure * points.in_shape).expanded(points.size);
      double *const of_row = &sums[points.corner_places[0]];
      const double *const values = terms.data();
      if (points.is_list())
        for (std::size_t i = 0; i < points.size; ++i)
          of_row[points.cells[i]] += values[i];
      else
        for (std::size_t q = 0; q < gauss_rule(points.dimension).size(); ++q)
          add_multiple(of_row, gauss_rule(points.dimension)[q].weight, values + q * points.n_cells,
                       points.n_cells);
    }

    /// Gives each node the sum over its cells. The last place along each axis has no cell, and so
    /// holds zero.
    template <int dim>
    void sum_around_nodes(const Mesh<dim> &mesh, Field &field)
    {
      mesh.exchange(field);
      for (std::size_t d = 0, stride = 1; d < dim; stride *= mesh.n_nodes[d++])
        for (std::size_t place = field.size(); place-- > stride;)
          field[place] += field[place - stride];
      mesh.exchange(field);
    }
  } // namespace

  PointVector flux_at(const Case &problem, const Points &points, const Field &state)
  {
    Integrand integrand;
    add_diffusion(problem, points, integrand);
    PointVector flux = integrand.diffusion() * points.gradient(state);
    for (PointValues &component : flux)
      component = -1 * component;
    return flux;
  }

  template <int dim>
  std::array<Field, 3> nodal_flux(const Case &problem,
                                  const Quadrature<dim> &quadrature,
                                  double time,
                                  const Field &state)
  {
    const Mesh<dim> &mesh = quadrature.mesh;
    Field volumes = mesh.zero_field();
    std::array<Field, 3> flux;
    const unsigned int n_axes = problem.mesh.n_axes();
    std::generate_n(flux.begin(), n_axes, [&mesh] { return mesh.zero_field(); });
    quadrature.for_each_own_batch({}, time,
                                  [&](std::size_t, const Index &, const Points &points)
                                  {
                                    const PointVector at_points = flux_at(problem, points, state);
                                    add_by_cell(points, 1, volumes);
                                    for (unsigned int d = 0; d < n_axes; ++d)
                                      add_by_cell(points, at_points[d], flux[d]);
                                  });
    sum_around_nodes(mesh, volumes);
    for (unsigned int d = 0; d < n_axes; ++d)
    {
      sum_around_nodes(mesh, flux[d]);
      std::transform(flux[d].begin(), flux[d].end(), volumes.begin(), flux[d].begin(),
                     [](double sum, double volume) { return volume > 0 ? sum / volume : 0; });
    }
    return flux;
  }

  template std::array<Field, 3>
  nodal_flux(const Case &, const Quadrature<2> &, double, const Field &);
  template std::array<Field, 3>
  nodal_flux(const Case &, const Quadrature<3> &, double, const Field &);
} // namespace mlqs::detail
