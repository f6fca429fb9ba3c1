#include "discretization/piece_loads/piece_loads.h"

#include "discretization/parts/part_terms.h"
#include "discretization/piece_loads/interface_loads.h"
#include "discretization/piece_loads/tie_loads.h"
#include "discretization/pieces/piece_operator.h"
#include "discretization/sampling/piece_sampling.h"
#include "kernels/simd/vector_operations.h"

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

      /// `flux_through(face)` runs in parallel.
      template <typename Flux>
      void add_faces(const Flux &flux_through)
      {
        const std::vector<OuterFace> &faces = forms.space.pieces().outer_faces;
        std::vector<long double> of_faces(faces.size());
        run_tasks(length(faces), cost_of_piece,
                  [&](const Index f) { of_faces[f] = flux_through(f); });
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
        const std::vector<OuterFace> &faces = forms.space.pieces().outer_faces;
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

    class PieceTerms final : public PartTerms
    {
    public:
      explicit PieceTerms(const LaplaceOperator<double> &level)
        : matrix(level.coefficients.value().pieces), reaction(level.reaction()),
          forms(*matrix->forms), space(forms.space), mesh(space.pieces())
      {
      }

      void add_loads(const Loads &loads, Scrutiny /*scrutiny*/, Field<double> &b,
                     Assembly &result) const override
      {
        Block on_interfaces = interface_loads(forms, loads);
        SheetValues g;
        space.communicator().collectively([&] { g = sample_data(space.mesh, loads.boundary); });
        add_tie_loads(*matrix, g, on_interfaces);
        for (Index piece = 0; piece < mesh.n_own; ++piece)
          for (Index i = 0; i < on_interfaces.n_columns(); ++i)
            b[space.piece_offset(piece) + i] += on_interfaces[piece][i];
        space.communicator().collectively([&] { add_outer_loads(forms, g, b, result.data); });
      }

      void add_face_data(const std::vector<Index3> & /*cells*/, const FaceDataSource &source,
                         Field<double> &b, DataFluxes &fluxes) const override
      {
        Block loads;
        SheetValues g;
        Field<double> outer; // The balance of a sliver must see no other loads.
        space.communicator().collectively(
          [&]
          {
            loads.reinit(length(mesh.pieces), space.n_modes());
            add_inner_loads(forms, inner_data(source), loads);
            for (Index c = 0; c < length(mesh.couplings); ++c)
              add_coupling_data(c, source, b, loads);
            g = outer_data(source, fluxes);
            if (std::all_of(g.begin(), g.end(), std::mem_fn(&std::vector<double>::empty)))
              return;
            outer = Field<double>(b.size());
            add_outer_loads(forms, g, outer, fluxes);
            add_scaled(b, 1, outer);
          });
        Block ties;
        add_tie_loads(*matrix, g, ties);
        for (Index piece = 0; piece < mesh.n_own && !ties.is_empty(); ++piece)
          std::transform(ties[piece], ties[piece] + ties.n_columns(), loads[piece], loads[piece],
                         std::plus<>());
        add_further_loads(forms, loads, b, fluxes);
      }

      void add_fluxes(const Field<double> &u, DataFluxes &fluxes) const override
      {
        PieceOperator terms(forms.space, matrix);
        const std::vector<double> balances = terms.inner_balances(u, reaction);

        FluxSums sums(forms, fluxes);
        for (Index piece = 0; piece < mesh.n_own; ++piece)
          if (sums.is_sliver(piece))
            sums.add_inside(piece, -balances[piece]);
        sums.add_faces(
          [&](const Index face)
          {
            const double *modes = terms.modes[mesh.outer_faces[face].piece];
            return -std::inner_product(modes, modes + matrix->n_modes, forms.outflows[face], 0.L);
          });
        sums.close_balances();
      }

      void add_load_totals(const Loads &loads, std::vector<double> &totals) const override
      {
        const auto total_of = [&](const Index piece) -> double &
        { return totals[space.domain().regions().of_piece(piece)]; };
        const Block on_interfaces = interface_loads(forms, loads);
        space.communicator().collectively(
          [&]
          {
            const auto element =
              space.mesh.piece_part().element_values(ElementValues::Points::quadrature);
            for (Index piece = 0; piece < mesh.n_own; ++piece)
            {
              element->reinit(piece);
              total_of(piece) +=
                std::inner_product(element->weights.begin(), element->weights.end(),
                                   element->sample(loads.source).begin(), 0.) +
                (on_interfaces.is_empty() ? 0 : space.units.matrix() * on_interfaces[piece][0]);
            }
            const SheetValues g = sample_data(space.mesh, loads.boundary);
            for (Index face = 0; face < length(g); ++face)
              if (!g[face].empty())
                forms.for_each_point(
                  face,
                  [&](const Index p, const OuterPoint &point, const double *, const double *)
                  {
                    total_of(mesh.outer_faces[face].piece) +=
                      space.units.matrix() * point.weight * point.value_load * g[face][p];
                  });
          });
      }

      double rule_error() const override { return 1e-7; } // Of curved volumes and areas.

    private:
      InnerData inner_data(const FaceDataSource &source) const
      {
        InnerData result(space.mesh, {}, {});
        for (Index f = 0; f < length(mesh.inner_faces); ++f)
        {
          const auto &[ends, d, rule] = mesh.inner_faces[f];
          if (ends[0] >= mesh.n_own)
            continue;
          const Index3 &cell = mesh.pieces[ends[0]].cell;
          if (auto data =
                source({{cell, ends[0]},
                        ElementId{d ? with(cell, *d, cell[*d] + 1) : cell, ends[1]},
                        d ? std::optional(2 * *d + 1) : std::nullopt},
                       [&] { return image_of(mesh, cell, mesh.inner_faces[f].rule.full()); }))
          {
            result.jumps[f] = std::move(data->jumps);
            result.sources[f] = std::move(data->fluxes);
          }
        }
        return result;
      }

      /// Returns g, and takes the fluxes of the data from `fluxes`.
      SheetValues outer_data(const FaceDataSource &source, DataFluxes &fluxes) const
      {
        SheetValues g(mesh.outer_faces.size());
        for (Index f = 0; f < length(g); ++f)
        {
          const OuterFace &face = mesh.outer_faces[f];
          const Index3 &cell = mesh.pieces[face.piece].cell;
          const int number = space.boundary().piece_parts()[f];
          const BoundaryPart &part = space.boundary().parts[number];
          FacePoints rule;
          if (const auto data =
                !part.takes_data()
                  ? std::nullopt
                  : source({{cell, face.piece}, std::nullopt, face.face, number},
                           [&] { return rule = image_of(mesh, cell, face.rule.full()); }))
          {
            g[f] = boundary_values(part.type, *data, space.mesh.piece_robin[f], 0);
            fluxes[number] -= total_flux(*data, rule) / space.units.matrix();
          }
        }
        return g;
      }

      /// The flux between the two is the whole cell's, so a jump of it goes to the piece.
      void add_coupling_data(const Index c, const FaceDataSource &source, Field<double> &b,
                             Block &loads) const
      {
        const Coupling &coupling = mesh.couplings[c];
        const int d = coupling.face / 2, side = coupling.face % 2;
        const ReferenceCell &reference = space.reference;
        const auto nodes = [&]
        { return nodes_on_face(space.mesh, coupling.cell, coupling.face, reference.rule); };
        const auto data = source(
          {{coupling.cell},
           ElementId{with(coupling.cell, d, coupling.cell[d] + 2 * side - 1), coupling.piece},
           coupling.face},
          nodes);
        if (!data)
          return;
        std::vector<double> terms = nodes().areas;
        for (Index p = 0; p < length(terms); ++p)
        {
          const PieceMatrix::FaceNode &node = matrix->face_nodes[c][p];
          terms[p] =
            terms[p] * data->fluxes[p] / space.units.matrix() - data->jumps[p] * node.value_load;
          for (Index i = 0; i < reference.n; ++i)
            b[node.line + i * space.layout.stride(d)] +=
              data->jumps[p] * (node.value_load * reference.value(side, i) -
                                node.slope_load * reference.slope(side, i));
        }
        matrix->add_face_loads<double>(c, terms.data(), loads[coupling.piece]);
      }

      const std::shared_ptr<const PieceMatrix> matrix;
      const double reaction;
      const PieceForms &forms;
      const Space &space;
      const PieceMesh &mesh;
    };
  } // namespace

  std::unique_ptr<const PartTerms> make_piece_terms(const LaplaceOperator<double> &matrix)
  {
    return std::make_unique<const PieceTerms>(matrix);
  }

  void add_outer_loads(const PieceForms &forms, const SheetValues &g, Field<double> &b,
                       DataFluxes &fluxes)
  {
    const Space &space = forms.space;
    const PieceMesh &mesh = space.pieces();
    const Index n = space.n_modes();
    FluxSums sums(forms, fluxes);
    for (Index piece = 0; piece < mesh.n_own; ++piece)
      sums.add_inside(piece, b[space.piece_offset(piece)]);

    Block of_faces(length(g), n);
    sums.add_faces(
      [&](const Index face)
      {
        const std::vector<double> &data = g[face];
        long double flux = 0;
        if (data.empty())
          return flux;
        if (space.boundary().parts[space.boundary().piece_parts()[face]].type ==
              WallType::dirichlet &&
            std::count(data.begin(), data.end(), data[0]) == length(data))
        {
          add_padded(of_faces[face], data[0], forms.outflows[face], n);
          return flux + data[0] * static_cast<long double>(forms.outflows[face][0]);
        }
        forms.for_each_point(
          face,
          [&](const Index p, const OuterPoint &point, const double *values, const double *slopes)
          {
            const double amount = point.weight * data[p];
            add_padded(of_faces[face], amount * point.value_load, values, n);
            add_padded(of_faces[face], -amount * point.flux_load, slopes, n);
            flux += amount * point.value_load;
          });
        return flux;
      });
    for (Index face = 0; face < length(g); ++face)
      if (double *load = &b[space.piece_offset(mesh.outer_faces[face].piece)]; !g[face].empty())
        std::transform(load, load + n, of_faces[face], load, std::plus<>());
    sums.close_balances();
  }

  void add_further_loads(const PieceForms &forms, Block &loads, Field<double> &b,
                         DataFluxes &fluxes)
  {
    const PieceMesh &mesh = forms.space.pieces();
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
} // namespace SchwarzMG::internal
