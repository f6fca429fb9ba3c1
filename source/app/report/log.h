#pragma once

#include "base/text.h"

#include <iostream>
#include <vector>

namespace SchwarzMG::app
{
  using namespace internal;

  /// The terminal, as rank 0 writes to it, and its copy for log.txt.
  class Log
  {
  public:
    Log(const bool is_root, const bool quiet) : is_root(is_root), quiet(quiet) {}

    template <typename... Parts>
    void line(const Parts &...parts)
    {
      write(std::cout, !quiet, text(parts...));
    }

    /// Goes to standard error, also when the log is quiet.
    void alert(const std::string &message) { write(std::cerr, true, message); }

    void warn(const std::string &message)
    {
      alert("Warning: " + message);
      warned.push_back(message);
    }

    const std::vector<std::string> &warnings() const { return warned; }
    const std::string &content() const { return copy; }

  private:
    void write(std::ostream &stream, const bool show, const std::string &message)
    {
      copy += message + '\n';
      if (is_root && show)
        stream << message + '\n' << std::flush;
    }

    bool is_root;
    bool quiet;
    std::string copy;
    std::vector<std::string> warned;
  };
} // namespace SchwarzMG::app
