#pragma once

#include "io/write/staged_files.h"
#include "postprocess/nodal_field.h"

namespace SchwarzMG::internal
{
  /// Stages solution.h5, with the node coordinates x, y, z values[z][y][x], the extras, and the
  /// pieces of cut cells.
  void stage_hdf5(const NodalField &field, StagedFiles &files);
} // namespace SchwarzMG::internal
