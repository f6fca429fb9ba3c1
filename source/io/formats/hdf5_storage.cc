#include "io/formats/hdf5_storage.h"

#include "base/strings.h"
#include "base/text.h"

#ifdef SCHWARZMG_WITH_LZF
#include <liblzf/lzf.h>
#endif

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    using Fault = std::optional<std::string>;
    using Hdf5Name = std::array<char, 4096>;

    Fault never_written(const std::vector<hsize_t> &index)
    {
      return text("whose entry ", index_text({index.begin(), index.end()}),
                  " was never written. Write all of it.");
    }

    bool fill_is_among(const hid_t properties, const std::vector<double> &marks)
    {
      double fill = 0;
      H5D_fill_time_t time = H5D_FILL_TIME_NEVER;
      H5Pget_fill_time(properties, &time);
      return time != H5D_FILL_TIME_NEVER &&
             H5Pget_fill_value(properties, H5T_NATIVE_DOUBLE, &fill) >= 0 &&
             (std::isnan(fill) || std::count(marks.begin(), marks.end(), fill) > 0);
    }

    Fault contiguous_fault(const hid_t dataset, const hid_t properties)
    {
      double bytes = n_entries(hdf5_shape(dataset)) *
                     static_cast<double>(H5Tget_size(Hdf5Handle(H5Dget_type(dataset))));
      for (int i = 0; i < H5Pget_external_count(properties) && bytes > 0; ++i)
      {
        Hdf5Name name = {}, prefix = {};
        off_t start = 0;
        hsize_t size = 0;
        H5Pget_external(properties, i, name.size() - 1, name.data(), &start, &size);
        H5Pget_efile_prefix(Hdf5Handle(H5Dget_access_plist(dataset)), prefix.data(),
                            prefix.size() - 1);
        std::error_code error;
        const auto held = static_cast<double>(
          std::filesystem::file_size(std::filesystem::path(prefix.data()) / name.data(), error));
        if (error || held < static_cast<double>(start) + std::min(bytes, static_cast<double>(size)))
          return text("whose numbers are in the file ", printable(name.data()),
                      ", which is missing or truncated.");
        bytes -= static_cast<double>(size);
      }
      if (H5Pget_external_count(properties) > 0)
        return std::nullopt;

      hsize_t file_size = 0;
      H5Fget_filesize(Hdf5Handle(H5Iget_file_id(dataset)), &file_size);
      if (H5Dget_offset(dataset) == HADDR_UNDEF)
        return never_written(std::vector<hsize_t>(hdf5_shape(dataset).size()));
      if (bytes > static_cast<double>(file_size))
        return "that is larger than the file. The file is damaged.";
      return std::nullopt;
    }

    Fault chunk_fault(const hid_t dataset, const hid_t properties)
    {
      const Shape shape = hdf5_shape(dataset);
      std::vector<hsize_t> index(shape.size()), chunk(shape.size());
      if (H5Pget_chunk(properties, static_cast<int>(chunk.size()), chunk.data()) < 0)
        return std::nullopt;
      for (Index i = 0; i >= 0;)
      {
        if (hsize_t bytes = 0;
            H5Dget_chunk_storage_size(dataset, index.data(), &bytes) < 0 || bytes == 0)
          return never_written(index);
        for (i = length(index) - 1;
             i >= 0 && (index[i] += chunk[i]) >= static_cast<hsize_t>(shape[i]); --i)
          index[i] = 0;
      }
      return std::nullopt;
    }

    /// Opens a source of a virtual dataset from the places where HDF5 looks, in its order.
    hid_t open_source_file(const hid_t dataset, const std::filesystem::path &name)
    {
      if (name == ".")
        return H5Iget_file_id(dataset);
      Hdf5Name own = {}, prefix = {};
      H5Fget_name(dataset, own.data(), own.size() - 1);
      H5Pget_virtual_prefix(Hdf5Handle(H5Dget_access_plist(dataset)), prefix.data(),
                            prefix.size() - 1);
      std::vector<std::string> folders = split(prefix.data(), ':');
      folders.insert(folders.end(), {std::filesystem::path(own.data()).parent_path(), "."});
      const Hdf5Handle access(access_without_locks());
      hid_t file = name.is_absolute() ? H5Fopen(name.c_str(), H5F_ACC_RDONLY, access) : -1;
      for (const std::string &folder : folders)
        if (file < 0)
          file = H5Fopen((folder / (name.is_absolute() ? name.filename() : name)).c_str(),
                         H5F_ACC_RDONLY, access);
      return file;
    }

    Fault fault_at_depth(hid_t dataset, const std::vector<double> &marks, int depth);

    Fault virtual_fault(const hid_t dataset, const hid_t properties,
                        const std::vector<double> &marks, const int depth)
    {
      constexpr int deepest = 8; // Beyond it, the datasets may refer to each other in a circle.
      std::size_t n_sources = 0;
      H5Pget_virtual_count(properties, &n_sources);
      double n_mapped = 0;
      for (std::size_t i = 0; i < n_sources; ++i)
      {
        Hdf5Name file_name = {}, source_name = {};
        H5Pget_virtual_filename(properties, i, file_name.data(), file_name.size() - 1);
        H5Pget_virtual_dsetname(properties, i, source_name.data(), source_name.size() - 1);
        const Index n_here =
          H5Sget_select_npoints(Hdf5Handle(H5Pget_virtual_vspace(properties, i)));
        n_mapped += n_here < 0 ? HUGE_VAL : static_cast<double>(n_here);
        if (n_here < 0 &&
            text(file_name.data(), source_name.data()).find("%b") != std::string::npos)
          continue; // A numbered series ends where its files do.

        const Hdf5Handle file(open_source_file(dataset, file_name.data()));
        const Hdf5Handle source(H5Dopen2(file, source_name.data(), H5P_DEFAULT));
        const std::string start =
          text("that is virtual, with a source ", printable(file_name.data()), ":",
               printable(source_name.data()), " ");
        if (!source.is_valid() || depth == deepest ||
            n_entries(hdf5_shape(source)) < static_cast<double>(n_here))
          return start + "that is missing, damaged or too small. Put it back beside this file.";
        if (const Fault fault = fault_at_depth(source, marks, depth + 1))
          return start + *fault;
      }
      if (n_mapped < n_entries(hdf5_shape(dataset)) && !fill_is_among(properties, marks))
        return text("that is virtual, and has sources for only ", n_mapped, " of its ",
                    n_entries(hdf5_shape(dataset)), " entries. Map all of it.");
      return std::nullopt;
    }

    Fault fault_at_depth(const hid_t dataset, const std::vector<double> &marks, const int depth)
    {
      const Hdf5Handle properties(H5Dget_create_plist(dataset));
      switch (H5Pget_layout(properties))
      {
        case H5D_CONTIGUOUS:
          return contiguous_fault(dataset, properties);
        case H5D_CHUNKED:
          return fill_is_among(properties, marks) && H5Dget_storage_size(dataset) > 0
                   ? std::nullopt
                   : chunk_fault(dataset, properties);
        case H5D_VIRTUAL:
          return virtual_fault(dataset, properties, marks, depth);
        default:
          return std::nullopt;
      }
    }

