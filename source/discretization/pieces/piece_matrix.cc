#include "discretization/pieces/piece_matrix.h"

#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/piece_set_up.h"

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
              [&, nodes = &faces[0]](const BoundaryNode &node) mutable
              {
                if (node.number % per_face == 0)
                {
                  nodes = &faces[numbers.at(
                    {sheet.cells[node.number / per_face], 2 * sheet.d + sheet.side})];
                  nodes->reserve(per_face);
                }
                nodes->push_back({node.line, node.area * node.terms.value_load,
                                  node.area * node.terms.slope_load / node.half_width});
              });
        });
      return faces;
    }

  } // namespace

  PieceMatrix::PieceMatrix(const Space &space, const Coefficients<double> &coefficients,
                           std::shared_ptr<const PieceForms> its_forms)
    : forms(std::move(its_forms)), form(forms->of_level(space.reference.element.degree)),
      degree(std::min<Index>(space.reference.element.degree, space.pieces().degree)),
      n_modes(space.n_modes()), traces(forms->traces.at(degree)),
      to_face_modes(forms->traces.on_whole_face(space.reference.rule.points, degree)),
      to_face_nodes(to_face_modes.transposed())
  {
    const PieceMesh &mesh = space.pieces();
    std::vector<double> shares;
    space.communicator().collectively(
      [&]
      {
        face_nodes = coupled_nodes(space, coefficients);
        for (Index piece = 0; piece < mesh.n_own; ++piece)
          masses.push_back(reaction_mass(piece));
        for (const Coupling &coupling : mesh.couplings)
          shares.push_back(coupling.piece < mesh.n_own ? 0 : 1);
        remote_penalties.resize(mesh.n_own);
      });
    add_coupling_penalties(shares, remote_penalties);
    if (&space == &forms->space)
      space.communicator().collectively(
        [&]
        {
          diagonal.reinit(mesh.n_own, n_modes);
          for_each_in_parallel(mesh.n_own, 10 * n_modes * n_modes,
                               [&](const Index piece) { find_diagonal(piece); });
        });
  }

  void PieceMatrix::find_diagonal(const Index piece)
  {
    const Block block = diagonal_block(piece, 0);
    for (Index i = 0; i < n_modes; ++i)
      diagonal[piece][i] = block[i][i];
  }

  std::array<Block, 2> PieceMatrix::trace_factors(const Index face, const int side) const
  {
    const auto &[penalty, flux_weights] = form.weights[face];
    const Index number = forms->traces[face].matrices[side];
    std::array<Block, 2> factors = {traces.of_faces.values(number)};
    combine_rows(factors[1], n_modes, factors[0], traces.of_faces.fluxes(number),
                 [both = std::pair(penalty / 2, (2 * side - 1) * flux_weights[side])](Index)
                 { return both; });
    return factors;
  }

  Block PieceMatrix::link_block(const Index face) const
  {
    if (forms->link_numbers[face] >= 0)
      return form.links.get(forms->link_numbers[face]);
    const std::array<Block, 2> first = trace_factors(face, 0), second = trace_factors(face, 1);
    Block sum(n_modes, n_modes), link(n_modes, n_modes);
    add_transposed_product(sum, first[0], second[1]);
    add_transposed_product(sum, first[1], second[0]);
    link.add(-1, sum);
    return link;
  }

  Block PieceMatrix::diagonal_block(const Index piece, const double reaction) const
  {
    const PieceMesh &mesh = forms->space.pieces();
    Block block = form.diagonal.get(piece), half(n_modes, n_modes);
    for (auto [c, end] = mesh.couplings_of(piece); c < end; ++c)
      add_coupling_penalty(c, 1, block);
    block.mirror();
    if (!remote_penalties[piece].is_empty())
      block.add(1, remote_penalties[piece]);

    for (const auto &[face, side] : forms->sides[piece])
    {
      if (!mesh.inner_faces[face].d)
        continue;
      const auto [values, rest] = trace_factors(face, side);
      add_transposed_product(half, values, rest);

      // On a periodic axis of one cell a piece may be its own neighbour.
      if (side == 0 && mesh.inner_faces[face].pieces[1] == piece)
        half.add(1, link_block(face));
    }
    add_symmetrized(block, half);

    if (has_reaction_matrix(piece))
      block.add(reaction, forms->reaction_masses[piece]);
    for (Index i = 0; i < n_modes && !has_reaction_matrix(piece); ++i)
      block[i][i] += reaction * masses[piece];
    return block;
  }

  void PieceMatrix::add_reaction(const Index piece, const double reaction, const double *modes,
                                 double *row) const
  {
    if (!has_reaction_matrix(piece))
      return add_padded(row, reaction * masses[piece], modes, n_modes);
    const Block &mass = forms->reaction_masses[piece];
    for (Index i = 0; i < n_modes; ++i)
      row[i] += reaction * std::inner_product(modes, modes + n_modes, mass[i], 0.);
  }

  void PieceMatrix::add_coupling_penalty(const Index c, const double share, Block &sum) const
  {
    Block table = to_face_modes * traces.of_couplings.values(c);
    add_squares(sum, table,
                [&](const Index node) { return share * face_nodes[c][node].value_load; });
  }

  void PieceMatrix::add_coupling_penalties(const std::vector<double> &shares,
                                           std::vector<Block> &sums) const
  {
    const PieceMesh &mesh = forms->space.pieces();
    const Index size = n_modes * Block::padded(n_modes);
    Block of_ghosts; // Their penalties, one below the other.
    const auto add = [&](const Index piece, const double *entries)
    {
      if (entries[0] == 0)
        return;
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
                                 Block product(n_modes, n_modes);
                                 add_coupling_penalty(c, shares[c], product);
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
