#include "io/posix_file.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <fcntl.h>
#include <unistd.h>

#include <cstring>
#include <utility>

namespace SchwarzMG::internal
{
  PosixFile::PosixFile(const std::filesystem::path &path, std::filesystem::path shown_as,
                       const Mode mode)
    : shown_as(std::move(shown_as)),
      descriptor(open(path.c_str(),
                      O_WRONLY | O_CLOEXEC | (mode == Mode::create ? O_CREAT | O_TRUNC : 0), 0666))
  {
    if (descriptor < 0)
      fail(errno);
  }

  PosixFile::~PosixFile()
  {
    if (descriptor >= 0)
      close(descriptor);
  }

  void PosixFile::fail(const int error) const
  {
    throw ResourceError(text("Cannot write ", shown_as.string(), ": ", std::strerror(error),
                             ". Free some space, or choose another output directory."));
  }

  void PosixFile::reserve(const Index bytes)
  {
    if (const int error = posix_fallocate(descriptor, 0, bytes); error != 0)
      fail(error);
  }

  void PosixFile::write_at(const Index position, const void *data, const Index bytes)
  {
    for (Index done = 0; done < bytes;)
    {
      const ssize_t written =
        pwrite(descriptor, static_cast<const char *>(data) + done, bytes - done, position + done);
      if (written < 0 && errno != EINTR)
        fail(errno);
      done += std::max<Index>(written, 0);
    }
  }

  void PosixFile::finish()
  {
    if ((fsync(descriptor) != 0 && errno != EINVAL) || close(std::exchange(descriptor, -1)) != 0)
      fail(errno);
  }
} // namespace SchwarzMG::internal
