#include "problem/term_entry.h"

#include "problem/case.h"

namespace mlqs::detail
{
  namespace
  {
    std::vector<const TermEntry *> &declared()
    {
      static std::vector<const TermEntry *> entries;
      return entries;
    }
  } // namespace

  TermEntry::TermEntry(std::string section,
                       std::string name,
                       double default_value,
                       std::string meaning)
      : section(std::move(section))
      , name(std::move(name))
      , default_value(default_value, {path(), "default"})
      , meaning(std::move(meaning))
  {
    declared().push_back(this);
  }

  const std::vector<const TermEntry *> &TermEntry::all()
  {
    return declared();
  }

  const Formula &TermEntry::operator()(const Case &problem) const
  {
    const auto found = problem.term_formulas.find(path());
    return found == problem.term_formulas.end() ? default_value : found->second;
  }
} // namespace mlqs::detail
