#pragma once

#include "fem/dealii/cell_integrands.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/non_matching/fe_immersed_values.h>
#include <deal.II/non_matching/immersed_surface_quadrature.h>

namespace mlqs::detail
{
  /// Gives deal.II's shape functions and weights on each part of a cell. As in
  /// NonMatching::FEValues, a cut cell gets objects of its own, with its own quadrature.
  template <int dim>
  class CellValues
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    /// If all cells are congruent, the first stands for them, and equal data give equal rows.
    CellValues(const dealii::Mapping<dim> &mapping,
               const dealii::DoFHandler<dim> &dof_handler,
               bool are_congruent)
        : mapping(mapping)
        , fe(dof_handler.get_fe())
        , first_cell(dof_handler.begin_active())
        , are_congruent(are_congruent)
        , whole_cell(mapping, fe, dealii::QGauss<dim>(n_gauss), flags)
    {
      whole_cell.reinit(first_cell);
    }

    /// The result lasts until the next call.
    const dealii::FEValuesBase<dim> &reinit(const Cell &cell, const CellIntegrand &part)
    {
      const Cell &model = are_congruent ? first_cell : cell;
      const std::optional<unsigned int> &side = part.points.side;
      if (part.points.is_cut() && side)
      {
        cut_surface
            .emplace(mapping, fe, surface_quadrature(part), flags | dealii::update_normal_vectors)
            .reinit(model);
        return *cut_surface;
      }
      if (part.points.is_cut())
      {
        cut_volume.emplace(mapping, fe, quadrature<dim>(part, 0), flags).reinit(model);
        return *cut_volume;
      }
      if (side)
      {
        // The coordinates of a face are the axes that follow its normal, cyclically.
        if (!faces[*side])
          faces[*side].emplace(mapping, fe, quadrature<dim - 1>(part, *side / 2 + 1), flags);
        faces[*side]->reinit(model, *side);
        return *faces[*side];
      }
      if (!are_congruent)
        whole_cell.reinit(cell);
      return whole_cell;
    }

  private:
    template <int n_axes>
    static dealii::Quadrature<n_axes> quadrature(const CellIntegrand &part, unsigned int first_axis)
    {
      std::vector<dealii::Point<n_axes>> points(part.n_points);
      std::vector<double> weights(part.n_points);
      for (std::size_t q = 0; q < part.n_points; ++q)
      {
        for (unsigned int d = 0; d < n_axes; ++d)
          points[q][d] = part.points.unit[part.index(q)][(first_axis + d) % dim];
        weights[q] = part.points.unit_weights[part.index(q)];
      }
      return {points, weights};
    }

    static dealii::NonMatching::ImmersedSurfaceQuadrature<dim>
    surface_quadrature(const CellIntegrand &part)
    {
      const dealii::Quadrature<dim> plain = quadrature<dim>(part, 0);
      std::vector<dealii::Tensor<1, dim>> normals(part.n_points);
      for (std::size_t q = 0; q < part.n_points; ++q)
        for (unsigned int d = 0; d < dim; ++d)
          normals[q][d] = part.points.unit_normals[part.index(q)][d];
      return {plain.get_points(), plain.get_weights(), normals};
    }

    const dealii::UpdateFlags flags =
        dealii::update_values | dealii::update_gradients | dealii::update_JxW_values;
    const dealii::Mapping<dim> &mapping;
    const dealii::FiniteElement<dim> &fe;
    const Cell first_cell;
    const bool are_congruent;
    dealii::FEValues<dim> whole_cell;
    std::array<std::optional<dealii::FEFaceValues<dim>>, 2 * dim> faces;
    std::optional<dealii::FEValues<dim>> cut_volume;
    std::optional<dealii::NonMatching::FEImmersedSurfaceValues<dim>> cut_surface;
  };
} // namespace mlqs::detail
