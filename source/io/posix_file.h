#pragma once

#include "base/index.h"

#include <filesystem>

namespace SchwarzMG::internal
{
  /// A file that is being written. Every failure throws ResourceError with the system's reason.
  class PosixFile
  {
  public:
    enum class Mode
    {
      create,
      update
    };

    /// Messages call the file `shown_as`.
    PosixFile(const std::filesystem::path &path, std::filesystem::path shown_as, Mode mode);
    ~PosixFile();
    PosixFile(const PosixFile &) = delete;
    PosixFile &operator=(const PosixFile &) = delete;

    /// Fails unless the disk has room for this many bytes.
    void reserve(Index bytes);

    void write_at(Index position, const void *data, Index bytes);

    /// Returns once the data are on the disk.
    void finish();

  private:
    [[noreturn]] void fail(int error) const;

    std::filesystem::path shown_as;
    int descriptor;
  };
} // namespace SchwarzMG::internal
