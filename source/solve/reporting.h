#pragma once

#include <mlqs/control/solve_report.h>

#include "base/observer.h"

#include <algorithm>

// For a solve that is made of many linear solves.
namespace mlqs::detail
{
  /// Adds up what they cost, and keeps the names of the latest.
  inline void add_cost(SolveReport &total, const SolveReport &part)
  {
    if (!part.method.empty())
    {
      total.method = part.method;
      total.preconditioner = part.preconditioner;
    }
    total.iterations += part.iterations;
    total.setup_seconds += part.setup_seconds;
    total.solve_seconds += part.solve_seconds;
    total.max_order = std::max(total.max_order, part.max_order);
    total.preconditioner_bytes = std::max(total.preconditioner_bytes, part.preconditioner_bytes);
  }

  /// What a problem without unknowns reports.
  inline SolveReport nothing_to_solve()
  {
    SolveReport report;
    report.converged = true;
    report.method = report.preconditioner = "none";
    return report;
  }

  /// Passes on the notes of an inner solve. It drops the warnings, because the outer solve judges
  /// the result, and shows the outer progress in place of the inner.
  class InnerObserver : public Observer
  {
  public:
    explicit InnerObserver(Observer &outer)
        : outer(outer)
    {
    }

    void note(const std::string &line) override
    {
      if (line != last_note)
        outer.note(last_note = line);
    }

    void progress(const std::string &phase, double fraction) override
    {
      outer_phase.empty() ? outer.progress(phase, fraction)
                          : outer.progress(outer_phase, outer_fraction);
    }

    void set_progress(const std::string &phase, double fraction)
    {
      outer.progress(outer_phase = phase, outer_fraction = fraction);
    }

  private:
    Observer &outer;
    std::string last_note;
    std::string outer_phase;
    double outer_fraction = 0;
  };
} // namespace mlqs::detail
