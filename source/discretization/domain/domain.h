#pragma once

#include "discretization/domain/regions.h"
#include "discretization/domain/zones.h"

namespace SchwarzMG::internal
{
  /// What is in the box.
  struct Contents
  {
    std::shared_ptr<const Bodies> solids = nullptr, materials = nullptr;
    std::shared_ptr<const Zones> zones = nullptr;

    bool has_shapes() const
    {
      return solids->has_shapes() || materials->has_shapes() || !zones->is_empty();
    }
  };

  /**
   * What the solids and the materials make of this rank's brick. Each cell is solid, cut or whole.
   * A cut cell has pieces, and a whole cell has its nodes. It does not depend on the level.
   */
  class Domain
  {
  public:
    /// Cells that a move has not changed come from the `earlier` pieces, unless those are null.
    /// Throws InvalidInput if a shape is empty, or if nothing is left to solve on. Collective.
    Domain(const Grid &grid, const Partition &partition, const Element &element,
           Contents its_contents, const PieceMesh *earlier);

    const Contents contents;

    /// Whether any cell may be other than whole.
    bool has_solids() const { return !contents.solids->list.empty() || !pieces().is_empty(); }

    /// For an own cell or a neighbour: 1 + the index of its solid, or 0 if the cell is whole. The
    /// cut cells count as one more solid.
    BodyNumber solid_at(const Index3 &cell) const { return *solids[cell]; }
    bool is_whole(const Index3 &cell) const { return solid_at(cell) == 0; }

    const PieceMesh &pieces() const { return *its_pieces; }
    const std::shared_ptr<const PieceMesh> &shared_pieces() const { return its_pieces; }

    /// The unknowns of the own pieces on a level of this degree.
    Index n_piece_values(const Index degree) const
    {
      return pieces().n_own * pieces().n_modes(degree);
    }

    /// The material of each whole cell, if some material has a shape.
    const BodyMap &material_cells() const { return materials.map; }

    /// About the solids and the shapes.
    const std::vector<std::string> &warnings() const { return its_warnings; }

    const Regions &regions() const { return its_regions; }

    /// Calls `visit(offset, first node, count, region)` for each run of nodes along x in whole
    /// cells.
    template <typename Visitor>
    void for_each_whole_run(const Layout &layout, const Visitor &visit) const
    {
      for_each_whole_run(layout, {0, layout.n_rows()}, visit);
    }

    /// The same in some of the Layout::n_rows().
    template <typename Visitor>
    void for_each_whole_run(const Layout &layout, const Range &rows, const Visitor &visit) const
    {
      const Index3 &n = layout.nodes_per_cell;
      layout.for_each_row(rows,
                          [&](const Index offset, const Index j, const Index k)
                          {
                            for (const Regions::Run &run : its_regions.runs(j / n[1], k / n[2]))
                              visit(offset + run.cells.begin * n[0],
                                    Index3{run.cells.begin * n[0], j, k}, run.cells.size() * n[0],
                                    run.region);
                          });
    }

    /// Sets a field to 0 at the nodes of solid and cut cells.
    void clear_solids(const Layout &layout, Field<double> &field) const;

  private:
    /// Fills in the maps of solids and materials, and returns the pieces.
    std::shared_ptr<const PieceMesh> carve(const Grid &grid, const Partition &partition,
                                           const Element &element, const PieceMesh *earlier);
    std::shared_ptr<const PieceMesh> cut_cells(const Grid &grid, const Partition &partition,
                                               const Element &element, const PieceMesh *earlier);

    BodyMap solids;
    MaterialCells materials; ///< All are 0 unless some material has a shape.
    std::vector<std::string> its_warnings;
    const std::shared_ptr<const PieceMesh> its_pieces;
    const Regions its_regions;
  };

  /// With all that a solver keeps for it.
  double bytes_per_piece(int dim, const Element &element);
} // namespace SchwarzMG::internal
