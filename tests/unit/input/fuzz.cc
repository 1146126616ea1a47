// A short seeded run. For a long one: --gtest_shuffle --gtest_repeat=100 draws new seeds.

#include "base/text.h"
#include "problem/formula/formula.h"
#include "unit/input/fuzz_targets.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;

  class Fuzz : public testing::Test
  {
  protected:
    std::size_t below(std::size_t n) { return random() % n; }

    void mutate(std::string &text)
    {
      static const std::vector<std::string> words{
          "\n",     "\\\n",     "#",        "\"",    ",",    ";",        "=",
          "(",      ")",        "-",        ".",     "0",    "1e308",    " ",
          "\t",     "x",        "^",        "end\n", "set ", "include ", "subsection Mesh\n",
          "\u2212", "\xff\xfe", "\xe2\x80", "nan"};
      const std::size_t at = below(text.size() + 1);
      switch (below(4))
      {
      case 0:
        text.erase(at, 1 + below(8));
        break;
      case 1:
        text.insert(at, words[below(words.size())]);
        break;
      case 2:
        text.insert(at, text.substr(below(text.size() + 1), below(40)));
        break;
      default:
        text.replace(at, 1, 1, static_cast<char>(random()));
      }
    }

    struct Term
    {
      std::string text;
      double value;
      /// How tightly the outermost operator binds: sum 0, product 1, sign 2, power 3, atom 4.
      int binding;
    };

    /// A random formula with the fewest parentheses that mathematics allows, and its value.
    Term term(int depth, double x)
    {
      if (depth == 0)
      {
        const double number = 0.25 * static_cast<double>(1 + below(12));
        return below(2) ? Term{"x", x, 4} : Term{to_text(number), number, 4};
      }
      const Term a = term(depth - 1, x), b = term(static_cast<int>(below(depth)), x);
      const auto in = [](const Term &t, int least)
      { return t.binding < least ? "(" + t.text + ")" : t.text; };
      switch (below(8))
      {
      case 0:
        return {a.text + "+" + in(b, 1), a.value + b.value, 0};
      case 1:
        return {a.text + " - " + in(b, 1), a.value - b.value, 0};
      case 2:
        return {in(a, 1) + "*" + in(b, 2), a.value * b.value, 1};
      case 3:
        return {in(a, 1) + "/2^" + in(b, 2), a.value / std::pow(2, b.value), 1};
      case 4:
        return {"-" + in(a, 2), -a.value, 2};
      case 5:
        return {in(a, 4) + "**2", a.value * a.value, 3};
      case 6:
        return {"max(" + a.text + ", " + b.text + ")", std::max(a.value, b.value), 4};
      default:
        return {"if(0 < x < 0.5, " + a.text + ", " + b.text + ")", x < 0.5 ? a.value : b.value, 4};
      }
    }

    std::mt19937 random{
        GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() + 0U : 1U};
  };

  TEST_F(Fuzz, DamagedInputIsReadOrRefusedByName)
  {
    const std::vector<std::string> seeds{
        // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): the case spans several lines
        "set Constants = a = 3, b = 2*a\nsubsection Mesh\nset Cells = 8 x b\nset Upper corner = 1, "
        "a\n"
        "end\nsubsection Objective\nset Beta = 1e-2, \\\n 1e-3 # sweep\nend\nsubsection Output\n"
        "set Probes = 0.5, 0.5; 1, 1\nset Formats = \"vtu, csv\"\nend\n",
        "if(0<x<0.5 && !(y>k), sqrt(x)**2/3, -max(1, y, pi)) ? 1e-3 : 2^-x",
        "Title\nx;y;value\n0;0;1,5\n1;0;\"2\"\n0;1;-3e2\n1;1;4\n",
        "T,Points:0,Points:1\n1.5,0,0\n2,1,0\n3,0,1\n4,1,1\n4,1,1\n",
        "set Dimension = 3\nsubsection Time\nset End time = 2\nend\nsubsection Equation\nset Point "
        "sources = 0, 0, 1, t\nend\n"
        "subsection Control\nset Actuators = x; z < t\nset Upper bound = 1; t\nend\n",
        "% x [m]  y [m]  z  t  T (K)  weight\n0 0 0 1 2 1\n1 0 0 1 NaN 1\n0 1 0 1 1e20 1\n1 1 0 1 "
        "3 2\n",
        "Frame 1,1,2,\"1,200.5\",4,5\n,2,NaN,4,5,6\n,3,4,5,6,7\n"};
    for (const std::string &seed : seeds)
    {
      int n_accepted = 0;
      for (int i = 0; i < 1500; ++i)
      {
        std::string text = seed;
        for (std::size_t n = 1 + below(3); n > 0; --n)
          mutate(text);
        ASSERT_NO_THROW(n_accepted += read_in_every_way(text)) << testing::PrintToString(text);
      }
      EXPECT_GT(n_accepted, 10) << "the mutations never get past the first check of " << seed;
    }
  }

  TEST_F(Fuzz, FormulasKeepTheirMathematicalValue)
  {
    for (int i = 0; i < 2000; ++i)
    {
      const double x = i % 2 ? 0.3 : 0.8;
      const Term formula = term(3, x);
      if (std::abs(formula.value) < 1e6)
      {
        ASSERT_NEAR(Formula(formula.text, {}, {})(x, 0), formula.value,
                    1e-9 * (1 + std::abs(formula.value)))
            << formula.text;
      }
    }
  }
} // namespace