#ifdef SCHWARZMG_WITH_LZF
    /// The third parameter of the filter is the size of a chunk. It returns 0 for a failure.
    std::size_t unpack_lzf(const unsigned int flags, const std::size_t n_parameters,
                           const unsigned int *parameters, const std::size_t n_bytes,
                           std::size_t *capacity, void **buffer)
    {
      constexpr std::size_t most_lzf_ratio = 100;
      if ((flags & H5Z_FLAG_REVERSE) == 0 || n_parameters < 3 ||
          parameters[2] > most_lzf_ratio * n_bytes)
        return 0;
      void *unpacked = H5allocate_memory(parameters[2], false);
      if (unpacked == nullptr ||
          lzf_decompress(*buffer, n_bytes, unpacked, parameters[2]) != parameters[2])
      {
        H5free_memory(unpacked);
        return 0;
      }
      H5free_memory(std::exchange(*buffer, unpacked));
      return *capacity = parameters[2];
    }
#endif
  } // namespace

  Shape hdf5_shape(const hid_t dataset)
  {
    const Hdf5Handle space(H5Dget_space(dataset));
    std::vector<hsize_t> extents(std::max(H5Sget_simple_extent_ndims(space), 0));
    H5Sget_simple_extent_dims(space, extents.data(), nullptr);
    return {extents.begin(), extents.end()};
  }

  std::optional<std::string> storage_fault(const hid_t dataset, const std::vector<double> &marks)
  {
    return fault_at_depth(dataset, marks, 0);
  }

  void add_filters()
  {
#ifdef SCHWARZMG_WITH_LZF
    constexpr H5Z_filter_t lzf_number = 32000;
    static const H5Z_class2_t lzf = {H5Z_CLASS_T_VERS, lzf_number, 0,         1, "lzf",
                                     nullptr,          nullptr,    unpack_lzf};
    // Asking for it by H5Zfilter_avail() would load every plug-in, perhaps of another HDF5.
    if (unsigned int abilities = 0; H5Zget_filter_info(lzf_number, &abilities) < 0)
      H5Zregister(&lzf);
#endif
  }

  std::optional<std::string> missing_filter(const hid_t dataset)
  {
    const Hdf5Handle properties(H5Dget_create_plist(dataset));
    for (int i = 0; i < H5Pget_nfilters(properties); ++i)
    {
      std::array<char, 40> name = {};
      unsigned int flags = 0;
      std::size_t n_parameters = 0;
      const H5Z_filter_t number = H5Pget_filter2(properties, i, &flags, &n_parameters, nullptr,
                                                 name.size() - 1, name.data(), nullptr);
      if (H5Zfilter_avail(number) <= 0)
        return text("It needs the filter ", number,
                    name[0] == 0 ? "" : " (" + printable(name.data()) + ")",
                    ", which HDF5 lacks here. Set HDF5_PLUGIN_PATH to a folder with its plug-in, "
                    "or write the file with gzip.");
    }
    return std::nullopt;
  }
} // namespace SchwarzMG::internal
