#include "discretization/piece_loads/interface_loads.h"

#include "discretization/sampling/piece_sampling.h"

#include <deque>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The side of a face that lies in the material whose surface it is.
    int inside_of(const PieceMesh &mesh, const InnerFace &face)
    {
      return mesh.pieces[face.pieces[0]].material == mesh.owner(face) ? 0 : 1;
    }

    /// The data are read in the material's own piece, so the rank that has that one loads both
    /// sides.
    void sample_surface(const BrickMesh &bricks, const int material, const Loads &data,
                        InnerData &result)
    {
      const PieceMesh &mesh = bricks.domain.pieces();
      std::vector<Index> faces;
      std::deque<std::vector<Position>> points;
      std::vector<PiecePoints> places;
      for (Index f = 0; f < length(mesh.inner_faces); ++f)
      {
        const InnerFace &face = mesh.inner_faces[f];
        if (const int inside = inside_of(mesh, face);
            mesh.owner(face) == material && face.pieces[inside] < mesh.n_own)
        {
          faces.push_back(f);
          places.push_back(
            {face.pieces[inside], &points.emplace_back(face.seen_from(inside).points)});
        }
      }
      const std::vector<double> jumps = sample_in_pieces(mesh, bricks.nodes,
                                                         data.jumps[material - 1], places),
                                sources = sample_in_pieces(
                                  mesh, bricks.nodes, data.surface_sources[material - 1], places);
      Index next = 0;
      for (const Index f : faces)
        for (Index p = 0; p < mesh.inner_faces[f].rule.size(); ++p, ++next)
        {
          result.jumps[f].push_back((1 - 2 * inside_of(mesh, mesh.inner_faces[f])) * jumps[next]);
          result.sources[f].push_back(sources[next]);
        }
    }
  } // namespace

  InnerData::InnerData(const BrickMesh &mesh, const Loads &loads, const Position &periods)
    : jumps(mesh.domain.pieces().inner_faces.size()), sources(jumps)
  {
    const Index n_materials =
      std::max(length(loads.jumps.given), length(loads.surface_sources.given));
    for (int m = 0; m < n_materials; ++m)
      if (!loads.jumps[m].is_zero() || !loads.surface_sources[m].is_zero())
        sample_surface(mesh, m + 1, loads, *this);

    const PieceMesh &pieces = mesh.domain.pieces();
    for (Index f = 0; f < length(jumps); ++f)
      if (const auto &[ends, d, rule] = pieces.inner_faces[f];
          d && periods[*d] != 0 && ends[0] < pieces.n_own &&
          pieces.on_whole_axes(pieces.pieces[ends[0]].cell)[*d] == mesh.grid.n_cells()[*d] - 1)
      {
        jumps[f].resize(rule.size());
        sources[f].resize(rule.size());
        for (double &jump : jumps[f])
          jump += periods[*d];
      }
  }

  void add_inner_loads(const PieceForms &forms, const InnerData &data, Block &loads)
  {
    for (Index f = 0; f < length(data.jumps); ++f)
    {
      if (data.jumps[f].empty())
        continue;
      const InnerFace &face = forms.space.pieces().inner_faces[f];
      const SurfaceRule rule = face.rule.full();
      forms.for_each_inner_stretch(
        f,
        [&](const Index first, const std::vector<InnerPoint> &terms,
            const std::array<FaceTable, 2> &tables)
        {
          for (Index p = 0; p < length(terms); ++p)
          {
            const double jump = data.jumps[f][first + p] * tables[0].weights[p],
                         source = data.sources[f][first + p] * tables[0].weights[p] *
                                  forms.load_unit(face.pieces[0], rule.areas[first + p]) /
                                  forms.ties.easings[f];
            for (int side = 0; side < 2; ++side)
            {
              const double of_value = (1 - 2 * side) * jump * terms[p].penalty +
                                      source * terms[p].shares[1 - side],
                           of_flux = jump * terms[p].shares[side];
              double *load = loads[face.pieces[side]];
              for (Index i = 0; i < loads.n_columns(); ++i)
                load[i] +=
                  of_value * tables[side].values[p][i] - of_flux * tables[side].fluxes[p][i];
            }
          }
        });
    }
  }

  Block interface_loads(const PieceForms &forms, const Loads &data)
  {
    if (!data.has_surface_data())
      return {};
    const PieceMesh &mesh = forms.space.pieces();
    Block loads;
    forms.space.communicator().collectively(
      [&]
      {
        loads.reinit(length(mesh.pieces), mesh.n_modes());
        add_inner_loads(forms, InnerData(forms.space.mesh, data, {}), loads);
      });
    mesh.halo.export_sums(loads[0], loads.stride());
    return loads;
  }
} // namespace SchwarzMG::internal
