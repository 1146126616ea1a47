#include "input/constant_list.h"

#include "base/failures.h"
#include "base/text.h"
#include "problem/formula/tokens.h"

#include <set>

namespace mlqs::detail
{
  namespace
  {
    struct ConstantList
    {
      explicit ConstantList(const Setting &setting)
      {
        std::vector<std::string> items = split(plain(unquote(setting.value)), ",;");
        if (items.back().empty())
          items.pop_back();
        for (const std::string_view item : items)
        {
          const std::size_t equals = item.find('=');
          names.emplace_back(trim(item.substr(0, equals)));
          is_sound = is_sound && equals != npos &&
                     formulas.emplace(names.back(), trim(item.substr(equals + 1))).second;
        }
      }

      std::vector<std::string> names;
      std::map<std::string, std::string> formulas;
      bool is_sound = true;
    };

    /// The definitions in their order, except that each waits for those that it uses.
    std::vector<std::string> in_order_of_use(const ConstantList &list, const Origin &origin)
    {
      std::map<std::string, std::vector<std::size_t>> users;
      std::vector<std::size_t> n_awaited(list.names.size());
      std::set<std::size_t> ready;
      for (std::size_t i = 0; i < list.names.size(); ++i)
      {
        // A constant may be named like a function, or be `pi = pi/2`.
        const std::vector<Token> tokens = tokenize(list.formulas.at(list.names[i]));
        for (std::size_t k = 0; k + 1 < tokens.size(); ++k)
          if (const Token &token = tokens[k];
              token.kind == Token::name && tokens[k + 1].text != "(" &&
              list.formulas.count(token.text) > 0 &&
              !(token.text == list.names[i] && lower_case(token.text) == "pi"))
          {
            users[token.text].push_back(i);
            ++n_awaited[i];
          }
        if (n_awaited[i] == 0)
          ready.insert(i);
      }

      std::vector<std::string> items;
      while (!ready.empty())
      {
        const std::string &name = list.names[ready.extract(ready.begin()).value()];
        items.push_back(join({name, list.formulas.at(name)}, " = "));
        for (const std::size_t user : users[name])
          if (--n_awaited[user] == 0)
            ready.insert(user);
      }
      for (std::size_t i = 0; i < list.names.size(); ++i)
        if (n_awaited[i] > 0)
          throw InputError(origin.message(
              in_quotes(list.names[i]) +
              " rests on a constant that is defined by itself. A new definition replaces the old "
              "one and cannot use it; give the old value a name of its own"));
      return items;
    }
  } // namespace

  Setting merge_constants(const Setting &earlier, const Setting &later)
  {
    ConstantList merged(earlier);
    const ConstantList added(later);
    if (merged.names.empty() || added.names.empty() || !added.is_sound)
      return later;
    if (!merged.is_sound)
      return earlier;
    for (const std::string &name : added.names)
      if (merged.formulas.insert_or_assign(name, added.formulas.at(name)).second)
        merged.names.push_back(name);

    // An error may lie in either line.
    Setting result = later;
    if (merged.names.size() > added.names.size() &&
        !ends_with(earlier.origin.location, later.origin.location))
      result.origin.location = earlier.origin.location + " and " + later.origin.location;
    else if (merged.names.size() > added.names.size())
      result.origin = earlier.origin;
    result.value = spell_value(join(in_order_of_use(merged, result.origin), ", "));
    return result;
  }

  std::vector<std::string> redefined_constants(const Setting &one, const Setting &other)
  {
    const ConstantList first(one), second(other);
    std::vector<std::string> names;
    for (const auto &[name, formula] : first.formulas)
      if (const auto found = second.formulas.find(name);
          found == second.formulas.end() ? second.names.empty() : found->second != formula)
        names.push_back(name);
    return names;
  }
} // namespace mlqs::detail
