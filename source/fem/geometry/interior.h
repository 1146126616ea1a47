#pragma once

#include "fem/geometry/points.h"
#include "fem/geometry/shape.h"

#include <mutex>

namespace mlqs::detail
{
  /// Finds a point inside the shape for each quadrature point and node outside it, so that no data
  /// are taken from outside. It does so when first asked, and threads may share it.
  template <int dim>
  class Interior
  {
  public:
    explicit Interior(const Shape<dim> &shape)
        : shape(shape)
        , mesh(shape.mesh)
    {
    }

    const StandIns &stand_ins(const Index &row, const Points &points) const;

    /// A value of u for an own node of a Field, as Points::evaluate_state() gives it. It need not
    /// be finite.
    double
    state_at(const Formula &formula, std::size_t place, double time, const SideSet &sides) const;

    /// An own node of a Field, or if that is outside, a point of the shape next to it.
    Coordinates stand_in(std::size_t place) const;

    /// As Mesh::sample(), from the stand-ins, and zero at nodes of no cell of the shape.
    /// Collective.
    Field sample(const Formula &formula, double time = 0) const;

    /// The same, but continued linearly to the nodes outside.
    Field extrapolate(const Formula &formula) const;

  private:
    StandIns find_stand_ins(const Index &row, const Points &points) const;
    /// The own nodes of cut cells that are outside, by their places in a Field.
    const StandIns &outer_nodes() const;
    std::optional<std::size_t> number_of_outer(std::size_t place) const;

    const Shape<dim> &shape;
    const Mesh<dim> &mesh;
    mutable std::mutex mutex;
    /// By row, side, Points::in_cut_cells and Points::from_inside.
    mutable std::map<std::tuple<Index, std::optional<unsigned int>, bool, bool>, StandIns> batches;
    mutable std::optional<StandIns> nodes;
  };
} // namespace mlqs::detail
