#pragma once

#include "base/index.h"

#include <cstdint>
#include <string>
#include <vector>

namespace SchwarzMG::internal
{
  /**
   * One .vtu file of quadrilaterals or hexahedra, and then triangles or tetrahedra. deal.II's
   * writer stores points in single precision only, in which the cells of a box far from the origin
   * collapse.
   */
  struct VtuPiece
  {
    struct PointData
    {
      std::string name;
      int n_components;
      bool is_double; ///< In the file.
      std::vector<double> values = {};
    };

    int dim;
    bool has_double_points;
    std::vector<PointData> data;
    std::vector<double> points = {}; ///< Three numbers each.
    std::vector<std::int32_t> corners = {}, simplex_corners = {};

    std::string xml() const;

    /// The .pvtu file of pieces like this one.
    std::string record(const std::vector<std::string> &file_names) const;
  };
} // namespace SchwarzMG::internal
