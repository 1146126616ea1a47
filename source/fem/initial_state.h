#pragma once

#include "fem/assembler.h"

namespace mlqs::detail
{
  /**
   * Time/Initial state at the nodes. A cell in which it jumps or peaks gives each of its corners
   * the mean that is weighted by the capacity and the shape function, in place of the value there.
   * So the cell holds the right heat, and no value leaves the range of the data. Collective.
   */
  template <int dim>
  Field initial_state(const Case &problem, const Assembler<dim> &assembler);
} // namespace mlqs::detail
