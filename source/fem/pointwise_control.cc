#include "fem/pointwise_control.h"

namespace mlqs::detail
{
  template <typename ElementType>
  void PointwiseControl::add(const ElementType &element,
                             const PointValues<ElementType> &indicator,
                             const Case::Control &control,
                             const FreeNodes &free_nodes)
  {
    auto &list = std::get<Elements<ElementType>>(elements);
    list.shapes = element.shapes;
    point_count += ElementType::n_points;

    Support<ElementType> &support = list.supports.emplace_back();
    support.indices = free_nodes.indices(element.nodes);
    for (unsigned int q = 0; q < ElementType::n_points; ++q)
      support.weights[q] = indicator[q] * element.weights[q];

    const auto varies = [](const std::optional<Formula> &bound)
    { return bound && !bound->is_constant(); };
    if (varies(control.lower_bound) || varies(control.upper_bound))
      for (unsigned int q = 0; q < ElementType::n_points; ++q)
        list.bounds.push_back(indicator[q] != 0 ? bounds_at(control, element.points[q]) : Bounds{});
    else if (list.bounds.empty())
      list.bounds.push_back(bounds_at(control, element.points[0]));
  }

  template void PointwiseControl::add(const Cell &,
                                      const PointValues<Cell> &,
                                      const Case::Control &,
                                      const FreeNodes &);
  template void PointwiseControl::add(const Edge &,
                                      const PointValues<Edge> &,
                                      const Case::Control &,
                                      const FreeNodes &);
} // namespace mlqs::detail
