#pragma once

#include "discretization/brick_mesh.h"
#include "discretization/space/axis.h"

namespace SchwarzMG::internal
{
  /**
   * The units in which the solver works, in terms of the user's. They keep float in range however
   * the problem is scaled. With a length per direction, a constant diagonal ν becomes 1.
   */
  struct Units
  {
    std::array<double, 3> length = {1, 1, 1};
    double reaction = 1; ///< Of λ and f.
    double depth = 1;    ///< Grid::depth()

    double volume() const { return depth * length[0] * length[1] * length[2]; }

    /// Of A and b.
    double matrix() const { return reaction * volume(); }

    /// Of α and of a flux density across direction `d`.
    double flux(const int d) const { return reaction * length[d]; }
  };

  /**
   * The DG space of one degree P on this rank's brick, in the solver's units.
   *
   * A function is a Lagrange polynomial of degree P per direction in each whole cell. The nodes are
   * also the quadrature points, so the mass matrix is the diagonal Mz⊗My⊗Mx. Each Axis holds the 1D
   * mass and stiffness matrices from which the operator, the smoother and the direct solver are all
   * built.
   */
  class Space
  {
  public:
    /**
     * `overlap` is the most node layers that a smoother on this space may take from a neighbour.
     * `penalty_scale` multiplies the mesh's penalty factor.
     */
    Space(const BrickMesh &mesh, const Units &units, const Element &element,
          const Index3 &overlap = {}, double penalty_scale = 1);

    const BrickMesh &mesh;
    const Units units;
    const int dim;
    const ReferenceCell reference;
    const Layout layout;
    const Usage usage;            ///< Of a field that is 0 in the solids.
    const std::vector<Axis> axes; ///< [dim]

    /// The diagonal of the 1D mass matrix at the own nodes.
    const std::array<std::vector<double>, 3> masses;

    const Boundary &boundary() const { return mesh.boundary; }

    const Domain &domain() const { return mesh.domain; }
    const UsedRows &used_rows() const { return mesh.used_rows; }
    const PieceMesh &pieces() const { return mesh.domain.pieces(); }

    /// The unknowns of each piece, and where those of an own one start in a field.
    Index n_modes() const { return pieces().n_modes(reference.element.degree); }
    Index piece_offset(const Index piece) const
    {
      return layout.piece_values.begin + piece * n_modes();
    }

    /// Those of the cell of a piece.
    Position half_widths(Index piece) const;

    /// The mass matrix of a piece is this times the identity.
    double piece_mass(Index piece) const;

    /// The volume of the whole cell of a piece.
    double cell_mass(Index piece) const;

    const Partition &partition() const { return mesh.partition; }
    const Communicator &communicator() const { return mesh.partition.communicator(); }

    /// The extent of the box: in one direction, and the largest.
    double extent(const int d) const { return mesh.grid.extent(d) / units.length[d]; }
    double longest_extent() const { return std::max({extent(0), extent(1), extent(dim - 1)}); }

    /// The number on its axis of the first own node.
    Index first_node(const int d) const
    {
      return partition().cells(d).begin * layout.nodes_per_cell[d];
    }

    /// Where a node of an axis lies in a field, counted from the first own one, which it may
    /// precede.
    Index position(const int d, const Index node) const
    {
      return partition().wraps(d) && layout.n_nodes[d] > 0 ? wrap(node, layout.n_nodes[d])
                                                           : node + layout.margin[d];
    }

    double n_unknowns() const
    {
      return static_cast<double>(product(mesh.grid.n_cells())) * product(layout.nodes_per_cell);
    }

    /**
     * Padding, margins, solids and the nodes of cut cells hold 0 in every field, so that sums and
     * updates may run over whole arrays. This aborts if they do not. It takes a pass, so it does
     * nothing unless the environment variable SCHWARZMG_ASSERTIONS is set, as it is in the tests.
     */
    template <typename Number>
    void assert_zeros(const Field<Number> &field, const char *name) const;

    /// Calls `visit(offset of the first own node, j, k)` for each own row.
    template <typename Visitor>
    void for_each_row(const Visitor &visit) const
    {
      layout.for_each_row({0, layout.n_rows()}, visit);
    }

    /// Calls `visit(offset, entry of the mass matrix)` for each own node.
    template <typename Visitor>
    void for_each_node(const Visitor &visit) const
    {
      for_each_row(
        [&](const Index offset, const Index j, const Index k)
        {
          const double mass = masses[1][j] * masses[2][k];
          for (Index i = 0; i < layout.n_nodes[0]; ++i)
            visit(offset + i, mass * masses[0][i]);
        });
    }
  };
} // namespace SchwarzMG::internal
