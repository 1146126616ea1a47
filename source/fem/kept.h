#pragma once

#include <optional>

namespace mlqs::detail
{
  /// Something that is computed for a time step, and again for another only if it varies in time.
  template <typename Value, typename Step = std::size_t>
  class Kept
  {
  public:
    /// `compute(bool &varies)` gives the value, and sets its argument if that holds for this step
    /// alone. The reference lasts until a call for another step.
    template <typename Compute>
    const Value &at(Step step, const Compute &compute)
    {
      if (!value || (varies && step != last_step))
      {
        value = compute(varies);
        last_step = step;
      }
      return *value;
    }

    const std::optional<Value> &last() const { return value; }

    bool varies = false;

  private:
    std::optional<Value> value;
    Step last_step{};
  };
} // namespace mlqs::detail
