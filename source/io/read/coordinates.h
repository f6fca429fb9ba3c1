#pragma once

#include "io/formats/dataset.h"

namespace SchwarzMG::internal
{
  /// The coordinates that a file gives for one axis.
  struct FileCoordinates
  {
    std::string name;
    std::vector<double> values; ///< Turned round if they fall.
    bool falls = false;
    bool is_single_precision = false;
    std::string units = {};
  };

  /// The first of these datasets that exists, or null. It refuses one that is no list.
  std::unique_ptr<Dataset> find_coordinates(const Container &file,
                                            const std::vector<std::string> &names);

  /// The dataset of the CF `bounds` of these coordinates, or "".
  std::string bounds_name(const Dataset &coordinates);

  /// Where there are CF bounds, the result has the edges of the cells.
  FileCoordinates read_coordinates(const Container &file, std::unique_ptr<Dataset> dataset,
                                   std::vector<std::string> &warnings);

  /// Whether two `units` are known to differ. Those of longitude and latitude count as the same.
  bool units_differ(const std::string &a, const std::string &b);
} // namespace SchwarzMG::internal
