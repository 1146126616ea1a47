#pragma once

#include "fem/local_matrices.h"
#include "problem/control_law.h"

namespace mlqs::detail
{
  /**
   * The quadrature points at which a bounded or sparse control acts. The control has no unknowns of
   * its own: at each point it follows from the adjoint by the ControlLaw (Hinze's variational
   * discretisation). Bounds that are never met therefore change nothing.
   */
  class PointwiseControl
  {
  public:
    /// An element with a point where the control acts. The other points have weight zero.
    template <typename ElementType>
    struct Support
    {
      /// Of the nodes among the free ones.
      std::array<unsigned int, ElementType::n_nodes> indices;
      PointValues<ElementType> weights;
    };

    /// What a visitor learns of a Support.
    template <typename ElementType>
    struct View : Support<ElementType>
    {
      /// The points of all elements are numbered in a row.
      std::size_t first_point;
      const decltype(ElementType::shapes) &shapes;
      const Bounds *first_bounds;
      std::size_t bounds_stride;

      const Bounds &bounds(unsigned int q) const { return first_bounds[q * bounds_stride]; }

      /// The values at the points of a field that is given at the free nodes and zero elsewhere.
      PointValues<ElementType> interpolate(const double *field) const
      {
        PointValues<ElementType> values{};
        for (unsigned int i = 0; i < ElementType::n_nodes; ++i)
          if (this->indices[i] != FreeNodes::none)
            for (unsigned int q = 0; q < ElementType::n_points; ++q)
              values[q] += shapes[q][i] * field[this->indices[i]];
        return values;
      }

      /// The transpose of interpolate(), added to `field`.
      void add_moments(const PointValues<ElementType> &values, double *field) const
      {
        for (unsigned int i = 0; i < ElementType::n_nodes; ++i)
          if (this->indices[i] != FreeNodes::none)
          {
            double moment = 0;
            for (unsigned int q = 0; q < ElementType::n_points; ++q)
              moment += shapes[q][i] * values[q];
            field[this->indices[i]] += moment;
          }
      }
    };

    /// Throws InputError if the lower bound is above the upper at one of the element's points.
    template <typename ElementType>
    void add(const ElementType &element,
             const PointValues<ElementType> &indicator,
             const Case::Control &control,
             const FreeNodes &free_nodes);

    std::size_t n_points() const { return point_count; }

    /// Calls `visit` with a View of each Support.
    template <typename Visitor>
    void for_each(const Visitor &visit) const
    {
      visit_all(std::get<Elements<Cell>>(elements), visit);
      visit_all(std::get<Elements<Edge>>(elements), visit);
    }

    /// The integral of `integrand(lambda, bounds)`, for an adjoint given at the free nodes.
    template <typename Integrand>
    double integrate(const double *adjoint, const Integrand &integrand) const
    {
      double integral = 0;
      for_each(
          [&](const auto &element)
          {
            const auto lambda = element.interpolate(adjoint);
            for (unsigned int q = 0; q < lambda.size(); ++q)
              if (element.weights[q] > 0)
                integral += element.weights[q] * integrand(lambda[q], element.bounds(q));
          });
      return integral;
    }

  private:
    template <typename ElementType>
    struct Elements
    {
      std::vector<Support<ElementType>> supports;
      decltype(ElementType::shapes) shapes{};
      /// For each point, or one pair for all.
      std::vector<Bounds> bounds;
    };

    template <typename ElementType, typename Visitor>
    static void visit_all(const Elements<ElementType> &list, const Visitor &visit)
    {
      const std::size_t stride = list.bounds.size() > 1 ? 1 : 0;
      for (std::size_t k = 0; k < list.supports.size(); ++k)
        visit(View<ElementType>{list.supports[k], k * ElementType::n_points, list.shapes,
                                &list.bounds[k * ElementType::n_points * stride], stride});
    }

    /// The control acts in cells or on edges, so one list is empty.
    std::tuple<Elements<Cell>, Elements<Edge>> elements;
    std::size_t point_count = 0;
  };
} // namespace mlqs::detail
