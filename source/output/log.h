#pragma once

#include "base/observer.h"
#include "output/run_description.h"
#include "output/step.h"

#include <mutex>

namespace mlqs::detail
{
  /// Tells the user of a run on the screen, and keeps the same text for log.txt.
  class Log : public Observer
  {
  public:
    /// A quiet log shows only warnings and failures.
    explicit Log(bool quiet);
    ~Log() override;

    void note(const std::string &line) override;
    void warn(const std::string &line) override;

    /// Draws a bar on a terminal, once a phase has lasted long enough to wait for.
    void progress(const std::string &phase, double fraction) override;

    void describe(const Case &problem, const RunDescription &run);
    void begin_step(const Case &problem, std::size_t index);
    void describe(const Case &problem, const Solution &solution);

    /// The table of a sweep, the times and the peak memory.
    void conclude(const std::vector<FinishedStep> &steps, std::size_t peak_memory_bytes);

    const std::string &text() const { return transcript; }

  private:
    void print(const std::string &line, std::ostream *screen);
    void item(const std::string &label, const std::string &value);
    void describe_failure(const SolveReport &report);
    void erase_bar();

    const bool quiet;
    const bool has_terminal;
    std::string transcript;
    std::mutex mutex;

    std::string bar_phase;
    std::chrono::steady_clock::time_point next_drawing;
    bool bar_is_shown = false;
  };
} // namespace mlqs::detail
