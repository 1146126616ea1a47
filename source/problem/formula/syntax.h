#pragma once

#include "problem/formula/program.h"

namespace mlqs::detail
{
  /// Throws InputError, with the cause and the way to write it, if the text is malformed or has
  /// more than one reading.
  FormulaProgram parse_formula(const std::string &text,
                               const Constants &constants,
                               const Origin &origin,
                               const FormulaScope &scope);
} // namespace mlqs::detail
