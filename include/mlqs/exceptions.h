#pragma once

#include <stdexcept>

namespace mlqs
{
  /// Base of every exception that the library throws. All are thrown in Release builds too.
  class Error : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// The sizes or block partitions of the operands do not fit together.
  class ShapeMismatch : public Error
  {
  public:
    using Error::Error;
  };

  /// A pivot block is singular, not finite, or not positive definite where it has to be.
  class SingularPivot : public Error
  {
  public:
    using Error::Error;
  };

  /// A matrix or mesh does not have the structure that the method needs.
  class StructureMismatch : public Error
  {
  public:
    using Error::Error;
  };

  /// A setting is outside its allowed range.
  class InvalidArgument : public Error
  {
  public:
    using Error::Error;
  };
} // namespace mlqs
