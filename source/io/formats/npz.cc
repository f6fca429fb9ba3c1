// A zip archive of .npy files, through libzip.

#include "base/text.h"
#include "io/formats/formats.h"

#include <schwarzmg/base/exceptions.h>

#include <zip.h>

#include <algorithm>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr std::string_view npy_suffix = ".npy";

    InvalidInput damaged_archive(const std::string &cause)
    {
      return InvalidInput(text("is a .npz file that is truncated or damaged (", printable(cause),
                               "). Write it again with numpy.savez."));
    }

    /// A stored member is read in place. A deflated one cannot be, so it is kept in memory.
    class ZipMember final : public Bytes
    {
    public:
      ZipMember(zip_t *archive, const zip_stat_t &entry)
        : Bytes(static_cast<Index>(entry.size)), archive(archive), entry(entry), file(reopen())
      {
      }

      void read(const Index position, const Index count, char *target) const override
      {
        if (entry.comp_method == ZIP_CM_STORE)
        {
          if (zip_fseek(file.get(), position, SEEK_SET) != 0)
            throw damaged_archive(zip_file_strerror(file.get()));
          return take(file, count, target);
        }
        if (!unpacked)
          unpacked = room_to_unpack(size);
        const Index more = std::max<Index>(0, position + count - n_unpacked);
        take(file, more, unpacked.get() + n_unpacked);
        n_unpacked += more;
        std::copy_n(&unpacked[position], count, target);
      }

      void check_sum() const override
      {
        const File whole = reopen();
        std::vector<char> part(1 << 20);
        for (Index done = 0; done < size; done += length(part))
          take(whole, std::min(length(part), size - done), part.data());
        if (zip_fread(whole.get(), part.data(), 1) != 0) // At the end, libzip compares.
          throw damaged_archive("its checksum is wrong");
      }

    private:
      using File = std::unique_ptr<zip_file_t, int (*)(zip_file_t *)>;

      File reopen() const
      {
        File result(zip_fopen_index(archive, entry.index, 0), zip_fclose);
        if (!result)
          throw damaged_archive(zip_strerror(archive));
        return result;
      }

      static void take(const File &from, const Index count, char *target)
      {
        if (count > 0 && zip_fread(from.get(), target, count) != count)
          throw damaged_archive("a member cannot be read to its end");
      }

      zip_t *archive;
      const zip_stat_t entry;
      const File file;
      mutable std::unique_ptr<char[]> unpacked;
      mutable Index n_unpacked = 0;
    };

    class NpzFile final : public Container
    {
    public:
      explicit NpzFile(const std::filesystem::path &path)
        : archive(zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard),
          file_size(static_cast<double>(file_bytes(path)->size))
      {
        if (!archive)
          throw damaged_archive("it has no list of members");
        format = ".npz";
        has_names = true;
      }

      std::vector<std::string> names() const override
      {
        std::vector<std::string> result;
        for (zip_int64_t i = 0; i < zip_get_num_entries(archive.get(), 0); ++i)
          if (const char *member = zip_get_name(archive.get(), i, 0))
            if (const std::string name = member;
                name.size() > npy_suffix.size() &&
                name.substr(name.size() - npy_suffix.size()) == npy_suffix)
              result.push_back(name.substr(0, name.size() - npy_suffix.size()));
        return result;
      }

      std::unique_ptr<Dataset> open(const std::string &name) const override
      {
        zip_stat_t entry;
        if (zip_stat(archive.get(), text(name, npy_suffix).c_str(), 0, &entry) != 0)
          return nullptr;
        if (static_cast<double>(entry.size) >
            (entry.comp_method == ZIP_CM_STORE ? 1 : most_deflate_ratio) * file_size)
          throw damaged_archive(text("a member claims ", entry.size, " bytes"));
        std::unique_ptr<Dataset> dataset =
          open_npy(std::make_shared<ZipMember>(archive.get(), entry))->open("");
        dataset->name = name;
        return dataset;
      }

    private:
      const std::unique_ptr<zip_t, void (*)(zip_t *)> archive;
      const double file_size;
    };
  } // namespace

  std::unique_ptr<Container> open_npz(const std::filesystem::path &path)
  {
    return std::make_unique<NpzFile>(path);
  }
} // namespace SchwarzMG::internal
