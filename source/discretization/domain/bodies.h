#pragma once

#include "cut/pieces/flaws.h"
#include "discretization/boundary/geometry.h"

namespace SchwarzMG::internal
{

  /// A drop that moves may tear, and a gap beside a moving solid may close.
  enum class Placing
  {
    first,
    moved
  };

  /// All solids or all materials, as one brick has them. They need nothing of the caller's, and so
  /// outlast a move of the others.
  struct Bodies
  {
    /// Throws InvalidInput if a function selects no cell, or a level set has a NaN. Collective.
    Bodies(const Grid &grid, Partition its_partition, const Element &element,
           const std::vector<CellSelection> &selections, BodyKind kind, Placing placing);
    Bodies(const Bodies &) = delete;
    Bodies &operator=(const Bodies &) = delete;

    /// An own cell in which a body lies under one of a higher number.
    struct Cover
    {
      int number; ///< Of that one, from 1 on.
      Index3 cell;
    };

    struct Entry
    {
      std::string name;
      std::optional<std::string> shape_name;
      bool is_seen = false; ///< Whether an own cell is known to have a point inside its shape.
      std::optional<Cover> cover = std::nullopt;
    };

    const Partition partition;
    const BodyKind kind;
    std::vector<Entry> list;
    BodyMap cells; ///< It means nothing in those that have a shape.
    CellShapes shapes;
    std::vector<Flaw> flaws;
    std::vector<std::string> warnings; ///< About staircases.

    bool has_shapes() const;
  };

  inline Argument argument_of(const BodyKind kind)
  {
    return kind == BodyKind::solid ? Argument::solids : Argument::materials;
  }

  /// For each of any cells of the grid, as [z][y][x], whether it is solid or may be cut by a solid.
  std::vector<bool> solid_cells(const Grid &grid, const IndexBox &cells,
                                const std::vector<SolidShape> &solids);

  /// The partition with its cuts moved so that the bricks hold about equally much work.
  Partition balance_domain_cells(const Grid &grid, const Partition &partition,
                                 const std::vector<CellSelection> &solids,
                                 const std::vector<CellSelection> &materials);
} // namespace SchwarzMG::internal
