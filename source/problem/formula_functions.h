#pragma once

#include <map>
#include <string>
#include <variant>

namespace mlqs::detail
{
  using UnaryFunction = double (*)(double);
  using BinaryFunction = double (*)(double, double);
  using VariadicFunction = double (*)(const double *, int);
  using FormulaFunction = std::variant<UnaryFunction, BinaryFunction, VariadicFunction>;

  /// The functions that a formula may call. Unlike muParser's, none hides a NaN in its arguments.
  const std::map<std::string, FormulaFunction> &formula_functions();
} // namespace mlqs::detail
