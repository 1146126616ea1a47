#pragma once

#include "fem/weak_form.h"

namespace mlqs::detail
{
  /// The checks that need the whole mesh to have been visited. Throws InputError.
  void check_well_posed(const Case &problem, const Mesh &mesh, const NodalData &data);
} // namespace mlqs::detail
