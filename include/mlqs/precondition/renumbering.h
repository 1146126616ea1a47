#pragma once

#include <mlqs/grid_shape.h>

#include <deal.II/dofs/dof_handler.h>

namespace mlqs
{
  /**
   * Numbers the unknowns line by line, as the preconditioners need them, and returns their grid.
   * Call it right after `distribute_dofs()`.
   *
   * The mesh must be logically rectangular. Only its connections are looked at, so it may be graded
   * or curved, made by `refine_global()`, and have its cells in any order.
   *
   * @throws StructureMismatch if the mesh has hanging nodes, is not logically rectangular or is
   *   distributed, or if the element has other unknowns than one a vertex, as `FE_Q(1)` has. The
   *   numbering is then left as it was.
   */
  GridShape renumber_lexicographically(::dealii::DoFHandler<2> &dof_handler);
} // namespace mlqs
