#pragma once

#include <mlqs/grid_shape.h>

#include <array>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace mlqs
{
  /**
   * Where the unknowns of a mesh lie: a GridShape or GridShape3D, and which of its nodes the mesh
   * has. If it has them all, the plain shape says as much.
   */
  template <int dim>
  struct RenumberedGrid : std::conditional_t<dim == 2, GridShape, GridShape3D>
  {
    /// The grid around the mesh.
    using Shape = std::conditional_t<dim == 2, GridShape, GridShape3D>;

    /// A mesh that fills its grid.
    RenumberedGrid(const Shape &shape = {})
        : Shape(shape)
    {
    }

    /// The node of each unknown, in increasing order. Null if the mesh fills the grid.
    std::shared_ptr<const std::vector<std::size_t>> nodes;

    /// The nodes along an axis, for `auto [nx, ny] = grid`.
    template <std::size_t axis>
    std::size_t get() const
    {
      if constexpr (axis == 2)
        return this->nz;
      else
        return axis == 0 ? this->nx : this->ny;
    }
  };

  namespace detail
  {
    /// Any of the descriptions of a grid converts to this.
    struct GridReference
    {
      GridReference(std::size_t nx = 0, std::size_t ny = 0)
          : counts{nx, ny, 1}
      {
      }

      GridReference(const GridShape &grid)
          : GridReference(grid.nx, grid.ny)
      {
      }

      GridReference(const GridShape3D &grid)
          : dimension(3)
          , counts{grid.nx, grid.ny, grid.nz}
      {
      }

      template <int dim>
      GridReference(const RenumberedGrid<dim> &grid)
          : GridReference(static_cast<const typename RenumberedGrid<dim>::Shape &>(grid))
      {
        nodes = grid.nodes;
      }

      unsigned int dimension = 2;
      std::array<std::size_t, 3> counts;
      std::shared_ptr<const std::vector<std::size_t>> nodes;
    };
  } // namespace detail
} // namespace mlqs

/// @cond
template <int dim>
struct std::tuple_size<mlqs::RenumberedGrid<dim>> : std::integral_constant<std::size_t, dim>
{
};

template <std::size_t axis, int dim>
struct std::tuple_element<axis, mlqs::RenumberedGrid<dim>>
{
  using type = std::size_t;
};
/// @endcond
