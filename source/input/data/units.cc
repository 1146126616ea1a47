#include "input/data/units.h"

#include "base/text.h"

#include <algorithm>
#include <vector>

namespace mlqs::detail
{
  namespace
  {
    struct NamedUnit
    {
      double size;
      std::vector<std::string_view> names;
    };

    /// Letter case and the s of a plural do not count.
    std::optional<double> size_among(const std::vector<NamedUnit> &units, std::string_view unit)
    {
      std::string name = lower_case(trim(unit));
      if (ends_with(name, "."))
        name.pop_back();
      if (name.size() > 2 && name.back() == 's')
        name.pop_back();
      for (const auto &[size, names] : units)
        if (std::find(names.begin(), names.end(), name) != names.end())
          return size;
      return std::nullopt;
    }
  } // namespace

  std::optional<double> metres_in(std::string_view unit)
  {
    static const std::vector<NamedUnit> units{
        {1e-9, {"nm", "nanometre", "nanometer"}},
        {1e-6, {"um", "\u00b5m", "\u03bcm", "micron", "micrometre", "micrometer"}},
        {1e-3, {"mm", "millimetre", "millimeter"}},
        {1e-2, {"cm", "centimetre", "centimeter"}},
        {1e-1, {"dm"}},
        {1, {"m", "metre", "meter"}},
        {1e3, {"km", "kilometre", "kilometer"}},
        {0.0254, {"in", "inch", "inche"}},
        {0.3048, {"ft", "foot", "feet"}},
        {0.9144, {"yd", "yard"}},
        {1609.344, {"mi", "mile"}}};
    return size_among(units, unit);
  }

  std::optional<double> seconds_in(std::string_view unit)
  {
    static const std::vector<NamedUnit> units{
        {1e-9, {"ns", "nanosecond"}},
        {1e-6, {"us", "\u00b5s", "\u03bcs", "usec", "microsecond"}},
        {1e-3, {"ms", "msec", "millisecond"}},
        {1, {"s", "sec", "second"}},
        {60, {"min", "minute"}},
        {3600, {"h", "hr", "hour"}},
        {86400, {"d", "day"}},
        {7 * 86400, {"week"}},
        {365.25 * 86400, {"a", "yr", "year"}}};
    return size_among(units, unit);
  }
} // namespace mlqs::detail
