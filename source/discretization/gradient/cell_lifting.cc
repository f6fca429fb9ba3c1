#include "discretization/gradient/cell_lifting.h"

#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  namespace
  {
    LiftingTerms lifting_terms(const Space &space,
                               const std::optional<Coefficients<double>> &coefficients,
                               SharedField<double> nu, const int d)
    {
      LiftingTerms result{{space, d}, {}, {}, std::move(nu)};
      result.shares =
        result.tiles.of_terms(coefficients, [&](const Index f, const FaceTerms &terms)
                              { return space.axes[d].face_weight(f) * terms.nu / 2; });
      result.corrections =
        trace_corrections(result.tiles, coefficients, result.nu.get(), result.shares);
      return result;
    }
  } // namespace

  CellLifting::CellLifting(const Space &space,
                           const std::optional<Coefficients<double>> &coefficients,
                           SharedField<double> nu, const int d)
    : terms(lifting_terms(space, coefficients, std::move(nu), d)), space(space),
      coefficients(coefficients), d(d), tiles(terms.tiles),
      passes(dispatch_width([&](const auto width)
                            { return lifting_passes<width()>(space.reference.n); })),
      fixed_nodes(space.boundary().sheets().size()), faces(tiles.make_faces())
  {
    const Boundary &boundary = space.boundary();
    for (Index s = 0; s < length(fixed_nodes); ++s)
      if (const BoundaryPart &part = boundary.part_of(boundary.sheets()[s]);
          boundary.sheets()[s].d == d && part.takes_data() && part.type != WallType::neumann)
        for_each_boundary_node(space, coefficients, s,
                               [&, unit = part.type == WallType::dirichlet
                                            ? 1
                                            : space.units.flux(d)](const BoundaryNode &node) {
                                 fixed_nodes[s].push_back(
                                   {tiles.face(node.face), node.terms.slope_load / node.nu / unit});
                               });
  }

  template <typename Visitor>
  void CellLifting::for_each_coupling(const Visitor &visit)
  {
    const Index3 &n = space.layout.nodes_per_cell;
    for (Index c = 0; c < length(space.pieces().couplings); ++c)
      if (const Coupling &coupling = space.pieces().couplings[c]; coupling.face / 2 == d)
      {
        places.clear();
        for_each_index(with(n, d, 1),
                       [&](Index3 node)
                       {
                         for (int e = 0; e < 3; ++e)
                           node[e] += coupling.cell[e] * n[e];
                         places.push_back(
                           tiles.face(with(node, d, coupling.cell[d] + coupling.face % 2)));
                       });
        on_coupling.assign(places.size(), 0.);
        visit(c, coupling.face % 2 * 2 - 1, coupling.piece);
      }
  }

  template <typename Visitor>
  void CellLifting::for_each_end(const Visitor &visit) const
  {
    for (Index line = 0; line < tiles.n_lines; ++line)
      for (int side = 0; side < 2; ++side)
        if (terms.shares[side * tiles.n_cells * tiles.n_lines + line] != 0)
          visit(line, side * (tiles.n_cells - 1), side);
  }

  void CellLifting::add_load(const Field<double> &flux, Field<double> &b, Block &modes,
                             DataFluxes &fluxes)
  {
    passes.add_load(terms, flux, &b, faces);
    tiles.complete(faces);
    for_each_end(
      [&](const Index line, const Index cell, const int side)
      {
        const double inflow =
          (1 - 2 * side) * tiles.areas[line] * faces[(cell + side) * tiles.n_lines + line];
        for (const Index q : tiles.end_nodes)
          b[tiles.offset(line, cell, q)] += space.reference.value(side, q) * inflow;
      });

    for (Index s = 0; s < length(fixed_nodes); ++s)
    {
      const Sheet &sheet = space.boundary().sheets()[s];
      for (const FixedNode &node : fixed_nodes[s])
        fluxes[sheet.part] -= (2 * sheet.side - 1) * area(node.face) * faces[node.face];
    }
    for_each_coupling(
      [&](const Index c, const double sign, const Index piece)
      {
        for (Index i = 0; i < length(places); ++i)
          on_coupling[i] = sign * area(places[i]) * faces[places[i]];
        coefficients->pieces->add_face_loads<double>(c, on_coupling.data(), modes[piece]);
      });
  }

  void CellLifting::lift(const Index line, const Index cell, const int side, const double jump,
                         Field<double> &flux) const
  {
    const Index lower = cell * tiles.n_lines + line;
    for (const Index q : tiles.end_nodes)
    {
      double factor = space.reference.value(side, q) * terms.shares[lower + side * tiles.n_lines];
      for (const auto &[pattern, factors] : terms.corrections)
        factor += pattern[q] * factors[side][lower];
      flux[tiles.offset(line, cell, q)] +=
        tiles.inverse_masses[cell * space.reference.n + q] * factor * jump;
    }
  }

  const FaceValues &CellLifting::subtract(const Field<double> &u, const Block &modes,
                                          const GivenJumps &given, Field<double> *flux)
  {
    passes.subtract(terms, u, flux, faces);
    tiles.complete(faces);
    const auto add_jump = [&](const Index face, const double more)
    {
      faces[face] += more;
      if (const Index above = face / tiles.n_lines; flux != nullptr && above % tiles.n_cells != 0)
        for (int side = 0; side < 2; ++side)
          lift(face % tiles.n_lines, above - side, side, more, *flux);
    };

    const auto period_at = [&](const Index own_face)
    { return tiles.on_axis(own_face) % space.axes[d].n_cells() == 0 ? given.periods[d] : 0.; };
    for (const Index f : {Index(0), tiles.n_cells})
      for (Index i = f * tiles.n_lines; i < (f + 1) * tiles.n_lines && period_at(f) != 0; ++i)
        faces[i] -= given.periods[d];
    for (Index s = 0; s < length(fixed_nodes); ++s)
    {
      const Sheet &sheet = space.boundary().sheets()[s];
      const std::vector<double> &g = given.on_sheets[s];
      const double period = period_at(sheet.layer() + sheet.side);
      const bool is_open = space.boundary().part_of(sheet).role == WallRole::open;
      for (Index i = 0; i < length(fixed_nodes[s]) && (is_open || period != 0 || !g.empty()); ++i)
      {
        const auto [face, u_per_g] = fixed_nodes[s][i];
        const double value = g.empty() ? 0 : u_per_g * g[i];
        add_jump(face, is_open ? -faces[face] : period - (2 * sheet.side - 1) * value);
      }
    }
    for_each_coupling(
      [&](const Index c, const double sign, const Index piece)
      {
        coefficients->pieces->find_face_values<double>(c, modes[piece], on_coupling);
        for (Index i = 0; i < length(places); ++i)
          add_jump(places[i], -sign * on_coupling[i]);
      });
    if (flux != nullptr)
      for_each_end([&](const Index line, const Index cell, const int side)
                   { lift(line, cell, side, faces[(cell + side) * tiles.n_lines + line], *flux); });
    return faces;
  }
} // namespace SchwarzMG::internal
