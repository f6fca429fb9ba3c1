#pragma once

#include "io/formats/bytes.h"
#include "io/formats/dataset.h"

namespace SchwarzMG::internal
{
  /// Whether it is a file, a folder, or a pattern such as slice_*.tif that some file matches.
  bool names_files(const std::filesystem::path &path);

  /// Opens one of those. The content decides the format, and not the extension.
  std::unique_ptr<Container> open_container(const std::filesystem::path &path);

  // The single formats.

  std::unique_ptr<Container> open_hdf5(const std::filesystem::path &path);
  std::unique_ptr<Container> open_netcdf3(std::shared_ptr<const Bytes> bytes);
  std::unique_ptr<Container> open_npy(std::shared_ptr<const Bytes> bytes);
  std::unique_ptr<Container> open_npz(const std::filesystem::path &path);
  std::unique_ptr<Container> open_metaimage(const std::filesystem::path &path);

  /// The pages of all these files make one stack.
  std::unique_ptr<Container> open_tiff(const std::vector<std::filesystem::path> &paths);

  /// Whether a file that starts like this is one of NumPy.
  bool is_npy(const std::string &start);

  /// The same for a MetaImage header.
  bool is_metaimage(const std::string &start);

  /// How to make a raw file of this many bytes readable.
  std::string metaimage_advice(const std::filesystem::path &path, Index size);

  /// Whether it has the signature of HDF5, which may follow a block of other data.
  bool is_hdf5(const std::filesystem::path &path);
} // namespace SchwarzMG::internal
