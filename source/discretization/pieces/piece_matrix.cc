#include "discretization/pieces/piece_matrix.h"

#include "discretization/operator/boundary_nodes.h"

namespace SchwarzMG::internal
{
  namespace
  {
    std::vector<std::vector<PieceMatrix::FaceNode>>
    coupled_nodes(const Space &space, const Coefficients<double> &coefficients)
    {
      const PieceMesh &mesh = space.pieces();
      std::map<std::pair<Index3, int>, Index> numbers;
      for (const Coupling &coupling : mesh.couplings)
        numbers.emplace(std::pair(coupling.cell, coupling.face), length(numbers));

      std::vector<std::vector<PieceMatrix::FaceNode>> faces(mesh.couplings.size());
      const Index per_face = product(space.layout.nodes_per_cell) / space.reference.n;
      const std::optional<Coefficients<double>> whole = coefficients;
      space.boundary().for_each_sheet_in_parallel(
        [&](const Index s)
        {
          if (const Sheet &sheet = space.boundary().sheets()[s];
              space.boundary().part_of(sheet).kind == PartKind::cut)
            for_each_boundary_node(
              space, whole, s,
              [&](const BoundaryNode &node)
              {
                faces[numbers.at({sheet.cells[node.number / per_face], 2 * sheet.d + sheet.side})]
                  .push_back({node.line, node.area * node.terms.value_load,
                              node.area * node.terms.slope_load / node.half_width});
              });
        });
      return faces;
    }

    /// The nodes of each face of a whole cell, in the coordinates of the cell beyond it.
    std::array<std::vector<Position>, 6> points_beyond(const Space &space)
    {
      std::array<std::vector<Position>, 6> points;
      for (int face = 0; face < 2 * space.dim; ++face)
        for_each_index(with(space.layout.nodes_per_cell, face / 2, 1),
                       [&](const Index3 &node)
                       {
                         Position &xi = points[face].emplace_back();
                         for (int d = 0; d < space.dim; ++d)
                           xi[d] = d == face / 2 ? 1 - face % 2 * 2
                                                 : space.reference.rule.points[node[d]];
                       });
      return points;
    }
  } // namespace

  PieceMatrix::PieceMatrix(const Space &space, const Coefficients<double> &coefficients,
                           std::shared_ptr<const PieceForms> its_forms)
    : forms(std::move(its_forms)), n_modes(space.n_modes())
  {
    const PieceMesh &mesh = space.pieces();
    const PieceForm &form = forms->of_level(space.reference.element.degree);
    space.communicator().collectively(
      [&]
      {
        face_nodes = coupled_nodes(space, coefficients);
        const std::array<std::vector<Position>, 6> points = points_beyond(space);
        std::get<0>(face_values) = {length(face_nodes), length(points[0]), n_modes};
        std::get<1>(face_values) = {length(face_nodes), length(points[0]), n_modes};
        diagonal.resize(mesh.n_own);
        for_each_in_parallel(mesh.n_own, n_modes * n_modes,
                             [&](const Index piece)
                             { diagonal[piece] = form.diagonal.get(piece); });

        for_each_in_parallel(length(face_nodes), 10 * n_modes * length(points[0]),
                             [&](const Index c)
                             {
                               Block table;
                               const Coupling &coupling = mesh.couplings[c];
                               mesh.pieces[coupling.piece].basis.tabulate(
                                 points[coupling.face].data(), nullptr, length(points[0]), table);
                               table = table.leading(table.n_rows(), n_modes);
                               std::get<0>(face_values).set(c, table);
                               std::get<1>(face_values).set(c, table);
                             });
        for (const Block &mass : forms->reaction_masses)
          reaction_masses.push_back(mass.leading(n_modes, n_modes));
      });
    add_coupling_penalties(std::vector(face_nodes.size(), 1.), diagonal);

    links.resize(mesh.n_own);
    for (Index f = 0; f < length(mesh.inner_faces); ++f)
      for (int side = 0; side < 2; ++side)
        if (const std::array<Index, 2> &ends = mesh.inner_faces[f].pieces;
            ends[side] < mesh.n_own && ends[0] != ends[1])
          links[ends[side]].push_back({ends[1 - side], f, side == 1});
  }

  Block PieceMatrix::diagonal_block(const Index piece, const double reaction) const
  {
    Block block = diagonal[piece];
    if (!reaction_masses.empty())
      block.add(reaction, reaction_masses[piece]);
    const double mass = forms->space.piece_mass(piece);
    for (Index i = 0; i < block.n_rows() && reaction_masses.empty(); ++i)
      block[i][i] += reaction * mass;
    return block;
  }

  void PieceMatrix::add_coupling_penalties(const std::vector<double> &shares,
                                           std::vector<Block> &sums) const
  {
    const PieceMesh &mesh = forms->space.pieces();
    const Index size = n_modes * Block::padded(n_modes);
    Block of_ghosts; // Their penalties, one below the other.
    const auto add = [&](const Index piece, const double *entries)
    {
      if (piece < mesh.n_own && sums[piece].is_empty())
        sums[piece].reinit(n_modes, n_modes);
      double *sum = piece < mesh.n_own ? sums[piece][0] : of_ghosts[(piece - mesh.n_own) * n_modes];
      std::transform(entries, entries + size, sum, sum, std::plus<>());
    };
    forms->space.communicator().collectively(
      [&]
      {
        of_ghosts.reinit((length(mesh.pieces) - mesh.n_own) * n_modes, n_modes);
        mesh.for_each_coupling(10 * size,
                               [&](const Index c)
                               {
                                 if (shares[c] == 0)
                                   return;
                                 Block table = std::get<1>(face_values).get(c),
                                       product(n_modes, n_modes);
                                 add_squares(product, table,
                                             [&](const Index node) {
                                               return shares[c] * face_nodes[c][node].value_load;
                                             });
                                 product.mirror();
                                 add(mesh.couplings[c].piece, product[0]);
                               });
      });
    mesh.halo.send_to_originals<double>(
      size, [&](const Index ghost) { return of_ghosts[(ghost - mesh.n_own) * n_modes]; },
      [&](const Range &own, const double *penalties)
      {
        for (Index i = 0; i < own.size(); ++i)
          add(own.begin + i, penalties + i * size);
      });
  }

  void add_piece_matrix(const Space &space, const std::array<const double *, 3> &nu,
                        const double *reaction, Coefficients<double> &coefficients)
  {
    if (!space.pieces().is_empty())
      coefficients.pieces = std::make_shared<const PieceMatrix>(
        space, coefficients, std::make_shared<const PieceForms>(space, nu, reaction));
  }
} // namespace SchwarzMG::internal
