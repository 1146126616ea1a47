#include "problem/formula_functions.h"

#include <cmath>
#include <functional>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    template <typename Better>
    double best(const double *values, int n)
    {
      double result = values[0];
      for (int i = 1; i < n; ++i)
        if (Better()(values[i], result) || std::isnan(values[i]))
          result = values[i];
      return result;
    }

    double sum(const double *values, int n)
    {
      return std::accumulate(values, values + n, 0.);
    }
    double average(const double *values, int n)
    {
      return sum(values, n) / n;
    }
    double sign(double a)
    {
      return a > 0 ? 1 : a < 0 ? -1 : a;
    }
    double modulo(double a, double b)
    {
      return a - b * std::floor(a / b);
    }
  } // namespace

  const std::map<std::string, FormulaFunction> &formula_functions()
  {
    static const std::map<std::string, FormulaFunction> functions{
        {"abs", UnaryFunction(::fabs)},
        {"acos", UnaryFunction(::acos)},
        {"acosh", UnaryFunction(::acosh)},
        {"asin", UnaryFunction(::asin)},
        {"asinh", UnaryFunction(::asinh)},
        {"atan", UnaryFunction(::atan)},
        {"atan2", BinaryFunction(::atan2)},
        {"atanh", UnaryFunction(::atanh)},
        {"avg", average},
        {"cbrt", UnaryFunction(::cbrt)},
        {"ceil", UnaryFunction(::ceil)},
        {"cos", UnaryFunction(::cos)},
        {"cosh", UnaryFunction(::cosh)},
        {"cot", +[](double a) { return 1 / std::tan(a); }},
        {"csc", +[](double a) { return 1 / std::sin(a); }},
        {"erf", UnaryFunction(::erf)},
        {"erfc", UnaryFunction(::erfc)},
        {"exp", UnaryFunction(::exp)},
        {"floor", UnaryFunction(::floor)},
        {"hypot", BinaryFunction(::hypot)},
        {"ln", UnaryFunction(::log)},
        {"log", UnaryFunction(::log)},
        {"log10", UnaryFunction(::log10)},
        {"log2", UnaryFunction(::log2)},
        {"max", VariadicFunction(best<std::greater<>>)},
        {"min", VariadicFunction(best<std::less<>>)},
        {"mod", modulo},
        {"pow", BinaryFunction(::pow)},
        {"rint", +[](double a) { return std::floor(a + 0.5); }},
        {"round", UnaryFunction(::round)},
        {"sec", +[](double a) { return 1 / std::cos(a); }},
        {"sign", sign},
        {"sin", UnaryFunction(::sin)},
        {"sinh", UnaryFunction(::sinh)},
        {"sqrt", UnaryFunction(::sqrt)},
        {"sum", sum},
        {"tan", UnaryFunction(::tan)},
        {"tanh", UnaryFunction(::tanh)}};
    return functions;
  }
} // namespace mlqs::detail
