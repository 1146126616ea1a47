#pragma once

#include <map>
#include <string>
#include <variant>

namespace mlqs::benchmark
{
  /// The settings of a peer, by name.
  using Options = std::map<std::string, std::variant<bool, int, double, std::string>>;

  template <typename Value>
  Value option(const Options &options, const std::string &name, const Value &otherwise)
  {
    const auto found = options.find(name);
    return found == options.end() ? otherwise : std::get<Value>(found->second);
  }
} // namespace mlqs::benchmark
