#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mlqs::detail
{
  /// A date, a time of day, or both, as far as one cell shows them.
  struct ClockTime
  {
    enum class Order
    {
      no_date,
      year_first,
      day_first,
      month_first,
      unknown
    };

    /// As written, in `order`.
    std::array<int, 3> date{};
    Order order = Order::no_date;
    /// Since midnight, less the offset from UTC.
    double seconds = 0;
    /// "utc" with any offset, and else the name of the zone, if there is one.
    std::string zone;

    /// Nothing if the text is no clock time. "1:30" is 90 minutes, unless `starts_with_minutes`.
    static std::optional<ClockTime> from_text(std::string_view text,
                                              bool starts_with_minutes = false);
  };

  /// Gathers the clock times of one file, as only all of them together tell days from months.
  class ClockTimes
  {
  public:
    struct Row
    {
      ClockTime time;
      std::string_view cell;
      std::size_t line;
    };

    /// The seconds from the first row to each. If `is_in_sequence`, times without a date may pass
    /// midnight. Throws InputError, which starts with `file`, for impossible and ambiguous dates.
    std::vector<double> elapsed(const std::string &file, bool is_in_sequence) const;

    std::vector<Row> rows;

  private:
    /// Stops before the first date that is impossible if those of unknown order have this one.
    std::vector<double> elapsed_with(ClockTime::Order order) const;
  };
} // namespace mlqs::detail
