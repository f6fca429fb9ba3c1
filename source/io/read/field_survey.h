#pragma once

#include "discretization/boundary/geometry.h"
#include "io/read/field_file.h"

namespace SchwarzMG::internal
{
  /// How the difference between two neighbouring entries of a file is judged.
  enum class Contrast
  {
    ignored,
    over_largest, ///< Against the largest entry of all, as suits a source.
    over_larger,  ///< Against the larger of the two: a thin layer of a low ν stops the flux.
    any           ///< As for labels.
  };

  /**
   * Goes through all entries in the box, also those that no node will meet. It throws InvalidInput
   * if one is missing outside the solids, and returns a warning if the file has a marked jump that
   * the mesh does not follow. Each rank reads a share. Collective.
   */
  std::optional<std::string> survey(const FieldFile &field, Contrast contrast, const Grid &grid,
                                    const Element &element, const std::vector<SolidShape> &solids,
                                    const Communicator &communicator);
} // namespace SchwarzMG::internal
