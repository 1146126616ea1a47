#include "problem/formula/advice.h"

#include "base/text.h"
#include "problem/geometry.h"

#include <algorithm>
#include <map>

namespace mlqs::detail
{
  std::string advice_for(const std::string &word)
  {
    static const std::map<std::string, std::string> advice{
        {"=", "to compare, write '==', '<=' or '>='"},
        {"{", "group with ( and )"},
        {"}", "group with ( and )"},
        {"[", "group with ( and )"},
        {"]", "group with ( and )"},
        {"||", "an absolute value is abs(a)"},
        {"%", "a remainder is mod(a, b), and 5% is 0.05"},
        {";", "this entry takes one formula, and a function's arguments are separated by commas"},
        {"e", "a power of e is exp(a), and a power of ten is written as in 1e-3"},
        {"inf", "values must be finite; leave a bound empty for none"},
        {"int", "write floor(a), ceil(a) or round(a)"},
        {"t", "time exists only with Time/End time, and never in Domain, Mapping or a number"},
        {"y", "the only coordinate is x, as Dimension is 1"},
        {"z", "the coordinates are x and y, unless Dimension is 3"}};
    if (const std::vector<std::string> &sides = side_names(3);
        std::count(sides.begin(), sides.end(), word) > 0)
      return "the names of sides hold only in the formulas of Boundary, and front and back only "
             "where Dimension is 3. Where it is 1, there are no bottom and top";
    if (word.find("\u00b2") != std::string::npos || word.find("\u00b3") != std::string::npos)
      return "a power is written as in x^2";
    const auto found = advice.find(word);
    return found == advice.end() ? "" : found->second;
  }

  std::string describe_unknown(const std::string &kind,
                               const std::string &name,
                               const std::vector<std::string> &known)
  {
    std::string advice = advice_for(name);
    const std::string guess = nearest(name, known);
    if (advice.empty() && edit_distance(name, guess) <= name.size() / 2)
      advice = "did you mean " + in_quotes(guess) + "?";
    if (advice.empty())
      advice = kind == "function"
                   ? "the functions are " + join(known, ", ")
                   : "formulas know the coordinates, pi and the names in 'Constants' and 'Fields'";
    return "the " + kind + " " + in_quotes(name) + " is unknown; " + advice;
  }
} // namespace mlqs::detail
