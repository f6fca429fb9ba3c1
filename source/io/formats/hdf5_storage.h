#pragma once

// How HDF5 stores a dataset. It reads what is not there as the fill value, and says nothing. The
// caller of these functions holds an Hdf5Turn.

#include "io/formats/dataset.h"
#include "io/hdf5_handle.h"

namespace SchwarzMG::internal
{
  Shape hdf5_shape(hid_t dataset);

  /// Why some part of a dataset is not there, as a reason for Dataset::refuse(). Parts that were
  /// never written are no fault if they read as one of `marks`.
  std::optional<std::string> storage_fault(hid_t dataset, const std::vector<double> &marks);

  /// Lets HDF5 read h5py's LZF, if the build has it.
  void add_filters();

  /// A sentence on a filter that the dataset needs and HDF5 lacks.
  std::optional<std::string> missing_filter(hid_t dataset);
} // namespace SchwarzMG::internal
