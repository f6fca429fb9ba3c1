#pragma once

#include "discretization/domain/domain.h"

namespace SchwarzMG::internal
{
  /// The own cell faces of one part that lie in one plane and look the same way.
  struct Sheet
  {
    int part;
    int d;
    int side;                  ///< Of the domain cells.
    std::vector<Index3> cells; ///< The domain cells, counted from the brick's first.

    Index layer() const { return cells[0][d]; }
  };

  /// Values on the sheets of a Boundary, as [sheet][face][node]. A constant has one entry.
  using SheetValues = std::vector<std::vector<double>>;

  /// The faces at which the domain ends on this rank, and the part of the boundary that each
  /// belongs to. It does not depend on the level.
  class Boundary
  {
  public:
    /// Throws InvalidInput if a patch selects nothing. Collective.
    Boundary(const Grid &grid, const Partition &partition, const Geometry &geometry,
             const Domain &domain);

    /// As Geometry::parts(), and with shapes the cut cells after them.
    const std::vector<BoundaryPart> parts;

    /// That of the solid with this Domain::solid_at().
    const BoundaryPart &part_of_solid(const BodyNumber solid) const
    {
      return parts[first_solid + solid - 1];
    }

    bool has_open_walls() const
    {
      return std::any_of(parts.begin(), parts.end(),
                         [](const BoundaryPart &part) { return part.role == WallRole::open; });
    }

    /// The part that each outer face of the pieces belongs to.
    const std::vector<int> &piece_parts() const { return parts_of_faces; }

    /// Whether it is that of a box with one constant condition per wall.
    bool is_plain() const { return plain; }

    /// Whether a part has a face on some rank.
    bool has_faces(const Index part) const { return n_faces[part] > 0; }

    const std::vector<Sheet> &sheets() const { return own_sheets; }

    /// Calls `visit(number)`. Two sheets may have a cell in common, but no face.
    void for_each_sheet_in_parallel(const std::function<void(Index)> &visit) const;

    const BoundaryPart &part_of(const Sheet &sheet) const { return parts[sheet.part]; }

  private:
    class PatchFinder;

    void find_faces(const Geometry &geometry, int face, PatchFinder &patches);

    const Grid &grid;
    const Partition &partition;
    const Domain &domain;
    const int first_patch, first_solid; ///< In `parts`.
    const bool plain;
    std::vector<int> parts_of_faces;
    std::vector<Sheet> own_sheets;
    std::vector<double> n_faces; ///< [part]
  };
} // namespace SchwarzMG::internal
