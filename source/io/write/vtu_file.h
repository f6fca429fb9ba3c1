#pragma once

#include "discretization/parts/field_part.h"

namespace SchwarzMG::internal
{
  /**
   * One .vtu file of quadrilaterals or hexahedra, and then triangles or tetrahedra. deal.II's
   * writer stores points in single precision only, in which the cells of a box far from the origin
   * collapse.
   */
  struct VtuFile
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
    PlotMesh mesh = {};

    std::string xml() const;

    /// The .pvtu file for files like this one.
    std::string record(const std::vector<std::string> &file_names) const;
  };
} // namespace SchwarzMG::internal
