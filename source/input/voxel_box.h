#pragma once

// What "Cells = from file" does.

#include "input/field_input.h"

namespace SchwarzMG::internal
{
  /// Opens the first of the files that can give the cells.
  std::shared_ptr<const NamedArray> open_voxel_file(const Parameters &parameters, int dim);

  /**
   * The two ends of an axis: the `given` corners, unless the Voxel size or the file says what the
   * parameters have left open.
   */
  std::array<double, 2> voxel_box_ends(const Parameters &parameters, const ArrayFile &file, int d,
                                       const std::array<double, 2> &given,
                                       std::optional<double> voxel_size);

  /// The edges of the voxels between the walls of one axis. It refuses point data.
  std::vector<double> voxel_edges(const FieldFile &field, const Grid &box, int d);
} // namespace SchwarzMG::internal
