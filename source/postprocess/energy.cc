#include "postprocess/energy.h"

#include "discretization/gradient/lifted_gradient.h"
#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/piece_matrix.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    using Sums = std::vector<long double>; ///< The upper triangle of a matrix.

    class EnergySums
    {
    public:
      EnergySums(const FineOperator &fine, const std::vector<Potential> &functions)
        : space(fine.space()), coefficients(fine.matrix().coefficients), gradient(fine.gradient()),
          functions(functions), n(length(functions)), sums(n * n)
      {
        for (const Potential &function : functions)
        {
          given.emplace_back(space, function.loads);
          modes.push_back(gradient.modes_of(function.u));
        }
      }

      void add_cells(const int d)
      {
        CellLifting &cells = gradient.on_cells(d);
        const LineTiles &tiles = cells.terms.tiles;
        std::vector<FaceValues> jumps;
        for (Index k = 0; k < n; ++k)
          jumps.push_back(cells.subtract(functions[k].u, modes[k], given[k], nullptr));
        const FaceValues stiffnesses = face_stiffnesses(tiles);
        add_in_parallel(length(stiffnesses), n * n,
                        [&](const Range faces, Sums &own)
                        {
                          for (Index f = faces.begin; f < faces.end; ++f)
                            add(own, tiles.areas[f % tiles.n_lines] * stiffnesses[f],
                                [&](const Index i, const Index j)
                                { return jumps[i][f] * jumps[j][f]; });
                        });
        add_in_parallel(tiles.n_tiles(), 4 * n * n * tiles.tile_cost(),
                        [&](const Range numbers, Sums &own)
                        { add_tiles(cells.terms, jumps, numbers, own); });
      }

      void add_tiles(const LiftingTerms &terms, const std::vector<FaceValues> &jumps,
                     const Range &numbers, Sums &own) const
      {
        const LineTiles &tiles = terms.tiles;
        std::vector<Block> slopes(n, tiles.make_block());
        Block nu = slopes[0], values = nu, derivative(nu.n_rows(), nu.n_rows());
        for (Index q = 0; q < nu.n_rows(); ++q)
          for (Index i = 0; i < nu.n_rows(); ++i)
            derivative[q][i] = space.reference.derivative(q, i);
        tiles.for_each(numbers,
                       [&](const LineTiles::Tile &tile)
                       {
                         for (Index k = 0; k < n; ++k)
                         {
                           tiles.read(tile, &functions[k].u, values);
                           for (Index q = values.n_rows() - 1; q >= 0;
                                --q) // So a constant has no slope at all.
                             std::transform(values[q], values[q] + tile.count, values[0], values[q],
                                            std::minus<>());
                           slopes[k].reinit(values.n_rows(), values.n_columns());
                           add_product(slopes[k], derivative, values);
                         }
                         tiles.read(tile, terms.nu.get(), nu);
                         add(own, 1,
                             [&](const Index i, const Index j)
                             {
                               return on_tile(terms, tile, nu, slopes[i], slopes[j], jumps[j]) +
                                      on_tile(terms, tile, nu, slopes[j], slopes[i], jumps[i]);
                             });
                       });
      }

      void add_pieces()
      {
        const PieceMesh &mesh = space.pieces();
        for (Index piece = 0; piece < mesh.n_own; ++piece)
          add_volume(forms().medium, piece);
        for (Index f = 0; f < length(mesh.inner_faces); ++f)
          if (mesh.inner_faces[f].pieces[0] < mesh.n_own)
            add_inner_face(f);
        for (Index f = 0; f < length(mesh.outer_faces); ++f)
          if (space.boundary().parts[space.boundary().piece_parts()[f]].type != WallType::neumann)
            add_outer_face(f);
      }

      Matrix result() const
      {
        std::vector<double> all(sums.begin(), sums.end());
        space.communicator().sum(all.data(), length(all));
        Matrix matrix(n, n);
        for (Index i = 0; i < n; ++i)
          for (Index j = 0; j < n; ++j)
            matrix(i, j) = space.units.matrix() * all[std::min(i, j) * n + std::max(i, j)];
        return matrix;
      }

    private:
      const PieceForms &forms() const { return *coefficients.value().pieces->forms; }

      template <typename Term>
      void add(Sums &to, const double weight, const Term &term) const
      {
        for (Index i = 0; i < n && weight != 0; ++i)
          for (Index j = i; j < n; ++j)
            to[i * n + j] += weight * term(i, j);
      }

      /// `visit(items, sums)` adds the terms of some items.
      template <typename Visitor>
      void add_in_parallel(const Index n_items, const Index cost, const Visitor &visit)
      {
        const auto of_part = [&](const Range items)
        {
          Sums own(sums.size());
          visit(items, own);
          return own;
        };
        for (const Sums &own : results_in_parallel(n_items, cost, of_part))
          std::transform(own.begin(), own.end(), sums.begin(), sums.begin(), std::plus<>());
      }

      /// A face between two bricks counts for the upper one, unless it is a boundary of the lower.
      FaceValues face_stiffnesses(const LineTiles &tiles) const
      {
        const Axis &axis = space.axes[tiles.d];
        FaceValues values = tiles.of_terms(
          coefficients,
          [&](const Index f, const FaceTerms &terms)
          {
            return f == tiles.on_axis(tiles.n_cells)
                     ? 0
                     : axis.face_weight(f) * FaceForm(terms, axis.face_penalty(f)).stiffness;
          });
        for (Index s = 0; s < length(space.boundary().sheets()); ++s)
          if (const Sheet &sheet = space.boundary().sheets()[s];
              sheet.d == tiles.d && sheet.layer() + sheet.side == tiles.n_cells)
            for_each_boundary_node(space, coefficients, s,
                                   [&](const BoundaryNode &node)
                                   {
                                     values[tiles.face(node.face)] =
                                       axis.face_weight(tiles.on_axis(tiles.n_cells)) *
                                       node.stiffness;
                                   });
        return values;
      }

      /// Half of ∫ ν u' v', less this side's share of {ν u'} [v].
      double on_tile(const LiftingTerms &cells, const LineTiles::Tile &tile, const Block &nu,
                     const Block &u_slopes, const Block &v_slopes, const FaceValues &v_jumps) const
      {
        const LineTiles &tiles = cells.tiles;
        const ReferenceCell &reference = space.reference;
        const Index lower = tiles.face(tile, 0), upper = tiles.face(tile, 1);
        double sum = 0;
        for (Index q = 0; q < reference.n; ++q)
        {
          const double half = tiles.weights[tile.cell * reference.n + q] / 2;
          for (Index l = 0; l < tile.count; ++l)
            sum += tiles.areas[tile.line + l] * u_slopes[q][l] *
                   (half * nu[q][l] * v_slopes[q][l] -
                    reference.value(0, q) * cells.shares[lower + l] * v_jumps[lower + l] -
                    reference.value(1, q) * cells.shares[upper + l] * v_jumps[upper + l]);
        }
        return tiles.scales[tile.cell] * sum;
      }

      double dot_modes(const double *a, const double *b) const
      {
        return std::inner_product(a, a + space.n_modes(), b, 0.);
      }

      void add_volume(const PieceMedium &medium, const Index piece)
      {
        const PieceMesh &mesh = space.pieces();
        const auto &[cell, basis, material, meets_whole_cell] = mesh.pieces[piece];
        PointRule rule;
        Block values;
        std::vector<Position> conductivities;
        if (!medium.is_uniform(piece))
        {
          rule = mesh.volume_rules(cell)[piece - mesh.find(cell)->first_piece];
          basis.tabulate(rule.points.data(), nullptr, rule.size(), values);
          conductivities = medium.conductivities(piece, values);
        }
        for (int d = 0; d < space.dim; ++d)
        {
          const Block derivative = basis.derivative(d);
          Block slopes(n, basis.size());
          for (Index k = 0; k < n; ++k)
            derivative.vmult_add(slopes[k], modes[k][piece]);
          if (medium.is_uniform(piece))
            add(sums, basis.volume() * medium.mean_conductivity(piece)[d],
                [&](const Index i, const Index j) { return dot_modes(slopes[i], slopes[j]); });
          for (Index p = 0; p < length(conductivities); ++p)
            add(sums, rule.weights[p] * conductivities[p][d],
                [&](const Index i, const Index j)
                { return dot_modes(values[p], slopes[i]) * dot_modes(values[p], slopes[j]); });
        }
      }

      /// Each trace has the mean flux in place of the slope.
      void add_point(const double weight, const double penalty,
                     const std::vector<FaceTrace> &traces)
      {
        add(sums, weight,
            [&, form = FaceForm({1, 0}, penalty)](const Index i, const Index j)
            { return form(traces[i], traces[j]); });
      }

      void add_inner_face(const Index f)
      {
        std::vector<FaceTrace> traces(n);
        forms().for_each_inner_stretch(
          f,
          [&](const Index first, const std::vector<InnerPoint> &points,
              const std::array<FaceTable, 2> &tables)
          {
            for (Index p = 0; p < length(points); ++p)
            {
              for (Index k = 0; k < n; ++k)
              {
                const std::vector<double> &jumps = given[k].on_inner_faces[f];
                traces[k] = {jumps.empty() ? 0 : -jumps[first + p], 0};
                for (int side = 0; side < 2; ++side)
                {
                  const double *u = modes[k][space.pieces().inner_faces[f].pieces[side]];
                  traces[k].jump += (1 - 2 * side) * dot_modes(tables[side].values[p], u);
                  traces[k].slope += points[p].shares[side] * dot_modes(tables[side].fluxes[p], u);
                }
              }
              add_point(tables[0].weights[p], points[p].penalty, traces);
            }
          });
      }

      void add_outer_face(const Index f)
      {
        std::vector<FaceTrace> traces(n);
        forms().for_each_point(
          f,
          [&](const Index p, const OuterPoint &point, const double *values, const double *fluxes)
          {
            for (Index k = 0; k < n; ++k)
            {
              const std::vector<double> &g = given[k].on_outer_faces[f];
              const double *u = modes[k][space.pieces().outer_faces[f].piece];
              traces[k] = {dot_modes(values, u) - (g.empty() ? 0 : g[p]), dot_modes(fluxes, u)};
            }
            add_point(point.weight, point.stiffness, traces);
          });
      }

      const Space &space;
      const std::optional<Coefficients<double>> &coefficients;
      LiftedGradient &gradient;
      const std::vector<Potential> &functions;
      const Index n;
      std::vector<GivenJumps> given;
      std::vector<Block> modes;
      Sums sums;
    };
  } // namespace

  Matrix energies(const FineOperator &fine, const std::vector<Potential> &functions)
  {
    EnergySums sums(fine, functions);
    for (int d = 0; d < fine.space().dim; ++d)
      sums.add_cells(d);
    sums.add_pieces();
    return sums.result();
  }
} // namespace SchwarzMG::internal
