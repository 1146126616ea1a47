#include "problem/formula_syntax.h"

#include "base/failures.h"
#include "base/text.h"
#include "problem/formula_advice.h"
#include "problem/formula_functions.h"
#include "problem/formula_tokens.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Recursive descent. Each rule returns its part of the formula as muParser is to see it.
    class Checker
    {
    public:
      Checker(const std::string &text, const Constants &constants, const Origin &origin)
          : text(text)
          , tokens(tokenize(text))
          , constants(constants)
          , origin(origin)
      {
      }

      CheckedFormula run()
      {
        result.expression = conditional();
        if (next().kind != Token::end)
          fail_at_next();
        return result;
      }

    private:
      using Rule = std::string (Checker::*)();

      const Token &next() const { return tokens[position]; }

      bool next_is_one_of(std::initializer_list<std::string_view> symbols) const
      {
        return std::find(symbols.begin(), symbols.end(), next().text) != symbols.end();
      }

      bool accept(std::string_view symbol)
      {
        const bool found = next().text == symbol;
        position += found;
        return found;
      }

      void expect(const std::string &symbol)
      {
        if (next().kind == Token::end)
          fail("a '" + symbol + "' is missing");
        if (!accept(symbol))
          fail_at_next();
      }

      [[noreturn]] void fail(const std::string &cause) const
      {
        throw InputError(origin.message("in " + in_quotes(text) + ", " + cause));
      }

      bool is_comma_between_digits(std::size_t i) const
      {
        return i > 0 && tokens[i].text == "," && tokens[i - 1].kind == Token::number &&
               tokens[i + 1].kind == Token::number && !tokens[i + 1].follows_space &&
               tokens[i - 1].text.find('.') == std::string::npos &&
               tokens[i + 1].text.find('.') == std::string::npos;
      }

      std::string decimal_point_advice(std::size_t comma) const
      {
        return "decimals take a point: write " +
               in_quotes(tokens[comma - 1].text + "." + tokens[comma + 1].text) +
               ", and large numbers without separators";
      }

      [[noreturn]] void fail_at_next() const
      {
        const Token &token = next();
        if (token.kind == Token::end)
          fail("a value is missing at the end");
        if (is_comma_between_digits(position))
          fail(decimal_point_advice(position));
        if (position > 0 && (token.kind != Token::symbol || token.text == "("))
          fail("an operator is missing before " + in_quotes(token.text) + "; for a product write " +
               in_quotes(tokens[position - 1].text + "*" + token.text));
        const std::string advice = advice_for(token.text);
        fail(in_quotes(token.text) + " is out of place" + (advice.empty() ? "" : "; " + advice));
      }

      std::string nested(Rule rule)
      {
        if (++depth > limits::formula_depth)
          fail("the nesting is deeper than " + std::to_string(limits::formula_depth) + " levels");
        std::string inside = (this->*rule)();
        --depth;
        return inside;
      }

      static std::string choice(const std::string &test, const std::string &a, const std::string &b)
      {
        return "((" + test + ")?(" + a + "):(" + b + "))";
      }

      std::string conditional()
      {
        std::string test = disjunction();
        if (!accept("?"))
          return test;
        const std::string if_true = nested(&Checker::conditional);
        expect(":");
        return choice(test, if_true, nested(&Checker::conditional));
      }

      /// muParser folds `0.5 && 1` as `0 && 1`, so it gets only zeros and ones.
      std::string logical(const std::string &symbol, Rule operand)
      {
        std::string part = (this->*operand)();
        if (next().text != symbol)
          return part;
        part = "(" + part + ")!=0";
        while (accept(symbol))
          part += symbol + "(" + (this->*operand)() + ")!=0";
        return part;
      }

      std::string disjunction() { return logical("||", &Checker::conjunction); }
      std::string conjunction() { return logical("&&", &Checker::comparison); }

      std::string comparison()
      {
        std::vector<std::string> sides{sum()}, relations;
        while (next_is_one_of({"<", "<=", ">", ">=", "==", "!="}))
        {
          relations.push_back(tokens[position++].text);
          sides.push_back(sum());
        }
        if (relations.size() < 2)
          return relations.empty() ? sides[0] : sides[0] + relations[0] + sides[1];

        const char direction = relations[0][0];
        if (relations.size() > 2 || relations[1][0] != direction ||
            (direction != '<' && direction != '>'))
          fail("this chain of comparisons is ambiguous; join them with &&, as in a < b && b < c");
        if (direction == '>')
        {
          std::reverse(sides.begin(), sides.end());
          std::reverse(relations.begin(), relations.end());
        }
        for (const std::string &relation : relations)
          sides.emplace_back(ends_with(relation, "=") ? "1" : "0");
        return "ordered(" + join(sides, ",") + ")";
      }

      std::string left_to_right(std::initializer_list<std::string_view> symbols, Rule operand)
      {
        std::string part = (this->*operand)();
        while (next_is_one_of(symbols))
        {
          part += tokens[position++].text;
          part += (this->*operand)();
        }
        return part;
      }

      std::string sum() { return left_to_right({"+", "-"}, &Checker::product); }
      std::string product() { return left_to_right({"*", "/"}, &Checker::factor); }

      std::string factor()
      {
        if (accept("+"))
          return nested(&Checker::factor);
        if (accept("-"))
          return "(-" + nested(&Checker::factor) + ")";
        if (accept("!"))
          return negation();
        std::string base = primary();
        if (!accept("^"))
          return base;
        const std::string exponent = nested(&Checker::factor);
        return exponent == "2" ? "square(" + base + ")" : "(" + base + "^" + exponent + ")";
      }

      /// C and Python disagree on what `not x < 1` means.
      std::string negation()
      {
        if (next().text != "(")
          fail("a negation needs parentheses, as in !(x < 1)");
        return "(" + primary() + "==0)";
      }

      std::string primary()
      {
        if (accept("("))
        {
          const std::string inside = nested(&Checker::conditional);
          expect(")");
          return "(" + inside + ")";
        }
        if (next().kind != Token::number && next().kind != Token::name)
          fail_at_next();
        const Token &token = tokens[position++];
        if (token.kind == Token::name)
          return next().text == "(" ? call(token.text) : variable(token.text);
        if (!to_number(token.text))
          fail(in_quotes(token.text) + " is not a number within the range of double precision");
        return token.text;
      }

      static bool is_pi(const std::string &name)
      {
        return lower_case(name) == "pi" || name == "_pi" || name == "\u03c0";
      }

      std::string variable(const std::string &name)
      {
        if (name == "x" || name == "y")
        {
          result.uses_coordinates = true;
          return name;
        }
        const auto constant = constants.find(name);
        if (constant != constants.end() || is_pi(name))
        {
          const auto [slot, is_new] = slots.emplace(name, slots.size());
          if (is_new)
            result.constants.push_back(constant != constants.end() ? constant->second : M_PI);
          return "c" + std::to_string(slot->second);
        }
        if (formula_functions().count(name) > 0)
          fail("a function needs parentheses, as in " + name + "(x)");
        std::vector<std::string> known{"x", "y", "pi"};
        for (const auto &entry : constants)
          known.push_back(entry.first);
        fail(describe_unknown("name", name, known));
      }

      std::string call(const std::string &spelling)
      {
        const std::string name = lower_case(spelling);
        if (name == "if")
        {
          const std::vector<std::string> parts = arguments(name, 3);
          return choice(parts[0], parts[1], parts[2]);
        }
        const auto function = formula_functions().find(name);
        if (function == formula_functions().end())
        {
          if (name == "x" || name == "y" || is_pi(name) || constants.count(spelling) > 0)
            fail_at_next();
          std::vector<std::string> known{"if"};
          for (const auto &entry : formula_functions())
            known.push_back(entry.first);
          fail(describe_unknown("function", spelling, known));
        }
        result.functions.insert(name);
        const std::size_t count = std::holds_alternative<UnaryFunction>(function->second)    ? 1
                                  : std::holds_alternative<BinaryFunction>(function->second) ? 2
                                                                                             : 0;
        return name + "(" + join(arguments(name, count), ",") + ")";
      }

      /// A `count` of zero allows any number.
      std::vector<std::string> arguments(const std::string &function, std::size_t count)
      {
        std::vector<std::string> parts;
        std::size_t doubtful_comma = 0;
        expect("(");
        do
        {
          if (is_comma_between_digits(position - 1))
            doubtful_comma = position - 1;
          parts.push_back(nested(&Checker::conditional));
        } while (accept(","));
        expect(")");

        if (count > 0 && parts.size() != count)
          fail(function + " takes " + std::to_string(count) + " argument(s), not " +
               std::to_string(parts.size()) +
               (doubtful_comma > 0 ? "; " + decimal_point_advice(doubtful_comma) : ""));
        if (count == 0 && parts.size() > 2 && doubtful_comma > 0)
          fail("a comma between digits is ambiguous; put a space after it if it separates "
               "arguments, but " +
               decimal_point_advice(doubtful_comma));
        return parts;
      }

      const std::string &text;
      const std::vector<Token> tokens;
      const Constants &constants;
      const Origin &origin;
      std::size_t position = 0;
      std::size_t depth = 0;
      std::map<std::string, std::size_t> slots;
      CheckedFormula result;
    };
  } // namespace

  CheckedFormula
  check_formula(const std::string &text, const Constants &constants, const Origin &origin)
  {
    const std::string formula = plain(trim(text));
    if (formula.empty())
      throw InputError(origin.message("a value is missing"));
    if (formula.size() > limits::formula_length)
      throw InputError(origin.message("the formula is longer than " +
                                      std::to_string(limits::formula_length) + " characters"));
    return Checker(formula, constants, origin).run();
  }
} // namespace mlqs::detail
