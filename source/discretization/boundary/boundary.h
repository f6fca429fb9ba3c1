#pragma once

#include "discretization/boundary/carving.h"
#include "discretization/boundary/regions.h"

namespace SchwarzMG::internal
{
  /// The own cell faces of one part that lie in one plane and look the same way.
  struct Sheet
  {
    int part;
    int d;
    int side;                  ///< Of the open cells.
    std::vector<Index3> cells; ///< The open cells, counted from the brick's first.

    Index layer() const { return cells[0][d]; }
  };

  /// Values on the sheets of a Boundary, as [sheet][face][node]. A constant has one entry.
  using SheetValues = std::vector<std::vector<double>>;

  /// Where the domain ends, as this rank sees it. It does not depend on the degree.
  class Boundary
  {
  public:
    /// Solids that `given` lacks are read from the geometry. Throws InvalidInput if a patch or a
    /// body selects nothing. Collective.
    Boundary(const Grid &grid, const Partition &partition, const Geometry &geometry,
             const Element &element, const Contents &given = {},
             const PieceMesh *earlier = nullptr);

    const Contents contents;

    /// As Geometry::parts(), and with shapes the cut cells after them.
    const std::vector<BoundaryPart> parts;

    /// Whether any cell may be other than whole and open.
    bool has_solids() const { return !solid_numbers.empty() || pieces() != nullptr; }

    bool has_open_walls() const
    {
      return std::any_of(parts.begin(), parts.end(),
                         [](const BoundaryPart &part) { return part.role == WallRole::open; });
    }

    /// Whether it is whole and open. For an own cell or a neighbour of one.
    bool is_open(const Index3 &cell) const { return *carving.solids[cell] == 0; }

    /// The number of a cell's solid, or 0 if it is open or cut.
    int solid_number(const Index3 &cell) const
    {
      return is_open(cell) || *carving.solids[cell] > length(solid_numbers)
               ? 0
               : solid_numbers[*carving.solids[cell] - 1];
    }

    /// Null unless some rank has a cut cell.
    const PieceMesh *pieces() const { return carving.pieces.get(); }
    const std::shared_ptr<const PieceMesh> &shared_pieces() const { return carving.pieces; }

    /// The part that each outer face of the pieces belongs to.
    const std::vector<int> &piece_parts() const { return parts_of_faces; }

    /// The unknowns of the own pieces on a level of this degree.
    Index n_piece_values(const Index degree) const
    {
      return pieces() == nullptr ? 0 : pieces()->n_own * pieces()->n_modes(degree);
    }

    /// The material of each whole cell, if some material has a shape.
    const BodyMap &material_cells() const { return carving.materials.map; }

    /// About the solids and the shapes.
    const std::vector<std::string> &warnings() const { return carving.warnings; }

    /// α on the sheets at the images of `xi`, in the user's units. Collective.
    SheetValues sample_robin(const std::vector<double> &xi) const;

    const Regions &regions() const { return its_regions; }

    /// Calls `visit(offset, first node, count, region)` for each run of open nodes along x.
    template <typename Visitor>
    void for_each_open_run(const Layout &layout, const Visitor &visit) const
    {
      for_each_open_run(layout, {0, layout.n_rows()}, visit);
    }

    /// The same in some of the Layout::n_rows().
    template <typename Visitor>
    void for_each_open_run(const Layout &layout, const Range &rows, const Visitor &visit) const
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

    /// The runs of cells in y that a pass visits in a layer. Their rows are all that have an open
    /// cell, or simply all if that leaves out few.
    const std::vector<Range> &rows_in_use(const Index z_cell) const { return used_rows[z_cell]; }

    /// Calls `visit(cells in y)` for the blocks of a layout that cover those among `y_cells`.
    template <typename Visitor>
    void for_each_block(const Layout &layout, const Index z_cell, const Range &y_cells,
                        const Visitor &visit) const
    {
      for (const Range &used : rows_in_use(z_cell))
        for (Index first = std::max(used.begin, y_cells.begin),
                   end = std::min(used.end, y_cells.end);
             first < end; first += layout.cells_per_block)
          visit(Range{first, std::min(first + layout.cells_per_block, end)});
    }

    /// The entries of those rows, and of the pieces.
    Usage usage(const Layout &layout) const;

    /// Boxes of own cells that span the brick in x, and have about as many of those rows each.
    std::vector<IndexBox> shares_of_threads(const Layout &layout) const;

    /// Sets a field to 0 at the nodes of solid and cut cells.
    void clear_solids(const Layout &layout, Field<double> &field) const;

    /// Whether it is that of a box with one constant condition per wall.
    bool is_plain() const { return plain; }

    /// Whether a part has a face on some rank.
    bool has_faces(const Index part) const { return n_faces[part] > 0; }

    const std::vector<Sheet> &sheets() const { return own_sheets; }

    /// Calls `visit(number)`. Two sheets may have a cell in common, but no face.
    void for_each_sheet_in_parallel(const std::function<void(Index)> &visit) const;

    const BoundaryPart &part_of(const Sheet &sheet) const { return parts[sheet.part]; }

    /**
     * A function at the images of `xi` on the faces of a sheet, as [face][node]. It is read on the
     * plane itself, and just inside each face. On a solid, nodal values are those of its own cells.
     */
    std::vector<double> sample(const Sheet &sheet, const Sampler &function,
                               const std::vector<double> &xi) const;

    /// The same, but with the nodal values of the open cells, and unchecked.
    std::vector<double> sample_open_side(const Sheet &sheet, const Sampler &function,
                                         const std::vector<double> &xi) const;

  private:
    /// Reads the function at the coordinate `across` in the sheet's direction.
    std::vector<double> sample_at(const Sheet &sheet, double across, const Sampler &function,
                                  const std::vector<double> &xi, bool checks) const;

    /// Adds a face to the sheet of its part in the plane that is being gone through.
    void add_face(std::vector<Index> &sheet_of_part, int part, int face, const Index3 &cell);

    std::vector<std::vector<Range>> find_used_rows() const;
    void find_faces(const Geometry &geometry, int face, std::vector<double> &patch_sizes);
    void find_piece_parts(const Geometry &geometry, std::vector<double> &patch_sizes);

    const Grid &grid;
    const Partition &partition;
    const Carving carving;
    const bool plain;
    std::vector<int> parts_of_faces;
    std::vector<int> solid_numbers;
    Regions its_regions;
    std::vector<std::vector<Range>> used_rows = find_used_rows();
    std::vector<Sheet> own_sheets;
    std::vector<double> n_faces; ///< [part]
  };
} // namespace SchwarzMG::internal
