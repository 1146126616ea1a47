#include "output/result_names.h"

#include "base/text.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::size_t least_digits = 4;

    std::string numbered(const std::string &prefix, std::size_t number)
    {
      const std::string digits = std::to_string(number);
      return prefix + std::string(least_digits - std::min(least_digits, digits.size()), '0') +
             digits;
    }

    /// Removes the prefix and the number from the front of the name, if it has them.
    bool skip_numbered(std::string_view &name, std::string_view prefix)
    {
      const std::size_t end =
          std::min(name.find_first_not_of("0123456789", prefix.size()), name.size());
      const bool found = starts_with(name, prefix) && end >= prefix.size() + least_digits;
      name.remove_prefix(found ? end : 0);
      return found;
    }
  } // namespace

  std::string folder_name(const Case &problem, std::size_t beta_index)
  {
    return problem.time && problem.objective.betas.size() > 1
               ? numbered("beta-", beta_index + 1) + "/"
               : "";
  }

  std::string fields_name(const Case &problem, std::size_t beta_index, std::size_t step)
  {
    if (!problem.time && problem.objective.betas.size() == 1)
      return "solution";
    return numbered("solution-", problem.time ? step : beta_index + 1);
  }

  std::string piece_name(const std::string &fields_name, unsigned int rank)
  {
    return numbered(fields_name + ".", rank) + ".vtu";
  }

  bool is_result_name(const std::string &name)
  {
    for (const char *fixed :
         {"summary.json", "parameters.prm", "log.txt", "solution.pvd", "sweep.csv", "history.csv",
          "convergence.csv", "plot.png", "animation.gif"})
      if (name == fixed)
        return true;
    constexpr std::string_view stem = "solution";
    if (!starts_with(name, stem))
      return false;
    std::string_view rest = std::string_view(name).substr(stem.size());
    skip_numbered(rest, "-");
    const bool is_piece = skip_numbered(rest, ".");
    return rest == ".vtu" || (!is_piece && (rest == ".pvtu" || rest == ".csv"));
  }

  bool is_result_folder(const std::string &name)
  {
    std::string_view rest = name;
    return skip_numbered(rest, "beta-") && rest.empty();
  }
} // namespace mlqs::detail
