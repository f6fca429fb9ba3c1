#include "io/write/staged_files.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace fs = std::filesystem;

  namespace
  {
    constexpr const char *hidden_extension = ".schwarzmg-partial";
  }

  StagedFiles::StagedFiles(fs::path path, const Communicator &communicator)
    : directory(std::move(path)), communicator(communicator)
  {
    communicator.collectively(
      [this]
      {
        if (this->communicator.rank() != 0)
          return;
        std::error_code error;
        fs::create_directories(directory, error);
        if (error)
          throw ResourceError(text("Cannot create the output directory ", directory.string(), ": ",
                                   error.message(), ". Choose another one."));
        const PosixFile trial(hidden_path("trial"), directory, PosixFile::Mode::create);

        // This also clears what a run left that was killed while it wrote.
        for (const auto &entry : fs::directory_iterator(directory, error))
          if (entry.path().extension() == hidden_extension)
            fs::remove(entry.path(), error);
      });
  }

  StagedFiles::~StagedFiles()
  {
    std::error_code ignored;
    if (communicator.rank() == 0)
      for (const std::string &name : names)
        fs::remove(hidden_path(name), ignored);
  }

  fs::path StagedFiles::hidden_path(const std::string &name) const
  {
    return directory / ('.' + name + hidden_extension);
  }

  PosixFile StagedFiles::open(const std::string &name, const PosixFile::Mode mode) const
  {
    return {hidden_path(name), directory / name, mode};
  }

  void StagedFiles::write(const std::string &name, const std::string &content) const
  {
    PosixFile file = open(name, PosixFile::Mode::create);
    file.write_at(0, content.data(), length(content));
    file.finish();
  }

  void StagedFiles::add_text(const std::string &name, const std::string &content)
  {
    add(name);
    communicator.collectively(
      [&]
      {
        if (communicator.rank() == 0)
          write(name, content);
      });
  }

  void StagedFiles::commit()
  {
    communicator.collectively(
      [this]
      {
        if (communicator.rank() != 0)
          return;
        std::error_code error;
        for (const std::string &name : names)
          if (fs::is_directory(fs::symlink_status(directory / name, error)))
            throw ResourceError(text("Cannot write ", (directory / name).string(),
                                     ": a directory has that name. Move it away."));
        for (const std::string &name : names)
        {
          fs::rename(hidden_path(name), directory / name, error);
          if (error)
            throw ResourceError(text("Cannot write ", (directory / name).string(), ": ",
                                     error.message(), ". Choose another output directory."));
        }
        for (const std::string &name : obsolete)
          fs::remove(directory / name, error);
      });
    names.clear();
    obsolete.clear();
  }
} // namespace SchwarzMG::internal
