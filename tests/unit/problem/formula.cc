#include "problem/formula/formula.h"
#include "base/text.h"

#include "problem/input_limits.h"
#include "support/input_error.h"

#include <cmath>
#include <random>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;

  Formula formula(const std::string &text)
  {
    return {text, {{"k", 40}, {"\u03b5", 0.25}}, {"Equation/Source", "case.prm:7"}};
  }

  std::string refusal(const std::string &text)
  {
    return input_error_of([&] { formula(text); });
  }

  TEST(Formula, GivesTheMeantValue)
  {
    const double x = 0.1, y = 0.7;
    const std::vector<std::pair<std::string, double>> cases{
        {"x**2", x * x},
        {"-x^2", -x * x},
        {"2^3^2", 512},
        {"2^-x^2", std::pow(2, -x * x)},
        {"2^-1*4", 2},
        {"x - -y", x + y},
        {"8/4/2 - 1 - 1", -1},
        {"Pi + PI + pi + _pi + \u03c0", 5 * M_PI},
        {"erf(x) + SIN(y)", std::erf(x) + std::sin(y)},
        {"log(y)", std::log(y)},
        {"if(x>0.5, sqrt(x-0.5), 3)", 3},
        {"if(0.2, 1, 2) * 3", 3},
        {"x > 0.5 ? 1 : y > 0.5 ? 2 : 3", 2},
        {"0<x<0.2", 1},
        {"0.2<y<0.5", 0},
        {"0.1<x<=0.2", 0},
        {"0.1<=x<0.2", 1},
        {"0.2>x>=0.1", 1},
        {"0.2>=x>0.1", 0},
        {"0.5 && 0.5", 1},
        {"0 || 0.5", 1},
        {"x < 1 | y > 1 & x > 1", 1},
        {"x < 1 and not (y > 1)", 1},
        {"max(0,5*x)", 0.5},
        {"min(y, 3, x)", x},
        {"mod(-1, 3)", 2},
        {"k*\u03b5 + .5 + 1. + 1E+1", 21.5},
        {"1e\u22121\u00a0\u2212\t2\u00d7x", -0.1}};
    for (const auto &[text, value] : cases)
      EXPECT_DOUBLE_EQ(formula(text)(x, y), value) << text;
  }

  TEST(Formula, RefusesWhatHasAnotherReadingAndSaysHowToWriteIt)
  {
    const std::vector<std::pair<std::string, std::string>> cases{{"1,5*x", "write '1.5'"},
                                                                 {"(1,5)*x", "write '1.5'"},
                                                                 {"sin(0,5)", "write '0.5'"},
                                                                 {"if(x>0,5, 1, 0)", "write '0.5'"},
                                                                 {"min(x, 0,5)", "write '0.5'"},
                                                                 {"x=0.5", "'=='"},
                                                                 {"if(x=0.5, 1, 0)", "'=='"},
                                                                 {"2x", "'2*x'"},
                                                                 {"2(x+1)", "'2*('"},
                                                                 {"k(x+1)", "'k*('"},
                                                                 {"1 000", "operator is missing"},
                                                                 {"{1}", "group with ( and )"},
                                                                 {"t*x", "name 't' is unknown"},
                                                                 {"K*x", "did you mean 'k'"},
                                                                 {"sqr(x)", "did you mean 'sqrt'"},
                                                                 {"sin x", "sin(x)"},
                                                                 {"e^x", "exp(a)"},
                                                                 {"x\u00b2", "x^2"},
                                                                 {"|x|", "abs(a)"},
                                                                 {"0<x>1", "&&"},
                                                                 {"x==y==1", "&&"},
                                                                 {"not x < 1", "parentheses"},
                                                                 {"(x", "')' is missing"},
                                                                 {"x)", "')' is out of place"},
                                                                 {"x+", "missing"},
                                                                 {"", "missing"},
                                                                 {"1.2.3", "not a number"},
                                                                 {"1e999", "range"},
                                                                 {"1/0", "infinite"},
                                                                 {"max(0, sqrt(-1))", "NaN"}};
    for (const auto &[text, advice] : cases)
      EXPECT_TRUE(mentions(refusal(text), {"case.prm:7: Equation/Source: ", advice})) << text;
  }

  TEST(Formula, NamesThePointWhereItIsNotFinite)
  {
    const Formula root = formula("sqrt(x - 0.5) / y");
    EXPECT_DOUBLE_EQ(root(0.75, 2), 0.25);
    EXPECT_TRUE(mentions(input_error_of([&] { root(0.25, 1); }), {"Source", "NaN", "(0.25, 1)"}));
    EXPECT_TRUE(mentions(input_error_of([&] { root(1, 0); }), {"infinite", "(1, 0)"}));
  }

  TEST(Formula, IsEvaluatedAsWritten)
  {
    EXPECT_EQ(formula("sqrt((0.3 - x) / 0.1)")(0.3, 0), 0);
    for (int i = 1; i < 100; ++i)
    {
      const std::string a = std::to_string(i) + "e-2";
      const Formula roots =
          formula(join({"(", a, " - x) / 0.7 + 3 * (x - ", a, ") + (x^3 - ", a, "^3)"}, ""));
      EXPECT_EQ(roots(std::stod(a), 0), 0) << a;
    }
  }

  TEST(Formula, KnowsTheNamesOfItsScopeUnlessAConstantHidesThem)
  {
    const FormulaScope scope{3, true, true, {}};
    const Formula all("z + 10*t + 100*(front || top) + 1000*!cut", {}, {}, scope);
    EXPECT_EQ(all({0, 0, 1}, 2, {false, false, true}), 1121);
    EXPECT_EQ(all({0, 0, 1}, 2, {false, false, false, true, false, false, true}), 21);
    EXPECT_TRUE(all.depends_on(2) && all.depends_on_time() && all.depends_on_side());
    EXPECT_FALSE(all.depends_on(0));
    EXPECT_EQ(Formula("left + t + z", {{"left", 1}, {"t", 2}, {"z", 4}}, {}, scope)(0, 0), 7);
    EXPECT_TRUE(mentions(refusal("t"), {"End time"}));
    EXPECT_TRUE(mentions(refusal("z"), {"Dimension"}));
    EXPECT_TRUE(mentions(refusal("left"), {"Boundary"}));
  }

  TEST(RowEvaluator, AgreesWithSinglePointsWhateverChangesBetweenRows)
  {
    const std::vector<double> a{0.1, 0.4, 0.9}, b{0.8, 0.2, 0.3};
    const std::vector<RowValues> choices{a.data(), b.data(), 0.1, 0.6};
    for (const char *text :
         {"x", "t", "7", "if(x < 0.5, sin(x) * exp(y), z) + t*left + max(x, y, 2*z)^t"})
    {
      const Formula exact(text, {}, {}, {3, true, true, {}});
      RowEvaluator evaluator(exact);
      std::mt19937 random(1);
      PointRow row;
      for (int i = 0; i < 500; ++i)
      {
        row.coordinates[random() % 3] = choices[random() % 4];
        row.size = random() % 8 > 0 ? 3 : random() % 3;
        row.time = random() % 4 > 0 ? 1 : 2;
        row.sides[0] = random() % 4 > 0;
        const RowValues values = evaluator(row);
        for (std::size_t k = 0; k < row.size; ++k)
          ASSERT_EQ(values[k], exact(row.point(k), row.time, row.sides)) << text;
      }
    }
  }

  TEST(RowEvaluator, ChecksOnlyTheValuesThatAreNeeded)
  {
    const std::vector<double> x{1, -1, 4}, weight{1, 0, 1};
    const PointRow row{3, {x.data(), 0.5, 0.}};
    RowEvaluator root(formula("sqrt(x)"));
    EXPECT_EQ(root(row, weight.data())[2], 2);
    EXPECT_TRUE(mentions(input_error_of([&] { root(row); }), {"Source", "NaN", "(-1, 0.5)"}));
  }

  TEST(Formula, FoldsConstants)
  {
    EXPECT_TRUE(formula("2*sin(pi/k)").is_constant());
    EXPECT_TRUE(formula("k - 40").is_zero());
    EXPECT_FALSE(formula("y").is_constant());
  }

  TEST(Formula, CopiesOutliveTheOriginal)
  {
    auto original = std::make_unique<Formula>(formula("k*x + y"));
    const Formula copy = *original;
    Formula assigned;
    assigned = *original;
    original.reset();
    EXPECT_EQ(copy(1, 2), 42);
    EXPECT_EQ(assigned(2, 1), 81);
    EXPECT_EQ(assigned.origin().location, "case.prm:7");
  }

  TEST(Formula, WorksUpToItsLimitsAndNamesThem)
  {
    std::string sum = "x";
    while (sum.size() + 2 <= limits::formula_length)
      sum += "+y";
    EXPECT_EQ(formula(sum)(1, 1), static_cast<double>(limits::formula_length) / 2);
    EXPECT_TRUE(mentions(refusal(sum + "+y"), {"longer than 8000"}));

    const auto nest = [](std::size_t n) { return std::string(n, '(') + "x" + std::string(n, ')'); };
    EXPECT_EQ(formula(nest(limits::formula_depth))(3, 0), 3);
    EXPECT_TRUE(mentions(refusal(nest(limits::formula_depth + 1)), {"deeper than 100"}));
    EXPECT_TRUE(mentions(refusal(std::string(5000, '-') + "x"), {"deeper than 100"}));
  }
} // namespace
