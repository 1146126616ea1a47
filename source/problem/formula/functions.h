#pragma once

#include "problem/formula/program.h"

namespace mlqs::detail
{
  struct FormulaFunction
  {
    Kernel kernel;
    /// Zero for any number, which the kernel combines two at a time.
    std::size_t n_arguments;
  };

  /// The functions that a formula may call. None hides a NaN in its arguments.
  const std::map<std::string, FormulaFunction> &formula_functions();

  /// The kernel of a binary operator such as "+" or "<=", or of one of these:
  /// - "negate", "^2", "^3" and "^4" of one argument;
  /// - "t==" and "t!=" for times, which allow for time_rounding;
  /// - "?": the second argument where the first is not zero, else the third;
  /// - "gap": the first argument, but NaN where the second or third is.
  Kernel operator_kernel(const std::string &symbol);
} // namespace mlqs::detail
