#pragma once

#include "base/communicator.h"
#include "io/posix_file.h"

namespace SchwarzMG::internal
{
  /**
   * Result files that appear whole or not at all. They are written under hidden names, and renamed
   * only when all of them are complete. Without commit(), the directory keeps its earlier results.
   * All ranks must see the same directory.
   */
  class StagedFiles
  {
  public:
    /// Creates the directory and checks that it can be written. Collective.
    StagedFiles(std::filesystem::path path, const Communicator &communicator);
    ~StagedFiles();
    StagedFiles(const StagedFiles &) = delete;
    StagedFiles &operator=(const StagedFiles &) = delete;

    const std::filesystem::path directory;

    /// Announces a file, on rank 0 at least. Files appear in the order of these calls.
    void add(const std::string &name) { names.push_back(name); }
    const std::vector<std::string> &added() const { return names; }

    /// Announces, on rank 0, a file that the new ones supersede.
    void remove_afterwards(const std::string &name) { obsolete.push_back(name); }

    std::filesystem::path hidden_path(const std::string &name) const;
    PosixFile open(const std::string &name, PosixFile::Mode mode) const;

    /// Writes the content of an announced file, on this rank.
    void write(const std::string &name, const std::string &content) const;

    /// Announces a file and lets rank 0 write it. Collective.
    void add_text(const std::string &name, const std::string &content);

    /// Collective.
    void commit();

  private:
    const Communicator &communicator;
    std::vector<std::string> names, obsolete;
  };
} // namespace SchwarzMG::internal
