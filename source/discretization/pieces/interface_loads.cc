#include "discretization/pieces/interface_loads.h"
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
    void add_surface(const PieceForms &forms, const int material, const InterfaceData &data,
                     Block &loads)
    {
      const PieceMesh &mesh = *forms.space.pieces();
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
      const std::vector<double> jumps =
                                  sample_in_pieces(mesh, forms.space.mesh.nodes, data.jump, places),
                                sources = sample_in_pieces(mesh, forms.space.mesh.nodes,
                                                           data.source, places);

      Index next = 0;
      for (const Index f : faces)
      {
        const InnerFace &face = mesh.inner_faces[f];
        forms.for_each_inner_stretch(
          f,
          [&, inside = inside_of(mesh, face)](const Index first,
                                              const std::vector<InnerPoint> &terms,
                                              const std::array<FaceTable, 2> &tables)
          {
            for (Index p = 0; p < length(terms); ++p, ++next)
            {
              const double jump = (1 - 2 * inside) * jumps[next] * tables[0].weights[p],
                           source = sources[next] * tables[0].weights[p] *
                                    forms.load_unit(face.pieces[0], face.rule.areas[first + p]);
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
  } // namespace

  Block interface_loads(const PieceForms &forms, const std::vector<InterfaceData> &data)
  {
    if (std::all_of(data.begin(), data.end(), std::mem_fn(&InterfaceData::is_zero)))
      return {};
    const PieceMesh &mesh = *forms.space.pieces();
    Block loads;
    forms.space.communicator().collectively(
      [&]
      {
        loads.reinit(length(mesh.pieces), mesh.n_modes());
        for (int m = 0; m < length(data); ++m)
          if (!data[m].is_zero())
            add_surface(forms, m + 1, data[m], loads);
      });
    mesh.halo.export_sums(loads[0], loads.stride());
    return loads;
  }
} // namespace SchwarzMG::internal
