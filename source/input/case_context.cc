#include "input/case_context.h"

#include "base/text.h"
#include "input/entries.h"
#include "input/text_file.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <tuple>

namespace mlqs::detail
{
  namespace
  {
    Units read_units(const ValueReader &value)
    {
      if (value.is_empty())
        return {};
      const std::vector<std::string> names = split(value.verbatim(), ",;");
      const std::optional<double> metres = metres_in(names[0]), seconds = seconds_in(names.back());
      if (names.size() != 2 || !metres || !seconds)
        value.refuse();
      return {true, *metres, *seconds};
    }
  } // namespace

  CaseContext::CaseContext(Settings given, ReadingRecord &record)
      : record(record)
      , settings(std::move(given))
  {
    constants = value("Constants").constants();
    scope.dimension = static_cast<unsigned int>(value("Dimension").choice()) + 1;
    units = read_units(value("Units"));
    scope.has_time = !value("Time/End time").is_empty();
    for (const auto &constant : constants)
      refuse_variable_name(value("Constants"), constant.first);

    for (const auto &[path, component, separator] :
         {std::tuple("Mesh/Lower corner", "0", ", "), std::tuple("Mesh/Upper corner", "1", ", "),
          std::tuple("Equation/Convection", "0", "; ")})
      if (scope.dimension != 2 && settings.at(path).is_default())
        record.effective_values[path] = settings.at(path).value =
            join(std::vector<std::string>(scope.dimension, component), separator);
  }

  ValueReader CaseContext::value(const std::string &path) const
  {
    FormulaScope names = scope;
    names.has_sides = starts_with(path, "Boundary/") || path == "Output/Regions";
    return {settings.at(path), constants, names};
  }

  SideSet CaseContext::sides(const ValueReader &value) const
  {
    const std::vector<std::string> &all = side_names(3), &own = side_names(scope.dimension);
    const std::vector<bool> selected = value.selection(all);
    SideSet sides{};
    for (std::size_t i = 0; i < all.size(); ++i)
      if (selected[i])
      {
        const auto side = std::find(own.begin(), own.end(), all[i]);
        if (side == own.end())
          value.fail("'" + all[i] +
                     (scope.dimension == 1
                          ? "' is no side where Dimension is 1; the ends are left and right"
                          : "' is a side only where Dimension is 3; here bottom and top are the "
                            "ends of y"));
        sides[side - own.begin()] = true;
      }
    return sides;
  }

  std::string CaseContext::load_bytes(const std::filesystem::path &file, const ValueReader &value)
  {
    record.files.push_back(file);
    record.effective_values[value.origin().entry] = absolute(file).string();
    return read_bytes(file, limits::data_file_bytes, value.origin().message(""));
  }

  std::string CaseContext::load(const std::filesystem::path &file, const ValueReader &value)
  {
    return decode(load_bytes(file, value), file.string());
  }

  DataRequest CaseContext::request_for(const std::filesystem::path &file,
                                       const Case::Mesh &mesh) const
  {
    DataRequest request{file.string()};
    request.dimension = scope.dimension;
    request.has_time = scope.has_time;
    request.units = units;
    request.lower_corner = mesh.lower_corner;
    request.upper_corner = mesh.upper_corner;
    return request;
  }

  void CaseContext::warn_unused(const std::string &path, const std::string &reason)
  {
    if (value(path).verbatim() != entry_at(path).default_value && !value(path).is_empty())
      record.warnings.push_back(value(path).origin().message("has no effect, as " + reason));
  }

  void CaseContext::refuse_variable_name(const ValueReader &value, const std::string &name) const
  {
    if (name == "t" && scope.has_time)
      value.fail("'t' is the time in a case with Time/End time; give this one another name");
    if (name == "z" && scope.dimension == 3)
      value.fail("'z' is a coordinate where Dimension is 3; give this one another name");
  }

  void check_scale(const ValueReader &value, double number)
  {
    if (number < limits::smallest_scale || number > limits::largest_scale)
      value.refuse("The range is " + to_text(limits::smallest_scale) + " to " +
                   to_text(limits::largest_scale));
  }
} // namespace mlqs::detail
