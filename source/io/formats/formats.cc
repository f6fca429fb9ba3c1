#include "io/formats/formats.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <fnmatch.h>

#include <algorithm>

namespace SchwarzMG::internal
{
  namespace
  {
    namespace fs = std::filesystem;

    constexpr const char *digits = "0123456789";

    bool is_tiff(const std::string &start)
    {
      const std::string magic = start.substr(0, 4);
      return magic == std::string("II*\0", 4) || magic == std::string("MM\0*", 4) ||
             magic == std::string("II+\0", 4) || magic == std::string("MM\0+", 4);
    }

    /// Text and numbers in turn, so that slice_9 comes before slice_10.
    std::vector<std::pair<std::string, double>> natural_key(const fs::path &path)
    {
      const std::string name = path.filename().string();
      std::vector<std::pair<std::string, double>> key;
      for (std::size_t next = 0; next < name.size();)
      {
        const std::size_t first = std::min(name.find_first_of(digits, next), name.size());
        const std::size_t end = std::min(name.find_first_not_of(digits, first), name.size());
        double number = 0;
        for (std::size_t i = first; i < end; ++i)
          number = 10 * number + (name[i] - '0');
        key.emplace_back(name.substr(next, first - next), number);
        next = end;
      }
      return key;
    }

    /// The files of a folder or of a pattern, in natural order. Hidden ones do not count.
    std::vector<fs::path> matching_files(const fs::path &path)
    {
      std::error_code ignored;
      const bool is_folder = fs::is_directory(path, ignored);
      const std::string pattern = is_folder ? "*" : path.filename().string();
      std::vector<fs::path> files;
      for (const fs::directory_entry &entry :
           fs::directory_iterator(is_folder ? path : path.parent_path(), ignored))
        if (fnmatch(pattern.c_str(), entry.path().filename().c_str(), FNM_PERIOD) == 0 &&
            !entry.is_directory(ignored))
          files.push_back(entry.path());
      std::sort(files.begin(), files.end(),
                [](const fs::path &a, const fs::path &b)
                { return std::pair(natural_key(a), a) < std::pair(natural_key(b), b); });
      return files;
    }

    /// A warning unless the names differ in one number, which rises in equal steps.
    std::optional<std::string> numbering_warning(const std::vector<fs::path> &files)
    {
      const auto step_to = [&](const std::size_t i)
      {
        auto step = natural_key(files[i]);
        const auto before = natural_key(files[i - 1]);
        for (std::size_t part = 0; part < std::min(step.size(), before.size()); ++part)
          step[part] = {step[part].first == before[part].first ? "" : "differs",
                        step[part].second - before[part].second};
        return step;
      };
      for (std::size_t i = 2; i < files.size(); ++i)
        if (step_to(i) != step_to(1))
          return text("has slices that are not numbered evenly: ", files[i - 2].filename().string(),
                      ", ", files[i - 1].filename().string(), ", ", files[i].filename().string(),
                      ". Check that none is missing, and that all belong to the stack.");
      return std::nullopt;
    }

    [[maybe_unused]] InvalidInput lacking(const std::string &format, const std::string &package)
    {
      return InvalidInput(text("is in the format ", format,
                               ", which this build cannot read. Install ", package,
                               " and build again, or write the array with numpy.save."));
    }

    /// Scanners leave logs beside the slices, so of a folder only the TIFF files count.
    std::unique_ptr<Container> open_slices(const fs::path &path)
    {
      std::vector<fs::path> files = matching_files(path);
      const auto is_other = [](const fs::path &file)
      {
        return fnmatch("*.tif", file.c_str(), FNM_CASEFOLD) != 0 &&
               fnmatch("*.tiff", file.c_str(), FNM_CASEFOLD) != 0 &&
               !is_tiff(file_bytes(file)->excerpt(0, 4));
      };
      files.erase(std::remove_if(files.begin(), files.end(), is_other), files.end());
      if (files.empty())
        throw InvalidInput("holds no TIFF file. A folder or a pattern must give the slices of a "
                           "stack. Of another format, name the file itself.");
      std::unique_ptr<Container> stack = open_tiff(files);
      if (const std::optional<std::string> warning = numbering_warning(files))
        stack->warnings.push_back(*warning);
      return stack;
    }
  } // namespace

#ifndef SCHWARZMG_WITH_TIFF
  std::unique_ptr<Container> open_tiff(const std::vector<fs::path> & /*paths*/)
  {
    throw lacking("TIFF", "libtiff-dev");
  }
#endif

#ifndef SCHWARZMG_WITH_ZIP
  std::unique_ptr<Container> open_npz(const fs::path & /*path*/)
  {
    throw lacking(".npz", "libzip-dev");
  }
#endif

  bool names_files(const fs::path &path)
  {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored) || fs::is_directory(path, ignored) ||
           (!fs::exists(path, ignored) && !matching_files(path).empty());
  }

  std::unique_ptr<Container> open_container(const fs::path &path)
  {
    if (!names_files(path))
      throw InvalidInput(
        "was not found. A relative path starts at the parameter file that names it.");
    if (std::error_code ignored; !fs::is_regular_file(path, ignored))
      return open_slices(path);

    const std::shared_ptr<const Bytes> bytes = file_bytes(path);
    const std::string start = bytes->excerpt(0, 4096);
    const auto starts_with = [&](const char *magic) { return start.rfind(magic, 0) == 0; };
    if (is_npy(start))
      return open_npy(bytes);
    if (starts_with("PK\3\4") || starts_with("PK\5\6"))
      return open_npz(path);
    if (starts_with("CDF\1") || starts_with("CDF\2") || starts_with("CDF\5"))
      return open_netcdf3(bytes);
    if (is_tiff(start))
      return open_tiff({path});
    if (is_hdf5(path))
      return open_hdf5(path);
    if (is_metaimage(start))
      return open_metaimage(path);
    throw InvalidInput("is not an HDF5, NetCDF, .npy, .npz, TIFF or MetaImage file. " +
                       metaimage_advice(path, bytes->size));
  }
} // namespace SchwarzMG::internal
