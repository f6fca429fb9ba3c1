#include "discretization/piece_loads/tie_loads.h"

#include "discretization/piece_loads/interface_loads.h"
#include "discretization/piece_loads/piece_loads.h"
#include "discretization/pieces/cluster_inverses.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Those of the Neumann parts alone, if some rank has any. Collective.
    std::optional<SheetValues> neumann_data(const Space &space, SheetValues g)
    {
      const Boundary &boundary = space.boundary();
      double n_values = 0;
      for (Index face = 0; face < length(g); ++face)
      {
        if (boundary.parts[boundary.piece_parts()[face]].type != WallType::neumann)
          g[face].clear();
        n_values += static_cast<double>(g[face].size());
      }
      return space.communicator().max(n_values) > 0 ? std::optional(g) : std::nullopt;
    }

    /// Sets the jumps that would undo those of a function on the eased faces.
    void oppose_jumps(const PieceForms &forms, const Block &modes, InnerData &data)
    {
      const PieceMesh &mesh = forms.space.pieces();
      for (Index f = 0; f < length(mesh.inner_faces); ++f)
      {
        const InnerFace &face = mesh.inner_faces[f];
        if (forms.ties.easings[f] == 1 || face.pieces[0] >= mesh.n_own)
          continue;
        const auto values_on = [&](const int side)
        {
          const Index piece = face.pieces[side];
          return mesh.pieces[piece].basis.evaluate(modes[piece], face.seen_from(side).points);
        };
        std::vector<double> &jumps = data.jumps[f] = values_on(1);
        std::transform(jumps.begin(), jumps.end(), values_on(0).begin(), jumps.begin(),
                       std::minus<>());
        data.sources[f].resize(jumps.size());
      }
    }
  } // namespace

  void add_tie_loads(const PieceMatrix &matrix, const SheetValues &g, Block &loads)
  {
    // Each leaves the share of the flux that the other faces take, which is 10⁻⁷ of it.
    constexpr int n_rounds = 2;
    const PieceForms &forms = *matrix.forms;
    const Space &space = forms.space;
    const std::optional<SheetValues> neumann =
      forms.ties.has_easing ? neumann_data(space, g) : std::nullopt;
    if (!neumann)
      return;
    const PieceMesh &mesh = space.pieces();
    const PieceClusters &clusters = forms.clusters;
    const Index n = matrix.n_modes;
    ClusterInverses<double> inverses(
      matrix, clusters, [&](const Index piece) { return matrix.diagonal_block(piece, 0); });
    Field<double> given;
    Block found, modes, more;
    space.communicator().collectively(
      [&]
      {
        given = Field<double>(space.layout.size);
        DataFluxes unused(space.boundary().parts.size());
        add_outer_loads(forms, *neumann, given, unused);
        modes = found = Block(length(mesh.pieces), n);
      });

    const auto load = [&](const Index cluster, Block &rows)
    {
      const Range &members = clusters.clusters[cluster].members;
      for (Index m = members.begin; m < members.end; ++m)
      {
        const Index piece = clusters.pieces[m];
        std::transform(found[piece], found[piece] + n, &given[space.piece_offset(piece)],
                       rows[piece], std::plus<>());
      }
    };
    for (int round = 0; round < n_rounds; ++round)
    {
      for (Index colour = 0; colour < length(clusters.colours); ++colour)
        inverses.solve(colour, n * n, load, [](Index) {});
      for (Index piece = 0; piece < mesh.n_own; ++piece)
        std::copy_n(inverses.solution(piece), n, modes[piece]);
      mesh.halo.import(modes[0], modes.stride());
      space.communicator().collectively(
        [&]
        {
          InnerData jumps(space.mesh, {}, {});
          oppose_jumps(forms, modes, jumps);
          more.reinit(modes.n_rows(), n);
          add_inner_loads(forms, jumps, more);
        });
      mesh.halo.export_sums(more[0], more.stride());
      found.add(1, more);
    }
    if (!loads.is_empty())
      found.add(1, loads);
    loads = std::move(found);
  }
} // namespace SchwarzMG::internal
