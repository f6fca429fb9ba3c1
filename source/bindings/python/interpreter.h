#pragma once

// Leaving the interpreter to other threads, and coming back. Python kills a daemon thread that asks
// for it during the exit, which in C++ aborts the process. Such a thread goes to sleep here
// instead.

#include "base/interruption.h"

#include <pybind11/pybind11.h>

namespace SchwarzMG::internal::python
{
  /// While it lives, this thread computes and the interpreter is free. A signal whose handler
  /// raises ends the long loops, and raise_signal_error() then has its exception.
  class Away
  {
  public:
    Away();
    ~Away();
    Away(const Away &) = delete;
    Away &operator=(const Away &) = delete;

  private:
    Interruption interruption;
  };

  /// Throws what the handler of a signal has raised while this thread was Away, if anything.
  void raise_signal_error();

  /// While it lives, a thread that is Away has the interpreter again.
  class Back
  {
  public:
    Back();
    ~Back();
    Back(const Back &) = delete;
    Back &operator=(const Back &) = delete;
  };

  /// Throws error_already_set if the function raises.
  pybind11::object call_python(pybind11::handle function, const pybind11::tuple &arguments);

  /// For atexit. It waits until no other thread computes on memory that the exit will free.
  void stop_other_threads();
} // namespace SchwarzMG::internal::python
