#include "problem/formula.h"

#include "base/failures.h"
#include "base/text.h"
#include "problem/formula_functions.h"
#include "problem/formula_syntax.h"

#include <muParser.h>

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    double square(double a)
    {
      return a * a;
    }

    double ordered(double a, double b, double c, double a_may_equal, double c_may_equal)
    {
      return (a < b || (a_may_equal != 0 && a == b)) && (b < c || (c_may_equal != 0 && b == c));
    }

    std::string describe_not_finite(double value)
    {
      return std::isnan(value) ? "the formula is not a number (NaN)" : "the formula is infinite";
    }

    [[noreturn]] void fail_at_point(const Origin &origin, double value, double x, double y)
    {
      throw InputError(origin.message(describe_not_finite(value) + " at (x, y) = (" + to_text(x) +
                                      ", " + to_text(y) + ")"));
    }
  } // namespace

  /// muParser holds the addresses of x and y, so a copy is compiled anew from `source`.
  class Formula::Parser
  {
  public:
    explicit Parser(CheckedFormula formula)
        : source(std::move(formula))
    {
      parser.ClearFun();
      for (const std::string &name : source.functions)
        std::visit([&](auto function) { parser.DefineFun(name, function); },
                   formula_functions().at(name));
      parser.DefineFun("square", square);
      parser.DefineFun("ordered", ordered);
      for (std::size_t i = 0; i < source.constants.size(); ++i)
        parser.DefineConst("c" + std::to_string(i), source.constants[i]);
      parser.DefineVar("x", &x);
      parser.DefineVar("y", &y);
      parser.SetExpr(source.expression);
    }

    double evaluate(double at_x, double at_y)
    {
      x = at_x;
      y = at_y;
      return parser.Eval();
    }

    const CheckedFormula source;

  private:
    double x = 0;
    double y = 0;
    mu::Parser parser;
  };

  Formula::Formula(double constant, Origin origin)
      : constant(constant)
      , place(std::move(origin))
  {
  }

  Formula::Formula(const std::string &text, const Constants &constants, Origin origin)
      : place(std::move(origin))
  {
    if (const std::optional<double> number = to_number(text))
    {
      constant = *number;
      return;
    }
    try
    {
      parser = std::make_unique<Parser>(check_formula(text, constants, place));
      constant = parser->evaluate(0, 0); // muParser compiles at the first evaluation.
    }
    catch (const mu::ParserError &error)
    {
      throw InputError(place.message(error.GetCode() == mu::ecEXPRESSION_TOO_LONG
                                         ? "the formula has too many terms"
                                         : "in " + in_quotes(text) + ", " + error.GetMsg()));
    }
    if (parser->source.uses_coordinates)
      return;
    parser.reset();
    if (!std::isfinite(constant))
      throw InputError(place.message(describe_not_finite(constant) + " at every point"));
  }

  Formula::Formula(const Formula &other)
      : parser(other.parser ? std::make_unique<Parser>(other.parser->source) : nullptr)
      , constant(other.constant)
      , place(other.place)
  {
  }

  Formula &Formula::operator=(const Formula &other)
  {
    parser = other.parser ? std::make_unique<Parser>(other.parser->source) : nullptr;
    constant = other.constant;
    place = other.place;
    return *this;
  }

  Formula::~Formula() = default;

  double Formula::operator()(double x, double y) const
  {
    if (!parser)
      return constant;
    const double value = parser->evaluate(x, y);
    if (!std::isfinite(value))
      fail_at_point(place, value, x, y);
    return value;
  }

  bool Formula::is_constant() const
  {
    return !parser;
  }
} // namespace mlqs::detail
