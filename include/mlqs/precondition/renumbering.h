#pragma once

#include <mlqs/precondition/renumbered_grid.h>

#include <deal.II/dofs/dof_handler.h>

namespace mlqs
{
  /**
   * Numbers the unknowns line by line, as the preconditioners need them, and returns their grid.
   * Call it right after `distribute_dofs()`, and no other renumbering after it.
   *
   * The cells must be those of one grid, or some of them: the mesh may have holes, notches and
   * several pieces. Its connections decide, so it may be graded or curved, made by
   * `refine_global()`, and have its cells in any order.
   *
   * @throws StructureMismatch if the mesh has hanging nodes, is no part of a grid or is not known
   * as a whole on this rank, or if the element has other unknowns than one a vertex, as `FE_Q(1)`
   *   has. The numbering is then left as it was.
   */
  RenumberedGrid<2> renumber_lexicographically(::dealii::DoFHandler<2> &dof_handler);

  /// The same in three dimensions, plane by plane.
  RenumberedGrid<3> renumber_lexicographically(::dealii::DoFHandler<3> &dof_handler);
} // namespace mlqs
