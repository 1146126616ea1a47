#include "problem/formula/functions.h"

#include "base/parallel.h"

#include <cmath>
#include <functional>

namespace mlqs::detail
{
  namespace
  {
    template <double (*function)(double)>
    MLQS_SIMD_CLONES void unary(const RowValues *arguments, std::size_t n, double *results)
    {
      const double *a = arguments[0].each ? arguments[0].each : &arguments[0].for_all;
      for (std::size_t i = 0; i < n; ++i)
        results[i] = function(a[i]);
    }

    /// A loop for each kind of argument lets the compiler use SIMD.
    template <double (*function)(double, double)>
    MLQS_SIMD_CLONES void binary(const RowValues *arguments, std::size_t n, double *results)
    {
      const RowValues a = arguments[0], b = arguments[1];
      if (a.each && b.each)
        for (std::size_t i = 0; i < n; ++i)
          results[i] = function(a.each[i], b.each[i]);
      else if (a.each)
        for (std::size_t i = 0; i < n; ++i)
          results[i] = function(a.each[i], b.for_all);
      else if (b.each)
        for (std::size_t i = 0; i < n; ++i)
          results[i] = function(a.for_all, b.each[i]);
      else
        *results = function(a.for_all, b.for_all);
    }

    MLQS_SIMD_CLONES void choose(const RowValues *arguments, std::size_t n, double *results)
    {
      const RowValues test = arguments[0], a = arguments[1], b = arguments[2];
      // Two passes, since the compiler uses no SIMD for a choice among three kinds of argument.
      for (std::size_t i = 0; i < n; ++i)
        results[i] = b[i];
      for (std::size_t i = 0; i < n; ++i)
        results[i] = test[i] != 0 ? a[i] : results[i];
    }

    void keep_gaps(const RowValues *arguments, std::size_t n, double *results)
    {
      const RowValues value = arguments[0], a = arguments[1], b = arguments[2];
      for (std::size_t i = 0; i < n; ++i)
        results[i] = std::isunordered(a[i], b[i]) ? NAN : value[i];
    }

    template <typename Operator>
    double apply(double a, double b)
    {
      return Operator()(a, b);
    }

    /// Looks at both operands, since a loop with a short cut gets no SIMD.
    template <typename Operator>
    double logic(double a, double b)
    {
      return Operator()(a != 0, b != 0) ? 1 : 0;
    }

    template <typename Better>
    double best(double a, double b)
    {
      return Better()(b, a) || std::isnan(b) ? b : a;
    }

    template <int exponent>
    double power(double a)
    {
      return exponent == 2 ? a * a : exponent == 3 ? a * a * a : (a * a) * (a * a);
    }

    double negate(double a)
    {
      return -a;
    }
    double cotangent(double a)
    {
      return 1 / std::tan(a);
    }
    double cosecant(double a)
    {
      return 1 / std::sin(a);
    }
    double secant(double a)
    {
      return 1 / std::cos(a);
    }
    double round_up_halves(double a)
    {
      return std::floor(a + 0.5);
    }
    double sign(double a)
    {
      return a > 0 ? 1 : a < 0 ? -1 : a;
    }
    double modulo(double a, double b)
    {
      return a - b * std::floor(a / b);
    }

    /// The data of a step are taken a little before its end, at which t == 0.5 still holds.
    template <bool equal>
    double same_time(double a, double b)
    {
      return (std::abs(a - b) <= 2 * time_rounding * std::abs(b)) == equal ? 1 : 0;
    }
  } // namespace

  const std::map<std::string, FormulaFunction> &formula_functions()
  {
    static const std::map<std::string, FormulaFunction> functions{
        {"abs", {unary<::fabs>, 1}},
        {"acos", {unary<::acos>, 1}},
        {"acosh", {unary<::acosh>, 1}},
        {"asin", {unary<::asin>, 1}},
        {"asinh", {unary<::asinh>, 1}},
        {"atan", {unary<::atan>, 1}},
        {"atan2", {binary<::atan2>, 2}},
        {"atanh", {unary<::atanh>, 1}},
        {"avg", {binary<apply<std::plus<>>>, 0}},
        {"cbrt", {unary<::cbrt>, 1}},
        {"ceil", {unary<::ceil>, 1}},
        {"cos", {unary<::cos>, 1}},
        {"cosh", {unary<::cosh>, 1}},
        {"cot", {unary<cotangent>, 1}},
        {"csc", {unary<cosecant>, 1}},
        {"erf", {unary<::erf>, 1}},
        {"erfc", {unary<::erfc>, 1}},
        {"exp", {unary<::exp>, 1}},
        {"floor", {unary<::floor>, 1}},
        {"hypot", {binary<::hypot>, 2}},
        {"ln", {unary<::log>, 1}},
        {"log", {unary<::log>, 1}},
        {"log10", {unary<::log10>, 1}},
        {"log2", {unary<::log2>, 1}},
        {"max", {binary<best<std::greater<>>>, 0}},
        {"min", {binary<best<std::less<>>>, 0}},
        {"mod", {binary<modulo>, 2}},
        {"pow", {binary<::pow>, 2}},
        {"rint", {unary<round_up_halves>, 1}},
        {"round", {unary<::round>, 1}},
        {"sec", {unary<secant>, 1}},
        {"sign", {unary<sign>, 1}},
        {"sin", {unary<::sin>, 1}},
        {"sinh", {unary<::sinh>, 1}},
        {"sqrt", {unary<::sqrt>, 1}},
        {"sum", {binary<apply<std::plus<>>>, 0}},
        {"tan", {unary<::tan>, 1}},
        {"tanh", {unary<::tanh>, 1}}};
    return functions;
  }

  Kernel operator_kernel(const std::string &symbol)
  {
    static const std::map<std::string, Kernel> kernels{{"+", binary<apply<std::plus<>>>},
                                                       {"-", binary<apply<std::minus<>>>},
                                                       {"*", binary<apply<std::multiplies<>>>},
                                                       {"/", binary<apply<std::divides<>>>},
                                                       {"<", binary<apply<std::less<>>>},
                                                       {"<=", binary<apply<std::less_equal<>>>},
                                                       {">", binary<apply<std::greater<>>>},
                                                       {">=", binary<apply<std::greater_equal<>>>},
                                                       {"==", binary<apply<std::equal_to<>>>},
                                                       {"!=", binary<apply<std::not_equal_to<>>>},
                                                       {"t==", binary<same_time<true>>},
                                                       {"t!=", binary<same_time<false>>},
                                                       {"&&", binary<logic<std::bit_and<>>>},
                                                       {"||", binary<logic<std::bit_or<>>>},
                                                       {"^", binary<::pow>},
                                                       {"^2", unary<power<2>>},
                                                       {"^3", unary<power<3>>},
                                                       {"^4", unary<power<4>>},
                                                       {"negate", unary<negate>},
                                                       {"?", choose},
                                                       {"gap", keep_gaps}};
    return kernels.at(symbol);
  }
} // namespace mlqs::detail
