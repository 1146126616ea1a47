#include "problem/shapes/compared_field.h"

#include "problem/shapes/mask.h"
#include "problem/shapes/solid.h"

#include <cmath>

namespace mlqs::detail
{
  std::shared_ptr<const MeasuredField>
  compared_field(const std::shared_ptr<const MeasuredField> &field, double level)
  {
    if (field->solid && std::isfinite(level))
    {
      const auto sides = std::make_shared<MeasuredField>(*field);
      sides->compared_level = level;
      return sides;
    }
    if (std::optional<MeasuredField> mask = smoothed_mask(*field, level))
      return std::make_shared<MeasuredField>(std::move(*mask));
    return field;
  }
} // namespace mlqs::detail
