#include "input/data/clock_times.h"

#include "base/failures.h"
#include "base/text.h"

#include <boost/date_time/gregorian/greg_calendar.hpp>

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using DateOrder = ClockTime::Order;
    constexpr double seconds_in_day = 86400;

    /// Takes the parts of a date or a time off the front of a text in lower case.
    struct ClockScanner
    {
      std::string_view rest;

      std::string_view take_while(std::string_view characters)
      {
        const std::string_view taken = rest.substr(0, rest.find_first_not_of(characters));
        rest.remove_prefix(taken.size());
        return taken;
      }

      std::string_view digits() { return take_while("0123456789"); }
      std::string_view word() { return take_while("abcdefghijklmnopqrstuvwxyz"); }

      bool take(std::string_view start)
      {
        const bool is_there = starts_with(rest, start);
        rest.remove_prefix(is_there ? start.size() : 0);
        return is_there;
      }
    };

    /// NaN unless it has one to `most` digits.
    double clock_field(std::string_view digits, std::size_t most)
    {
      return digits.size() <= most ? to_number(digits).value_or(NAN) : NAN;
    }

    /// The position, from 1, of the name that the word abbreviates, or 0.
    int position_of_name(std::string_view word, std::initializer_list<std::string_view> names)
    {
      const auto found = std::find_if(names.begin(), names.end(),
                                      [word](auto name) { return starts_with(name, word); });
      return word.size() < 3 || found == names.end() ? 0
                                                     : static_cast<int>(found - names.begin()) + 1;
    }

    int month_named(std::string_view word)
    {
      return position_of_name(word, {"january", "february", "march", "april", "may", "june", "july",
                                     "august", "september", "october", "november", "december"});
    }

    bool is_filler_in_date(std::string_view word)
    {
      return word == "t" || word == "at" || word == "st" || word == "nd" || word == "rd" ||
             word == "th" ||
             position_of_name(word, {"monday", "tuesday", "wednesday", "thursday", "friday",
                                     "saturday", "sunday"}) > 0;
    }

    bool read_date(std::string_view text, ClockTime &time)
    {
      std::size_t n_numbers = 0;
      int month = 0;
      bool is_year_first = false;
      constexpr std::string_view marks = " ,./-_";
      ClockScanner in{text};
      for (in.take_while(marks); !in.rest.empty(); in.take_while(marks))
        if (const std::string_view digits = in.digits(); !digits.empty())
        {
          if (n_numbers == 3 || digits.size() == 3 || digits.size() > 4)
            return false;
          is_year_first = is_year_first || (n_numbers == 0 && digits.size() == 4);
          time.date[n_numbers++] = static_cast<int>(clock_field(digits, 4));
        }
        else if (const std::string_view word = in.word(); month == 0 && month_named(word) > 0)
          month = month_named(word);
        else if (!is_filler_in_date(word))
          return false;
      if (n_numbers != (month > 0 ? 2U : 3U))
        return false;
      if (month > 0)
        time.date = {time.date[0], month, time.date[1]};
      // Where dates are written with points, the day comes first.
      time.order = is_year_first                         ? DateOrder::year_first
                   : month > 0 || text.find('.') != npos ? DateOrder::day_first
                                                         : DateOrder::unknown;
      return true;
    }

    /// "8:05", "8:05:30.25 pm", "8:05:30:250". NaN if it is none.
    double read_time_of_day(ClockScanner &in, bool has_date, bool starts_with_minutes)
    {
      double hours = clock_field(in.digits(), 6);
      in.take(":");
      double minutes = clock_field(in.digits(), 2);
      const bool has_seconds = in.take(":");
      double seconds = has_seconds ? clock_field(in.digits(), 2) : 0, fraction = 0;
      const bool has_fraction = in.take(".") || in.take(",");
      if (has_fraction)
        fraction = to_number("0." + std::string(in.digits())).value_or(NAN);
      else if (in.take(":"))
      {
        const std::string_view milliseconds = in.digits();
        fraction = milliseconds.size() == 3 ? clock_field(milliseconds, 3) / 1000 : NAN;
      }
      if (minutes > 59 || seconds > 60 || (has_date && hours > 24))
        return NAN;
      if (!has_seconds && !has_date && (has_fraction || starts_with_minutes))
        return 60 * hours + minutes + fraction;

      in.take_while(" ");
      const bool is_afternoon = in.take("pm") || in.take("p.m.");
      if (is_afternoon || in.take("am") || in.take("a.m."))
        hours = hours > 12 ? NAN : std::fmod(hours, 12) + (is_afternoon ? 12 : 0);
      return 3600 * hours + 60 * minutes + seconds + (has_seconds ? 1 : 60) * fraction;
    }

    /// "Z", "+01:00", "UTC-0500", "CET"
    void read_zone(ClockScanner &in, ClockTime &time)
    {
      in.take_while(" ");
      time.zone = in.word();
      if (time.zone == "z" || time.zone == "gmt")
        time.zone = "utc";
      const bool is_east = in.take("+");
      if (!is_east && !in.take("-"))
        return;
      const std::string_view digits = in.digits();
      const double number = clock_field(digits, 4);
      const double minutes = digits.size() > 2
                                 ? 60 * std::floor(number / 100) + std::fmod(number, 100)
                                 : 60 * number + (in.take(":") ? clock_field(in.digits(), 2) : 0);
      time.seconds += (is_east ? -60 : 60) * minutes;
      time.zone = "utc";
    }

    /// Turns ISO 8601's "20200131t0805" into "2020-01-31t08:05".
    void add_marks_to_basic_form(std::string &text)
    {
      ClockScanner in{text};
      if (in.digits().size() != 8 || !(in.take("t") || in.take("_")))
        return;
      const std::size_t n_digits = in.digits().size();
      if (n_digits == 6)
        text.insert(13, ":");
      if (n_digits == 6 || n_digits == 4)
        text.insert(11, ":").insert(6, "-").insert(4, "-");
    }

    /// Nothing if there is no such day.
    std::optional<double> day_number(const std::array<int, 3> &date, DateOrder order)
    {
      using Calendar = boost::gregorian::gregorian_calendar;
      const bool is_year_first = order == DateOrder::year_first;
      int year = date[is_year_first ? 0 : 2];
      const int month = date[order == DateOrder::month_first ? 0 : 1];
      const int day = date[is_year_first ? 2 : order == DateOrder::month_first ? 1 : 0];
      if (year < 100) // As POSIX has it.
        year += year < 69 ? 2000 : 1900;
      const auto narrow = [](int number) { return static_cast<unsigned short>(number); };
      if (year < 1400 || month < 1 || month > 12 || day < 1 ||
          day > Calendar::end_of_month_day(narrow(year), narrow(month)))
        return std::nullopt;
      return Calendar::day_number({narrow(year), narrow(month), narrow(day)});
    }
  } // namespace

  std::optional<ClockTime> ClockTime::from_text(std::string_view cell, bool starts_with_minutes)
  {
    std::string text = lower_case(plain(cell));
    add_marks_to_basic_form(text);
    ClockTime time;
    const std::size_t colon = text.find(':');
    if (colon == npos)
      return read_date(text, time) ? std::optional(time) : std::nullopt;

    std::size_t start = colon;
    while (start > 0 && is_digit(text[start - 1]))
      --start;
    ClockScanner in{std::string_view(text).substr(start)};
    time.seconds = read_time_of_day(in, start > 0, starts_with_minutes);
    read_zone(in, time);
    // The year may come last, as in "Fri Jan 31 08:05:00 2020".
    const bool is_whole =
        start == 0 ? in.rest.empty() : read_date(text.substr(0, start).append(in.rest), time);
    return is_whole && !std::isnan(time.seconds) ? std::optional(time) : std::nullopt;
  }

  std::vector<double> ClockTimes::elapsed_with(DateOrder order) const
  {
    std::vector<double> seconds;
    seconds.reserve(rows.size());
    double first_day = 0;
    for (const Row &row : rows)
    {
      const ClockTime &time = row.time;
      const std::optional<double> day =
          time.order == DateOrder::no_date
              ? 0.
              : day_number(time.date, time.order == DateOrder::unknown ? order : time.order);
      if (!day)
        break;
      if (seconds.empty())
        first_day = *day;
      // To whole nanoseconds, or the difference would show the round-off of a time of day.
      seconds.push_back((*day - first_day) * seconds_in_day +
                        std::round(1e9 * (time.seconds - rows[0].time.seconds)) / 1e9);
    }
    return seconds;
  }

  std::vector<double> ClockTimes::elapsed(const std::string &file, bool is_in_sequence) const
  {
    const auto refuse = [&](std::size_t k, const std::string &cause)
    {
      throw InputError(file + ":" + std::to_string(rows[k].line) + ": " + in_quotes(rows[k].cell) +
                       " " + cause);
    };
    const auto lacks_date = [this](std::size_t k)
    { return rows[k].time.order == DateOrder::no_date; };
    for (std::size_t k = 1; k < rows.size(); ++k)
      if (lacks_date(k) != lacks_date(0) || rows[k].time.zone != rows[0].time.zone)
        refuse(k, "cannot be compared with " + in_quotes(rows[0].cell) +
                      "; give all rows a date or none, and all one time zone or an offset such as "
                      "+01:00");

    const auto first_difference = [](const std::vector<double> &a, const std::vector<double> &b)
    {
      return static_cast<std::size_t>(std::mismatch(a.begin(), a.end(), b.begin()).first -
                                      a.begin());
    };
    const std::string advice = "; write the dates as year-month-day, as in 2024-01-31";
    std::vector<double> seconds = elapsed_with(DateOrder::day_first);
    std::vector<double> other = elapsed_with(DateOrder::month_first);
    if (other.size() > seconds.size())
      seconds.swap(other);
    if (seconds.size() < rows.size())
      refuse(seconds.size(), "has an impossible date, or another order than those above" + advice);
    if (other.size() == rows.size() && other != seconds)
      refuse(first_difference(seconds, other),
             "is ambiguous, as no date in the file shows whether the day or the month comes first" +
                 advice);
    // A year of two digits comes last, unless the log would be shorter with it in front.
    other = elapsed_with(DateOrder::year_first);
    if (other.size() == rows.size() && std::abs(other.back()) < std::abs(seconds.back()))
      refuse(first_difference(seconds, other),
             "is ambiguous, as the year may come first or last" + advice);

    double days = 0;
    for (std::size_t k = 1; k < rows.size() && lacks_date(0); ++k)
    {
      if (rows[k].time.seconds < rows[k - 1].time.seconds - seconds_in_day / 2)
      {
        if (!is_in_sequence)
          refuse(k, "is ambiguous, as it may be on the next day; add a column 'date'");
        ++days;
      }
      seconds[k] += days * seconds_in_day;
    }
    return seconds;
  }
} // namespace mlqs::detail
