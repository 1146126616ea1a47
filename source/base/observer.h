#pragma once

#include <string>

namespace mlqs::detail
{
  /// Hears what assembly and solvers have to tell. This base class ignores it.
  class Observer
  {
  public:
    virtual ~Observer() = default;

    /// One line for the log.
    virtual void note(const std::string & /*line*/) {}

    /// A reason to doubt the result, which even a quiet run shows.
    virtual void warn(const std::string & /*line*/) {}

    /// A long phase has come this far, from 0 to 1. May throw, to end an interrupted run.
    virtual void progress(const std::string & /*phase*/, double /*fraction*/) {}
  };
} // namespace mlqs::detail
