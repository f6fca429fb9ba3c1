#pragma once

#include <stdexcept>

namespace SchwarzMG
{
  /// A mesh, element, function or setting that cannot be used. Thrown on every rank at once.
  class InvalidInput : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// A file that cannot be written, or too little memory. Thrown on every rank at once.
  class ResourceError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// A solve of an ArraySolver that has no success. Thrown on every rank at once.
  class SolveFailed : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };
} // namespace SchwarzMG
