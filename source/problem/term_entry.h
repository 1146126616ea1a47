#pragma once

#include "problem/formula/formula.h"

namespace mlqs::detail
{
  struct Case;

  /// An entry of the parameter file that holds one formula, declared as a constant in the file of
  /// the term that uses it. Reading, --print-parameters and the manual's list then know of it.
  class TermEntry
  {
  public:
    TermEntry(std::string section, std::string name, double default_value, std::string meaning);

    /// Those of the program, in no fixed order.
    static const std::vector<const TermEntry *> &all();

    std::string path() const { return section + "/" + name; }

    /// What a case has for this entry.
    const Formula &operator()(const Case &problem) const;

    const std::string section;
    const std::string name;
    const Formula default_value;
    const std::string meaning;
  };
} // namespace mlqs::detail
