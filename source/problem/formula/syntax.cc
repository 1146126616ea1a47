#include "problem/formula/syntax.h"

#include "base/failures.h"
#include "base/text.h"
#include "problem/formula/advice.h"
#include "problem/formula/functions.h"
#include "problem/formula/tokens.h"
#include "problem/input_limits.h"
#include "problem/measured_field.h"
#include "problem/shapes/compared_field.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The position of a step in the program.
    using Part = std::size_t;

    /// Recursive descent. Each rule adds the steps for its part of the formula.
    class Parser
    {
    public:
      Parser(const std::string &text,
             const Constants &constants,
             const Origin &origin,
             const FormulaScope &scope)
          : text(text)
          , tokens(tokenize(text))
          , constants(constants)
          , origin(origin)
          , scope(scope)
          , program(scope)
      {
      }

      FormulaProgram run()
      {
        const Part whole = conditional();
        if (next().kind != Token::end)
          fail_at_next();
        program.finish(whole);
        return program;
      }

    private:
      using Rule = Part (Parser::*)();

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

      Part nested(Rule rule)
      {
        if (++depth > limits::formula_depth)
          fail("the nesting is deeper than " + std::to_string(limits::formula_depth) + " levels");
        const Part inside = (this->*rule)();
        --depth;
        return inside;
      }

      Part operate(const std::string &symbol, std::initializer_list<Part> operands)
      {
        return program.call(operator_kernel(symbol), operands);
      }

      bool may_have_gaps(Part a, Part b) const
      {
        return program.steps[a].may_have_gaps || program.steps[b].may_have_gaps;
      }

      /// A test of NaN has a plain answer, which must not hide a gap in measured data.
      Part keeping_gaps(Part answer, Part a, Part b)
      {
        return may_have_gaps(a, b) ? operate("gap", {answer, a, b}) : answer;
      }

      /// A field that is compared with a number need give no more than its outline.
      Part compared_with(Part part, Part level)
      {
        const auto field = program.steps[part].field;
        return field && !field->is_table && program.steps[level].inputs == 0
                   ? program.look_up(compared_field(field, program.steps[level].number))
                   : part;
      }

      Part compare(const std::string &relation, Part a, Part b)
      {
        if (relation != "==" && relation != "!=")
        {
          a = compared_with(a, b);
          b = compared_with(b, a);
        }
        const bool of_times =
            (relation == "==" || relation == "!=") &&
            (program.steps[a].inputs | program.steps[b].inputs) == 1U << FormulaProgram::time_input;
        return keeping_gaps(operate(of_times ? "t" + relation : relation, {a, b}), a, b);
      }

      Part choice(Part test, Part a, Part b)
      {
        if (program.steps[test].inputs == 0)
          return program.steps[test].number != 0 ? a : b;
        return keeping_gaps(operate("?", {test, a, b}), test, test);
      }

      /// The second operand may have a gap where the first decides.
      Part connect(const std::string &symbol, Part a, Part b)
      {
        if (!may_have_gaps(a, b))
          return operate(symbol, {a, b});
        const Part truth = compare("!=", b, program.number(0));
        return symbol == "&&" ? choice(a, truth, program.number(0))
                              : choice(a, program.number(1), truth);
      }

      Part conditional()
      {
        const Part test = disjunction();
        if (!accept("?"))
          return test;
        const Part if_true = nested(&Parser::conditional);
        expect(":");
        return choice(test, if_true, nested(&Parser::conditional));
      }

      Part logical(const std::string &symbol, Rule operand)
      {
        Part part = (this->*operand)();
        while (accept(symbol))
          part = connect(symbol, part, (this->*operand)());
        return part;
      }

      Part disjunction() { return logical("||", &Parser::conjunction); }
      Part conjunction() { return logical("&&", &Parser::comparison); }

      Part comparison()
      {
        std::vector<Part> sides{sum()};
        std::vector<std::string> relations;
        while (next_is_one_of({"<", "<=", ">", ">=", "==", "!="}))
        {
          relations.push_back(tokens[position++].text);
          sides.push_back(sum());
        }
        if (relations.empty())
          return sides[0];
        const Part first = compare(relations[0], sides[0], sides[1]);
        if (relations.size() == 1)
          return first;

        const char direction = relations[0][0];
        if (relations.size() > 2 || relations[1][0] != direction ||
            (direction != '<' && direction != '>'))
          fail("this chain of comparisons is ambiguous; join them with &&, as in a < b && b < c");
        return connect("&&", first, compare(relations[1], sides[1], sides[2]));
      }

      Part left_to_right(std::initializer_list<std::string_view> symbols, Rule operand)
      {
        Part part = (this->*operand)();
        while (next_is_one_of(symbols))
        {
          const std::string &symbol = tokens[position++].text;
          part = operate(symbol, {part, (this->*operand)()});
        }
        return part;
      }

      Part sum() { return left_to_right({"+", "-"}, &Parser::product); }
      Part product() { return left_to_right({"*", "/"}, &Parser::factor); }

      Part factor()
      {
        if (accept("+"))
          return nested(&Parser::factor);
        if (accept("-"))
          return operate("negate", {nested(&Parser::factor)});
        if (accept("!"))
          return negation();
        const Part base = primary();
        if (!accept("^"))
          return base;
        const Part exponent = nested(&Parser::factor);
        const double number = program.steps[exponent].number;
        return number == 2 || number == 3 || number == 4 ? operate("^" + to_text(number), {base})
                                                         : operate("^", {base, exponent});
      }

      /// C and Python disagree on what `not x < 1` means, but not on `not left`.
      Part negation()
      {
        const bool is_name = next().kind == Token::name;
        if (is_name || next().text == "(")
        {
          const Part operand = primary();
          if (!is_name || next().kind == Token::end || next_is_one_of({"&&", "||", ")", ",", "?"}))
            return compare("==", operand, program.number(0));
        }
        fail("a negation needs parentheses, as in !(x < 1)");
      }

      Part primary()
      {
        if (accept("("))
        {
          const Part inside = nested(&Parser::conditional);
          expect(")");
          return inside;
        }
        if (next().kind != Token::number && next().kind != Token::name)
          fail_at_next();
        const Token &token = tokens[position++];
        if (token.kind == Token::name)
          return next().text == "(" ? call(token.text) : variable(token.text);
        const std::optional<double> number = to_number(token.text);
        if (!number)
          fail(in_quotes(token.text) + " is not a number within the range of double precision");
        return program.number(*number);
      }

      static bool is_pi(const std::string &name)
      {
        return lower_case(name) == "pi" || name == "_pi" || name == "\u03c0";
      }

      /// The name of each input of the program, or "" if it is out of scope.
      std::vector<std::string> input_names() const
      {
        std::vector<std::string> names{"x", scope.dimension > 1 ? "y" : "",
                                       scope.dimension == 3 ? "z" : "", scope.has_time ? "t" : ""};
        for (const std::string &side : side_names(scope.dimension))
          names.push_back(scope.has_sides ? side : "");
        return names;
      }

      std::vector<std::string> known_names() const
      {
        std::vector<std::string> names = input_names();
        names.erase(std::remove(names.begin(), names.end(), ""), names.end());
        names.emplace_back("pi");
        for (const auto &entry : scope.fields)
          names.push_back(entry.first);
        for (const auto &entry : constants)
          names.push_back(entry.first);
        return names;
      }

      Part variable(const std::string &name)
      {
        if (const auto constant = constants.find(name); constant != constants.end())
          return program.number(constant->second);
        if (const auto field = scope.fields.find(name); field != scope.fields.end())
        {
          if (field->second->is_table)
            fail("a table needs its argument, as in " + name + "(x)");
          return program.look_up(field->second);
        }
        if (is_pi(name))
          return program.number(M_PI);
        const std::vector<std::string> inputs = input_names();
        if (const auto input = std::find(inputs.begin(), inputs.end(), name); input != inputs.end())
          return input - inputs.begin();
        if (formula_functions().count(name) > 0)
          fail("a function needs parentheses, as in " + name + "(x)");
        fail(describe_unknown("name", name, known_names()));
      }

      Part table_value(const std::string &name, const std::shared_ptr<const MeasuredField> &table)
      {
        const Part argument = arguments(name, 1)[0];
        const Part value = program.look_up(table, argument);
        if (program.steps[value].inputs == 0 && std::isnan(program.steps[value].number))
          fail(table->describe_missing({program.steps[argument].number}));
        return value;
      }

      Part call(const std::string &spelling)
      {
        if (const auto table = scope.fields.find(spelling);
            table != scope.fields.end() && table->second->is_table)
          return table_value(spelling, table->second);
        const std::string name = lower_case(spelling);
        if (name == "if")
        {
          const std::vector<Part> parts = arguments(name, 3);
          return choice(parts[0], parts[1], parts[2]);
        }
        const auto function = formula_functions().find(name);
        if (function == formula_functions().end())
          refuse_call(spelling);

        const auto [kernel, count] = function->second;
        const std::vector<Part> parts = arguments(name, count);
        if (count == 1)
          return program.call(kernel, {parts[0]});
        Part part = parts[0];
        for (std::size_t i = 1; i < parts.size(); ++i)
          part = program.call(kernel, {part, parts[i]});
        return name == "avg"
                   ? operate("/", {part, program.number(static_cast<double>(parts.size()))})
                   : part;
      }

      [[noreturn]] void refuse_call(const std::string &name) const
      {
        if (scope.fields.count(name) > 0)
          fail("a field takes no arguments: write " + name + " alone, or " + name + "*(...)");
        if (const std::vector<std::string> names = known_names();
            is_pi(name) || std::count(names.begin(), names.end(), name) > 0)
          fail_at_next();
        std::vector<std::string> known{"if"};
        for (const auto &[other, field] : scope.fields)
          if (field->is_table)
            known.push_back(other);
        for (const auto &entry : formula_functions())
          known.push_back(entry.first);
        fail(describe_unknown("function", name, known));
      }

      /// A `count` of zero allows any number.
      std::vector<Part> arguments(const std::string &function, std::size_t count)
      {
        std::vector<Part> parts;
        std::size_t doubtful_comma = 0;
        expect("(");
        do
        {
          if (is_comma_between_digits(position - 1))
            doubtful_comma = position - 1;
          parts.push_back(nested(&Parser::conditional));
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
      const FormulaScope &scope;
      std::size_t position = 0;
      std::size_t depth = 0;
      FormulaProgram program;
    };
  } // namespace

  FormulaProgram parse_formula(const std::string &text,
                               const Constants &constants,
                               const Origin &origin,
                               const FormulaScope &scope)
  {
    const std::string formula = plain(trim(text));
    if (formula.empty())
      throw InputError(origin.message("a value is missing"));
    if (formula.size() > limits::formula_length)
      throw InputError(origin.message("the formula is longer than " +
                                      std::to_string(limits::formula_length) + " characters"));
    return Parser(formula, constants, origin, scope).run();
  }
} // namespace mlqs::detail
