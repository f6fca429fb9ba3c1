#include "bindings/python/interpreter.h"

#include "base/stopwatch.h"

#include <cxxabi.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <thread>
#include <utility>

namespace SchwarzMG::internal::python
{
  namespace
  {
    std::atomic<int> n_away = 0;
    std::atomic<bool> is_exiting = false;
    thread_local bool leads_exit = false;
    thread_local PyThreadState *thread_state = nullptr;

    [[maybe_unused]] const int fork_leaves_one_thread =
      pthread_atfork(nullptr, nullptr, [] { n_away = 0; });

    [[noreturn]] void sleep_for_ever()
    {
      for (;;)
        pause();
    }

    void stop_if_exiting()
    {
      if (!is_exiting || leads_exit)
        return;
      --n_away;
      sleep_for_ever();
    }

    void go_away()
    {
      ++n_away;
      thread_state = PyEval_SaveThread();
      stop_if_exiting();
    }

    void come_back()
    {
      stop_if_exiting();
      PyEval_RestoreThread(thread_state);
      --n_away;
    }

    /// It is not a member of Away, since it outlives that. Only the interpreter may free it.
    thread_local pybind11::error_already_set *signal_error = nullptr;

    bool has_raising_signal()
    {
      const Back back;
      if (signal_error == nullptr && PyErr_CheckSignals() != 0)
        signal_error = new pybind11::error_already_set(); // NOLINT(bugprone-throw-keyword-missing)
      return signal_error != nullptr;
    }
  } // namespace

  void raise_signal_error()
  {
    if (const std::unique_ptr<pybind11::error_already_set> error{
          std::exchange(signal_error, nullptr)})
      throw pybind11::error_already_set(*error);
  }

  Away::Away() : interruption(has_raising_signal)
  {
    go_away();
  }
  Away::~Away()
  {
    come_back();
  }
  Back::Back()
  {
    come_back();
  }
  Back::~Back()
  {
    go_away();
  }

  pybind11::object call_python(const pybind11::handle function, const pybind11::tuple &arguments)
  {
    PyObject *result = nullptr;
    try
    {
      result = PyObject_CallObject(function.ptr(), arguments.ptr());
    }
    catch (const abi::__forced_unwind &)
    {
      sleep_for_ever();
    }
    if (result == nullptr)
      throw pybind11::error_already_set();
    return pybind11::reinterpret_steal<pybind11::object>(result);
  }

  void stop_other_threads()
  {
    // A thread stops after its present cycle, unless it waits for a rank that has already stopped.
    constexpr double patience_seconds = 60;
    leads_exit = true;
    is_exiting = true;
    const Away away;
    for (const Stopwatch waited; n_away > 1 && waited.seconds() < patience_seconds;)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
} // namespace SchwarzMG::internal::python
