#pragma once

#include "problem/formula.h"

#include <set>
#include <vector>

namespace mlqs::detail
{
  /**
   * A formula in the part of muParser's language that has only one reading.
   *
   * Beside formula_functions() it may call `square(a)`, and `ordered(a, b, c, s, t)`, which is
   * a < b < c with equality allowed in the first comparison if s and in the second if t.
   */
  struct CheckedFormula
  {
    std::string expression;
    /// The values of the names c0, c1, ... in the expression.
    std::vector<double> constants;
    std::set<std::string> functions;
    bool uses_coordinates = false;
  };

  /// Throws InputError, with the cause and the way to write it, for all that muParser would
  /// misread.
  CheckedFormula
  check_formula(const std::string &text, const Constants &constants, const Origin &origin);
} // namespace mlqs::detail
