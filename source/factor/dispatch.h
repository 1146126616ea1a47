#pragma once

#include <mlqs/factor/settings.h>

#include "factor/kernel_interface.h"

namespace mlqs::detail
{
  /// Throws InvalidArgument if this processor lacks the instruction set.
  const Kernels &select_kernels(InstructionSet instruction_set, bool complex, Precision precision);
} // namespace mlqs::detail
