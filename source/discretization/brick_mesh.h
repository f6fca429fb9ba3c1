#pragma once

#include "discretization/boundary/boundary.h"
#include "discretization/domain/used_rows.h"
#include "discretization/parts/field_part.h"

namespace SchwarzMG::internal
{
  /**
   * Everything about a problem that does not depend on its coefficients: the grid, its partition
   * into one brick of cells per rank, the domain, the boundary, and the layout of the finest level.
   *
   * All levels of the cycle share one BrickMesh, which is in the user's units. When a surface
   * moves, the solver makes a new BrickMesh and does not edit the old one. So a result that holds
   * the old mesh stays valid.
   */
  struct BrickMesh
  {
    /// `margins` are the node layers that the finest level can take from a neighbour.
    /// Solids and zones that `contents` lacks are read from the geometry. Collective.
    BrickMesh(Grid its_grid, const Element &element, const Geometry &geometry,
              double penalty_factor, Partition its_partition, const Index3 &margins = {},
              const Contents &contents = {}, const PieceMesh *earlier = nullptr);
    BrickMesh(const BrickMesh &) = delete;
    BrickMesh &operator=(const BrickMesh &) = delete;

    const Grid grid;
    const Element element;
    const std::array<Wall, 6> walls; ///< As Geometry::plain_walls().
    const double penalty_factor;
    const Partition partition;
    const Domain domain;
    const Boundary boundary;
    const UsedRows used_rows;

    const std::vector<double> nodes; ///< Of the reference cell.

    /// α is read once, since a caller's function need not outlive the set-up.
    const SheetValues robin;
    const SheetValues piece_robin; ///< The same on the outer faces of the pieces.

    const Index3 margins;
    const Layout layout;

    /// Together they have all unknowns of a field in this layout.
    const std::array<std::unique_ptr<const FieldPart>, 2> parts;

    const FieldPart &piece_part() const { return *parts.back(); }
    const FieldPart &part_of(const ElementId &element) const
    {
      return *parts[element.piece ? 1 : 0];
    }
    const Communicator &communicator() const { return partition.communicator(); }

    Index piece_offset(const Index piece) const
    {
      return layout.piece_values.begin + piece * domain.pieces().n_modes();
    }

    /// A field of zeros. Throws ResourceError on all ranks if one lacks the memory. Collective.
    Field<double> make_field() const;

    // These do for the whole field what FieldPart does for one part.
    void sample(const Sampler &function, Inset inset, Checks checks, Field<double> &field) const;
    void from_nodes(Field<double> &field) const;
    void multiply_by_mass(double factor, Field<double> &field) const;
    void for_each_run(const FieldPart::RunVisitor &visit) const;

    /// Sets a field to the unknowns of a function. It does not communicate.
    void interpolate(const Sampler &function, Field<double> &field) const;

    // These sum over all ranks, and are collective.
    double integrate(const Field<double> &u) const;
    double volume() const;
  };
} // namespace SchwarzMG::internal
