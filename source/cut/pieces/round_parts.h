#pragma once

#include "cut/pieces/components.h"

namespace SchwarzMG::internal
{
  /**
   * The connected parts of a cell in 3D whose surfaces are all spheres or planes.
   *
   * Each surface and each face of the cell is divided into tiles. Tiles that share an edge and have
   * the same region beside them bound the same part. The cost grows with the cube of the number of
   * surfaces, but it is the same whether they cross, touch or are small against the cell.
   */
  struct RoundParts
  {
    /// Empty if the shape has other surfaces, or two that coincide, or if its tiles do not close.
    /// The rules suit the products of two polynomials of this degree.
    static std::optional<RoundParts> of(const CellShape &shape, int degree);

    /// What one surface has between two things. Its normal leads from side 0 to side 1.
    struct Sheet
    {
      Index surface;
      std::array<Signs, 2> sides;
      std::array<std::optional<Index>, 2> parts; ///< A solid has none, and so has a speck.
      FaceRule rule;
    };

    Components components;
    std::vector<Outline> outlines; ///< [part]
    std::vector<Sheet> sheets;

    /// Of the first 32 surfaces, the bits of those that have the same part on both sides somewhere.
    SeamBits inner_surfaces = 0;
  };
} // namespace SchwarzMG::internal
