#pragma once

#include "discretization/points/points.h"
#include "discretization/shapes/primitives.h"

#include <filesystem>

namespace SchwarzMG::internal
{
  // A table has a row per ball or source: its coordinates, and its radius or strength. It is text,
  // a .npy array or a PQR file. doc/tables.md has the rules.

  /// Whether a file is meant as a table, and not as a field.
  bool is_table(const std::filesystem::path &path, int dim);

  // These multiply the lengths by `scale` and add `offset` to the points. They throw InvalidInput,
  // which starts with `name` and has the line of a bad row.

  std::vector<Ball> read_balls(const std::filesystem::path &path, const std::string &name, int dim,
                               double scale, const Position &offset);

  std::vector<PointLoad> read_point_sources(const std::filesystem::path &path,
                                            const std::string &name, int dim, double scale,
                                            const Position &offset);
} // namespace SchwarzMG::internal
