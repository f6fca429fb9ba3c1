#include "discretization/pieces/piece_loads.h"

#include "discretization/pieces/piece_operator.h"
#include "discretization/sampling/piece_sampling.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Beyond this multiple of a whole cell's penalty, round-off would cost a flux over 10⁻¹⁰.
    constexpr double sliver_stiffness = 1e5;

    /// The fluxes through the outer faces of each own piece.
    class FluxSums
    {
    public:
      FluxSums(const PieceForms &forms, DataFluxes &fluxes)
        : forms(forms), fluxes(fluxes), of_slivers(forms.dirichlet_holds.size())
      {
      }

      bool is_sliver(const Index piece) const
      {
        return forms.dirichlet_holds[piece] > sliver_stiffness * forms.usual_stiffness(piece);
      }

      /// `term(face, number, point, values, slopes)` is the flux at a point. It runs in parallel.
      template <typename Filter, typename Term>
      void add_faces(const Filter &counts, const Term &term)
      {
        const std::vector<OuterFace> &faces = forms.space.pieces()->outer_faces;
        std::vector<long double> of_faces(faces.size());
        run_tasks(length(faces), cost_of_piece,
                  [&](const Index f)
                  {
                    long double flux = 0;
                    if (counts(f))
                      forms.for_each_point(f, [&](const Index p, const OuterPoint &point,
                                                  const double *values, const double *slopes)
                                           { flux += term(f, p, point, values, slopes); });
                    of_faces[f] = flux;
                  });
        for (Index f = 0; f < length(faces); ++f)
        {
          fluxes[forms.space.boundary().piece_parts()[f]] += of_faces[f];
          add_inside(faces[f].piece, of_faces[f]);
        }
      }

      /// What else enters the balance of a piece.
      void add_inside(const Index piece, const long double term) { of_slivers[piece] += term; }

      /// The fixed faces of a sliver share what its balance lacks as they share its penalty.
      void close_balances()
      {
        const std::vector<OuterFace> &faces = forms.space.pieces()->outer_faces;
        std::vector<long double> holds(faces.size()), totals(of_slivers.size());
        for (Index f = 0; f < length(faces); ++f)
          if (is_sliver(faces[f].piece))
          {
            forms.for_each_point(
              f, [&](Index, const OuterPoint &point, const double *, const double *)
              { holds[f] += point.weight * point.flux_share * point.stiffness; });
            totals[faces[f].piece] += holds[f];
          }
        for (Index f = 0; f < length(faces); ++f)
          if (holds[f] > 0)
            fluxes[forms.space.boundary().piece_parts()[f]] -=
              holds[f] / totals[faces[f].piece] * of_slivers[faces[f].piece];
      }

    private:
      const PieceForms &forms;
      DataFluxes &fluxes;
      std::vector<long double> of_slivers;
    };

    /// g on the outer faces. It is empty where it is 0.
    SheetValues sample_data(const BrickMesh &mesh, const std::vector<Sampler> &data)
    {
      SheetValues values(mesh.boundary.piece_parts().size());
      for (Index part = 0; part < length(data); ++part)
        if (data[part].constant() != 0. && mesh.boundary.parts[part].takes_data())
          sample_piece_faces(mesh, part, data[part], values);
      return values;
    }
  } // namespace

  void add_piece_loads(const PieceMatrix &matrix, const Loads &data, const Block &on_interfaces,
                       Field<double> *b, DataFluxes &fluxes)
  {
    const PieceForms &forms = *matrix.forms;
    const Space &space = forms.space;
    const PieceMesh &mesh = *space.pieces();
    const Index n = matrix.n_modes;
    FluxSums sums(forms, fluxes);

    const std::vector<double> f = sample_piece_nodes(space.mesh, data.source);
    std::vector<double> loads(mesh.n_own * n);
    for_each_in_parallel(mesh.n_own, n * n,
                         [&](const Index piece)
                         {
                           const std::vector<double> modes =
                             mesh.pieces[piece].basis.to_modes(&f[piece * n]);
                           for (Index i = 0; i < n; ++i)
                             loads[piece * n + i] =
                               modes[i] * space.piece_mass(piece) / space.units.reaction +
                               (i < on_interfaces.n_columns() ? on_interfaces[piece][i] : 0);
                           sums.add_inside(piece, loads[piece * n]);
                         });

    const SheetValues g = sample_data(space.mesh, data.boundary);
    Block of_faces(length(g), n);
    const auto add_load = [&](const Index face, const Index p, const OuterPoint &point,
                              const double *values, const double *slopes)
    {
      const double amount = point.weight * g[face][p];
      for (Index i = 0; i < n; ++i)
        of_faces[face][i] += amount * (point.value_load * values[i] - point.flux_load * slopes[i]);
      return amount * point.value_load;
    };
    sums.add_faces([&](const Index face) { return !g[face].empty(); }, add_load);
    for (Index face = 0; face < length(g); ++face)
      if (double *load = &loads[mesh.outer_faces[face].piece * n]; !g[face].empty())
        std::transform(load, load + n, of_faces[face], load, std::plus<>());
    sums.close_balances();
    if (b != nullptr)
      std::copy(loads.begin(), loads.end(), b->data() + space.layout.piece_values.begin);
  }

  void add_further_loads(const PieceForms &forms, Block &loads, Field<double> &b,
                         DataFluxes &fluxes)
  {
    const PieceMesh &mesh = *forms.space.pieces();
    mesh.halo.export_sums(loads[0], loads.stride());
    FluxSums sums(forms, fluxes);
    for (Index piece = 0; piece < mesh.n_own; ++piece)
    {
      double *own = &b[forms.space.piece_offset(piece)];
      std::transform(own, own + loads.n_columns(), loads[piece], own, std::plus<>());
      sums.add_inside(piece, loads[piece][0]);
    }
    sums.close_balances();
  }

  void add_piece_fluxes(const std::shared_ptr<const PieceMatrix> &matrix, const double reaction,
                        const Field<double> &u, DataFluxes &fluxes)
  {
    const PieceForms &forms = *matrix->forms;
    const PieceMesh &mesh = *forms.space.pieces();
    PieceOperator terms(forms.space, matrix);
    const std::vector<double> balances = terms.inner_balances(u, reaction);

    FluxSums sums(forms, fluxes);
    for (Index piece = 0; piece < mesh.n_own; ++piece)
      if (sums.is_sliver(piece))
        sums.add_inside(piece, -balances[piece]);
    const Boundary &boundary = forms.space.boundary();
    sums.add_faces(
      [&](const Index face)
      { return boundary.parts[boundary.piece_parts()[face]].type != WallType::neumann; },
      [&](const Index face, Index, const OuterPoint &point, const double *values,
          const double *slopes)
      {
        const double *modes = terms.modes[mesh.outer_faces[face].piece],
                     *end = modes + matrix->n_modes;
        return point.weight * (point.flux_share * std::inner_product(modes, end, slopes, 0.) -
                               point.stiffness * std::inner_product(modes, end, values, 0.));
      });
    sums.close_balances();
  }

  std::vector<double> piece_load_totals(const PieceForms &forms, const Loads &loads)
  {
    const Space &space = forms.space;
    const PieceMesh &mesh = *space.pieces();
    std::vector<double> totals;
    for (const Index3 &cell : mesh.own_cells())
      for (const PointRule &rule : mesh.volume_rules(cell))
      {

        const std::vector<double> f =
          sample_in_pieces(mesh, space.mesh.nodes, loads.source, {{length(totals), &rule.points}});
        totals.push_back(mesh.jacobian(cell) *
                         std::inner_product(f.begin(), f.end(), rule.weights.begin(), 0.));
      }
    const SheetValues g = sample_data(space.mesh, loads.boundary);
    for (Index face = 0; face < length(g); ++face)
      if (!g[face].empty())
        forms.for_each_point(
          face,
          [&](const Index p, const OuterPoint &point, const double *, const double *)
          {
            totals[mesh.outer_faces[face].piece] +=
              space.units.matrix() * point.weight * point.value_load * g[face][p];
          });
    return totals;
  }
} // namespace SchwarzMG::internal
