#pragma once

#include "discretization/boundary/bodies.h"

namespace SchwarzMG::internal
{
  /// What is in the box.
  struct Contents
  {
    std::shared_ptr<const Bodies> solids = nullptr, materials = nullptr;

    bool has_shapes() const { return solids->has_shapes() || materials->has_shapes(); }
  };

  /// What the solids and the materials make of a mesh.
  struct Carving
  {
    /// Cells that a move has not changed come from the `earlier` pieces, unless those are null.
    /// Throws InvalidInput if a shape is empty, or if nothing is left open. Collective.
    Carving(const Grid &grid, const Partition &partition, const Element &element,
            const Contents &contents, const PieceMesh *earlier);

    BodyMap solids;                          ///< The cut cells are one more solid.
    MaterialCells materials;                 ///< All are 0 unless some material has a shape.
    std::shared_ptr<const PieceMesh> pieces; ///< Null unless some rank has a cut cell.
    std::vector<std::string> warnings;

  private:
    void cut_cells(const Grid &grid, const Partition &partition, const Element &element,
                   const Contents &contents, const PieceMesh *earlier);
  };

  /// With all that a solver keeps for it.
  double bytes_per_piece(int dim, const Element &element);
} // namespace SchwarzMG::internal
