#pragma once

#include "cut/pieces/piece_mesh.h"

namespace SchwarzMG::internal
{
  /// A place where a shape asks more of the mesh than it has.
  struct Flaw
  {
    enum class Kind
    {
      rough,  ///< No polynomial follows the level set.
      flat,   ///< The level set has no slope on its surface.
      curved, ///< The surface is round on a scale below the cell.
      thin,   ///< A material wraps around the tip of the body.
      leaky   ///< The rules of a piece do not meet the divergence theorem.
    };

    Kind kind;
    Body body;
    Index3 cell; ///< An own one.
  };

  /// All but the rough ones, which the sampling finds.
  std::vector<Flaw> find_flaws(const PieceMesh &mesh);

  /// For each own piece, by how much its faces miss its volume, or fail to close. A cell has
  /// width 2.
  std::vector<double> leaks(const PieceMesh &mesh);
} // namespace SchwarzMG::internal
