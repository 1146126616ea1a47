#pragma once

#include "base/observer.h"
#include "base/ranks.h"

#include <chrono>
#include <mutex>
#include <set>

namespace mlqs::detail
{
  /// Tells the user of a run on the screen, and keeps the text for log.txt. Only the first rank
  /// is heard.
  class Log : public Observer
  {
  public:
    /// A quiet log shows only warnings and failures.
    explicit Log(bool quiet, const Ranks &ranks = Ranks::alone());
    ~Log() override;

    void note(const std::string &line) override;

    /// A warning that repeats an earlier one word for word is left out.
    void warn(const std::string &line) override;

    /// Draws a bar on a terminal, once a phase has lasted long enough to wait for. Elsewhere, as
    /// in a batch job, it prints a line now and then.
    void progress(const std::string &phase, double fraction) override;

    /// A note with a label in the margin. One that is not `shown` goes to log.txt alone.
    void item(const std::string &label, const std::string &value, bool shown = true);

    /// A line for standard error.
    void complain(const std::string &line);

    /// Passes on the warnings that only other ranks have met. Collective.
    void gather_warnings();

    /// In the order of their coming.
    const std::vector<std::string> &warnings() const { return warnings_in_order; }

    const std::string &text() const { return transcript; }

  private:
    void print(const std::string &line, std::ostream *screen);
    void erase_bar();

    const Ranks &ranks;
    const bool quiet;
    const bool has_terminal;
    std::string transcript;
    std::set<std::string> known_warnings;
    std::vector<std::string> warnings_in_order;
    std::recursive_mutex mutex;

    std::string bar_phase;
    std::chrono::steady_clock::time_point next_drawing;
    bool bar_is_shown = false;
  };
} // namespace mlqs::detail
