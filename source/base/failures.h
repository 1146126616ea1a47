#pragma once

#include <mlqs/exceptions.h>

// The ways in which a run ends badly. Each message is shown to the user as it is.
namespace mlqs::detail
{
  /// Memory, disk or permissions failed us: exit status 1.
  class SystemFailure : public Error
  {
  public:
    using Error::Error;
  };

  /// Bad input or usage: exit status 2. The message starts with "file:line: " where there is one.
  class InputError : public Error
  {
  public:
    using Error::Error;
  };

  /// The problem has no unique solution: exit status 3.
  class SingularProblem : public Error
  {
  public:
    using Error::Error;
  };
} // namespace mlqs::detail
