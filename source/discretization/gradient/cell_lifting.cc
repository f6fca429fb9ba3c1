#include "discretization/gradient/cell_lifting.h"

#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  CellLifting::CellLifting(const Space &space,
                           const std::optional<Coefficients<double>> &coefficients, const int d)
    : tiles(space, d),
      shares(tiles.of_terms(coefficients, [&](const Index f, const FaceTerms &terms)
                            { return space.axes[d].face_weight(f) * terms.nu / 2; })),
      space(space), coefficients(coefficients), d(d),
      corrections(trace_corrections(tiles, coefficients, shares)),
      fixed_nodes(space.boundary().sheets().size()),
      derivative(space.reference.n, space.reference.n), in(tiles.make_block()), out(in),
      rows(3, in.n_columns()), faces(tiles.make_faces())
  {
    for (Index q = 0; q < space.reference.n; ++q)
      for (Index i = 0; i < space.reference.n; ++i)
        derivative[q][i] = space.reference.derivative(q, i);
    transposed = derivative.transposed();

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
    for (Index c = 0; space.pieces() != nullptr && c < length(space.pieces()->couplings); ++c)
      if (const Coupling &coupling = space.pieces()->couplings[c]; coupling.face / 2 == d)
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

  void CellLifting::add_to_means(const LineTiles::Tile &tile)
  {
    const ReferenceCell &reference = space.reference;
    const Index count = tile.count;
    double *lower = &faces[tiles.face(tile, 0)], *upper = &faces[tiles.face(tile, 1)],
           *slope = rows[0];
    const double *lower_share = &shares[tiles.face(tile, 0)],
                 *upper_share = &shares[tiles.face(tile, 1)];
    for (const Index q : tiles.end_nodes)
    {
      tiles.read_nu(tile, coefficients, q, slope);
      const double *flux = in[q], below = reference.value(0, q), above = reference.value(1, q);
#pragma omp simd
      for (Index l = 0; l < count; ++l)
      {
        slope[l] = (slope[l] > 0 ? flux[l] : 0.) / (slope[l] > 0 ? slope[l] : 1.);
        lower[l] += below * lower_share[l] * slope[l];
        upper[l] += above * upper_share[l] * slope[l];
      }
      for (const auto &[pattern, factors] : corrections)
        for (Index l = 0, first = tiles.face(tile, 0); l < count; ++l)
        {
          lower[l] += pattern[q] * factors[0][first + l] * slope[l];
          upper[l] += pattern[q] * factors[1][first + l] * slope[l];
        }
    }
  }

  void CellLifting::add_load(const Field<double> &flux, Field<double> &b, Block &modes,
                             DataFluxes &fluxes)
  {
    const ReferenceCell &reference = space.reference;
    std::fill(faces.begin(), faces.end(), 0.);
    tiles.for_each(
      [&](const LineTiles::Tile &tile)
      {
        for (Index q = 0; q < reference.n; ++q)
          tiles.read(tile, flux, q, in[q]);
        add_to_means(tile);
        for (Index q = 0; q < reference.n; ++q)
        {
          const double weight = reference.rule.weights[q] *
                                space.axes[d].weight(tiles.on_axis(tile.cell) * reference.n + q);
          std::transform(in[q], in[q] + tile.count, &tiles.areas[tile.line], in[q],
                         [weight](const double f, const double area) { return weight * area * f; });
        }
        out.reinit(in.n_rows(), in.n_columns());
        add_product(out, transposed, in);
        for (Index q = 0; q < reference.n; ++q)
          tiles.add(tile, q, b, [row = out[q]](const Index l) { return row[l]; });
      });

    tiles.complete(faces);
    tiles.for_each(
      [&](const LineTiles::Tile &tile)
      {
        for (const Index q : tiles.end_nodes)
          tiles.add(tile, q, b,
                    [area = &tiles.areas[tile.line], lower = &faces[tiles.face(tile, 0)],
                     upper = &faces[tiles.face(tile, 1)], below = reference.value(0, q),
                     above = reference.value(1, q)](const Index l)
                    { return area[l] * (below * lower[l] - above * upper[l]); });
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
        std::get<PackedBlocks<double>>(coefficients->pieces->face_values)
          .Tvmult_add(c, modes[piece], on_coupling.data());
      });
  }

  const FaceValues &CellLifting::jumps(const Field<double> &u, const Block &modes,
                                       const GivenJumps &given)
  {
    std::fill(faces.begin(), faces.end(), 0.);
    tiles.for_each(
      [&](const LineTiles::Tile &tile)
      {
        double *lower = &faces[tiles.face(tile, 0)], *upper = &faces[tiles.face(tile, 1)];
        for (const Index q : tiles.end_nodes)
        {
          tiles.read(tile, u, q, in[0]);
          const double *values = in[0], below = space.reference.value(0, q),
                       above = space.reference.value(1, q);
          const Index count = tile.count;
#pragma omp simd
          for (Index l = 0; l < count; ++l)
          {
            lower[l] -= below * values[l];
            upper[l] += above * values[l];
          }
        }
      });
    tiles.complete(faces);

    const auto period_at = [&](const Index own_face)
    { return tiles.on_axis(own_face) % space.axes[d].n_cells() == 0 ? given.periods[d] : 0.; };
    for (const Index f : {Index(0), tiles.n_cells})
      for (Index i = f * tiles.n_lines; i < (f + 1) * tiles.n_lines && period_at(f) != 0; ++i)
        faces[i] -= given.periods[d];
    for (Index s = 0; s < length(fixed_nodes); ++s)
    {
      const Sheet &sheet = space.boundary().sheets()[s];
      const std::vector<double> &g = given.on_sheets[s];
      const double period = period_at(sheet.bounds[d].begin + sheet.side);
      const bool is_open = space.boundary().part_of(sheet).role == WallRole::open;
      for (Index i = 0; i < length(fixed_nodes[s]) && (is_open || period != 0 || !g.empty()); ++i)
      {
        const auto [face, u_per_g] = fixed_nodes[s][i];
        const double value = g.empty() ? 0 : u_per_g * g[i];
        faces[face] = is_open ? 0 : faces[face] + period - (2 * sheet.side - 1) * value;
      }
    }
    for_each_coupling(
      [&](const Index c, const double sign, const Index piece)
      {
        std::get<PackedBlocks<double>>(coefficients->pieces->face_values)
          .vmult_add(c, on_coupling.data(), modes[piece]);
        for (Index i = 0; i < length(places); ++i)
          faces[places[i]] -= sign * on_coupling[i];
      });
    return faces;
  }

  const Block &CellLifting::slopes(const LineTiles::Tile &tile, const Field<double> &u)
  {
    tiles.read_changes(tile, u, in);
    out.reinit(in.n_rows(), in.n_columns());
    add_product(out, derivative, in);
    return out;
  }

  void CellLifting::subtract(const Field<double> &u, const Block &modes, const GivenJumps &given,
                             Field<double> &flux)
  {
    const ReferenceCell &reference = space.reference;
    jumps(u, modes, given);
    tiles.for_each(
      [&](const LineTiles::Tile &tile)
      {
        slopes(tile, u);
        const Index first = tiles.face(tile, 0), last = tiles.face(tile, 1);
        double *lower = rows[0], *upper = rows[1], *nu = rows[2];
        std::transform(&faces[first], &faces[first] + tile.count, &shares[first], lower,
                       std::multiplies<>());
        std::transform(&faces[last], &faces[last] + tile.count, &shares[last], upper,
                       std::multiplies<>());
        const double scale = 2 / space.axes[d].widths[tiles.on_axis(tile.cell)];
        for (Index q = 0; q < reference.n; ++q)
        {
          // A node on the axis of revolution has no mass, and the axis no jump.
          const double mass = space.masses[d][tile.cell * reference.n + q],
                       per_mass = mass > 0 ? 1 / mass : 0;
          tiles.read_nu(tile, coefficients, q, nu);
          tiles.add(tile, q, flux,
                    [=, slope = out[q], below = per_mass * reference.value(0, q),
                     above = per_mass * reference.value(1, q)](const Index l)
                    { return below * lower[l] + above * upper[l] - scale * nu[l] * slope[l]; });
          for (const TraceCorrection &term : corrections)
            tiles.add(tile, q, flux,
                      [&, weight = per_mass * term.pattern[q]](const Index l)
                      {
                        return weight * (term.factors[0][first + l] * faces[first + l] +
                                         term.factors[1][first + l] * faces[last + l]);
                      });
        }
      });
  }
} // namespace SchwarzMG::internal
