#include "discretization/gradient/piece_lifting.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The penalty covers a lifting of degree P - 1. On a piece that ends in a tip of dimension k,
    /// the part of degree P adds about k / P times a(u, u), of which a projection bears 2. A cusp
    /// in 3D has k = 5.
    constexpr int least_fully_lifted_degree = 3;

    void add_multiple(double *sum, const double factor, const double *row, const Index count)
    {
      for (Index i = 0; i < count; ++i)
        sum[i] += factor * row[i];
    }

    /// ∫ ∂v w in the coordinates of the cell.
    Block volume_block(const PieceBasis &basis, const int d)
    {
      Block block(basis.size(), basis.size());
      const Block derivative = basis.derivative(d);
      add_multiple(block[0], basis.volume(), derivative[0], derivative.n_rows() * block.stride());
      return block;
    }

    /// The share of direction `d` in the weight of a point.
    double normal_part(const Position &area, const int d)
    {
      return area[d] / norm(area);
    }

    /// Finds the terms of many faces in parallel, and adds them in the order of the faces.
    template <typename Finder, typename Adder>
    void for_each_face(const Index n_faces, const Finder &find, const Adder &add)
    {
      constexpr Index faces_per_thread = 64;
      std::vector<decltype(find(0))> terms(faces_per_thread * n_threads());
      for (Index first = 0; first < n_faces; first += length(terms))
      {
        const Index count = std::min(length(terms), n_faces - first);
        run_tasks(count, cost_of_piece, [&](const Index i) { terms[i] = find(first + i); });
        for (Index i = 0; i < count; ++i)
          add(first + i, terms[i]);
      }
    }
  } // namespace

  PieceLifting::PieceLifting(const Space &space,
                             const std::optional<Coefficients<double>> &coefficients)
    : coefficients(coefficients), space(space), mesh(space.pieces()), n(mesh.n_modes()),
      n_lifted(mesh.n_modes(mesh.degree - (mesh.degree < least_fully_lifted_degree ? 1 : 0))),
      vectors(2, n)
  {
  }

  const BoundaryPart &PieceLifting::part_of(const Index outer_face) const
  {
    return space.boundary().parts[space.boundary().piece_parts()[outer_face]];
  }

  void PieceLifting::make_blocks()
  {
    components.resize(space.dim);
    try
    {
      for (int d = 0; d < space.dim; ++d)
      {
        for (Index piece = 0; piece < mesh.n_own; ++piece)
          components[d].diagonal.push_back(
            volume_block(mesh.pieces[piece].basis, d).leading(n_lifted, n));
        components[d].outflows.reinit(length(mesh.outer_faces), n);
      }
      for_each_face(
        length(mesh.inner_faces), [&](const Index f) { return inner_blocks(f); },
        [&](const Index f, FaceBlocks &blocks) { add_inner_blocks(f, blocks); });
      for_each_face(
        length(mesh.outer_faces), [&](const Index f) { return outer_blocks(f); },
        [&](const Index f, const std::array<Block, 3> &blocks)
        {
          for (int d = 0; d < space.dim && !blocks[d].is_empty(); ++d)
            components[d].diagonal[mesh.outer_faces[f].piece].add(1, blocks[d]);
        });
    }
    catch (...)
    {
      components.clear();
      throw;
    }
  }

  auto PieceLifting::inner_blocks(const Index f) const -> FaceBlocks
  {
    const InnerFace &face = mesh.inner_faces[f];
    const SurfaceRule rule = face.rule.full();
    FaceBlocks sums;
    Block scaled;
    forms().for_each_inner_stretch(
      f,
      [&](const Index first, const std::vector<InnerPoint> &points,
          const std::array<FaceTable, 2> &tables)
      {
        for (int d = 0; d < space.dim; ++d)
          for (int side = 0; side < 2 && face.d.value_or(d) == d; ++side)
          {
            if (face.pieces[side] >= mesh.n_own)
              continue;
            scaled.reinit(length(points), n_lifted);
            for (Index p = 0; p < length(points); ++p)
              add_multiple(scaled[p],
                           tables[0].weights[p] * points[p].shares[side] *
                             normal_part(rule.areas[first + p], d),
                           tables[side].values[p], n_lifted);
            for (int of_v = 0; of_v < 2; ++of_v)
            {
              Block &sum = sums[d][side][of_v];
              if (sum.is_empty())
                sum.reinit(n_lifted, n);
              add_transposed_product(sum, scaled, tables[of_v].values);
            }
          }
      });
    return sums;
  }

  void PieceLifting::add_inner_blocks(const Index f, FaceBlocks &sums)
  {
    const InnerFace &face = mesh.inner_faces[f];
    for (int d = 0; d < space.dim; ++d)
      for (int side = 0; side < 2; ++side)
      {
        std::array<Block, 2> &blocks = sums[d][side];
        if (blocks[0].is_empty())
          continue;
        for (Index i = 0; i < n_lifted; ++i)
          blocks[side][i][0] = 0;
        components[d].diagonal[face.pieces[side]].add(2 * side - 1, blocks[side]);
        components[d].links.push_back({face.pieces[side], face.pieces[1 - side], {n_lifted, n}});
        components[d].links.back().block.add(1 - 2 * side, blocks[1 - side]);
      }
  }

  std::array<Block, 3> PieceLifting::outer_blocks(const Index f)
  {
    std::array<Block, 3> sums;
    if (part_of(f).type == WallType::neumann)
      return sums;
    const OuterFace &face = mesh.outer_faces[f];
    const SurfaceRule rule = face.rule.full();
    Block values(rule.size(), n), scaled;
    std::vector<double> weights;
    forms().for_each_point(
      f,
      [&](const Index p, const OuterPoint &point, const double *row, const double *)
      {
        std::copy_n(row, n, values[p]);
        weights.push_back(point.weight * point.flux_share);
      });
    for (int d = 0; d < space.dim; ++d)
    {
      scaled.reinit(values.n_rows(), n_lifted);
      for (Index p = 0; p < values.n_rows(); ++p)
      {
        add_multiple(scaled[p], -weights[p] * normal_part(rule.areas[p], d), values[p], n_lifted);
        add_multiple(components[d].outflows[f], -1, scaled[p], n_lifted);
      }
      sums[d].reinit(n_lifted, n);
      add_transposed_product(sums[d], scaled, values);
    }
    return sums;
  }

  void PieceLifting::add_load(const int d, const Field<double> &flux, Block &modes,
                              DataFluxes &fluxes)
  {
    space.communicator().collectively(
      [this]
      {
        if (components.empty())
          make_blocks();
      });
    const Component &component = components[d];
    const auto in_cell = [&](const Index piece)
    {
      const Position half = space.half_widths(piece);
      std::transform(&flux[space.piece_offset(piece)], flux.data() + space.piece_offset(piece + 1),
                     vectors[0],
                     [scale = half[0] * half[1] * half[2] / half[d]](const double mode)
                     { return scale * mode; });
      return vectors[0];
    };
    for (Index piece = 0; piece < mesh.n_own; ++piece)
      component.diagonal[piece].Tvmult_add(modes[piece], in_cell(piece));
    for (const auto &[piece, other, block] : component.links)
    {
      std::fill_n(vectors[1], n, 0.);
      block.Tvmult_add(vectors[1], in_cell(piece));
      add_multiple(modes[other], 1, vectors[1], n);
      modes[piece][0] -= vectors[1][0];
    }
    for (Index f = 0; f < length(mesh.outer_faces); ++f)
      fluxes[space.boundary().piece_parts()[f]] -= std::inner_product(
        component.outflows[f], component.outflows[f] + n, in_cell(mesh.outer_faces[f].piece), 0.);
  }

  void PieceLifting::finish_load(Block &modes, Field<double> &b, DataFluxes &fluxes) const
  {
    if (!mesh.is_empty())
      add_further_loads(forms(), modes, b, fluxes);
  }

  Block PieceLifting::lift_traces(const Index f, const Block &modes) const
  {
    const InnerFace &face = mesh.inner_faces[f];
    const FaceTraces::Face &own = forms().traces[f];
    const TraceMatrices &traces = forms().traces.at(mesh.degree).of_faces;
    Block sides(2, 2 * traces.padded_size()), jump = sides, sums(2 * Index(space.dim), n);
    for (int side = 0; side < 2; ++side)
      traces.vmult<double>(own.matrices[side], sides[side], modes[face.pieces[side]]);
    sides[0][0] += modes[face.pieces[0]][0] - modes[face.pieces[1]][0];
    for (int side = 0; side < 2; ++side)
    {
      const double share =
        forms().of_level(mesh.degree).weights[f].flux_weights[side] / own.conductances[side];
      for (Index i = 0; i < traces.padded_size(); ++i)
        jump[side][i] = share * (sides[1][i] - sides[0][i]);
      double *sum = sums[space.dim * side + face.d.value()];
      traces.Tvmult_add<double>(own.matrices[side], sum, jump[side]);
      sum[0] = jump[side][0];
    }
    return sums;
  }

  Block PieceLifting::lift_inner_face(const Index f, const Block &modes, const int of_u,
                                      const std::vector<double> &given) const
  {
    if (of_u == 0 && given.empty())
      return {};
    const InnerFace &face = mesh.inner_faces[f];
    if (face.d && given.empty() && forms().medium.is_uniform(face))
      return lift_traces(f, modes);
    const SurfaceRule rule = face.rule.full();
    Block sums(2 * Index(space.dim), n_lifted);
    forms().for_each_inner_stretch(
      f,
      [&](const Index first, const std::vector<InnerPoint> &points,
          const std::array<FaceTable, 2> &tables)
      {
        for (Index p = 0; p < length(points); ++p)
        {
          double jump = given.empty() ? 0 : -given[first + p];
          for (int side = 0; side < 2 && of_u != 0; ++side)
            jump += of_u * (1 - 2 * side) *
                    std::inner_product(tables[side].values[p], tables[side].values[p] + n,
                                       modes[face.pieces[side]], 0.);
          for (int d = 0; d < space.dim; ++d)
            for (int side = 0; side < 2 && face.d.value_or(d) == d; ++side)
              add_multiple(sums[space.dim * side + d],
                           -jump * tables[0].weights[p] * points[p].shares[side] *
                             normal_part(rule.areas[first + p], d),
                           tables[side].values[p], n_lifted);
        }
      });
    return sums;
  }

  Block PieceLifting::lift_outer_face(const Index f, const Block &modes, const int of_u,
                                      const std::vector<double> &given) const
  {
    if (part_of(f).type == WallType::neumann || (of_u == 0 && given.empty()))
      return {};
    const OuterFace &face = mesh.outer_faces[f];
    const SurfaceRule rule = face.rule.full();
    Block sums(space.dim, n_lifted);
    forms().for_each_point(
      f,
      [&](const Index p, const OuterPoint &point, const double *values, const double *)
      {
        const double jump =
          of_u * point.flux_share * std::inner_product(values, values + n, modes[face.piece], 0.) -
          (given.empty() ? 0 : point.flux_load * given[p]);
        for (int d = 0; d < space.dim; ++d)
          add_multiple(sums[d], -jump * point.weight * normal_part(rule.areas[p], d), values,
                       n_lifted);
      });
    return sums;
  }

  void PieceLifting::find_gradient(const Block &modes, const GivenJumps &given)
  {
    const bool has_blocks = !components.empty();
    for (int d = 0; d < space.dim; ++d)
    {
      result[d].reinit(length(mesh.pieces), n);
      for_each_in_parallel(
        mesh.n_own, n * n,
        [&](const Index piece)
        {
          if (has_blocks)
            components[d].diagonal[piece].vmult_add(result[d][piece], modes[piece]);
          else
            volume_block(mesh.pieces[piece].basis, d).vmult_add(result[d][piece], modes[piece]);
        });
      for (Index i = 0; has_blocks && i < length(components[d].links); ++i)
      {
        const auto &[piece, other, block] = components[d].links[i];
        std::copy_n(modes[other], n, vectors[0]);
        vectors[0][0] -= modes[piece][0];
        block.vmult_add(result[d][piece], vectors[0]);
      }
    }

    const auto add_lifted = [&](const Block &sums, const Index *pieces)
    {
      for (Index row = 0; row < sums.n_rows(); ++row)
        add_multiple(result[row % space.dim][pieces[row / space.dim]], 1, sums[row], n_lifted);
    };
    for_each_face(
      length(mesh.inner_faces),
      [&](const Index f)
      {
        const int of_u = !has_blocks && mesh.inner_faces[f].pieces[0] < mesh.n_own ? 1 : 0;
        return lift_inner_face(f, modes, of_u, given.on_inner_faces[f]);
      },
      [&](const Index f, const Block &sums)
      { add_lifted(sums, mesh.inner_faces[f].pieces.data()); });
    for_each_face(
      length(mesh.outer_faces),
      [&](const Index f)
      {
        const int of_u = (part_of(f).role == WallRole::open ? 0 : 1) - (has_blocks ? 1 : 0);
        return lift_outer_face(f, modes, of_u, given.on_outer_faces[f]);
      },
      [&](const Index f, const Block &sums) { add_lifted(sums, &mesh.outer_faces[f].piece); });

    for (int d = 0; d < space.dim; ++d)
    {
      mesh.halo.export_sums(result[d][0], result[d].stride());
      for (Index piece = 0; piece < mesh.n_own; ++piece)
        std::transform(result[d][piece], result[d][piece] + n, result[d][piece],
                       [scale = 1 / (space.half_widths(piece)[d] *
                                     mesh.pieces[piece].basis.volume())](const double integral)
                       { return scale * integral; });
    }
  }

  void PieceLifting::subtract(const int d, Field<double> &flux) const
  {
    const Block &gradient = result[d];
    for (Index piece = 0; piece < mesh.n_own; ++piece)
    {
      const double *nu = coefficients.value().nu[d].on_pieces() + piece * n;
      double *own = &flux[space.piece_offset(piece)];
      if (forms().medium.is_uniform(piece))
      {
        std::transform(own, own + n, gradient[piece], own,
                       [nu](const double f, const double slope) { return f - nu[0] * slope; });
        continue;
      }
      const PieceBasis &basis = mesh.pieces[piece].basis;
      std::vector<double> values = basis.to_nodes(gradient[piece]);
      std::transform(values.begin(), values.end(), nu, values.begin(), std::multiplies<>());
      std::transform(own, own + n, basis.to_modes(values.data()).begin(), own, std::minus<>());
    }
  }
} // namespace SchwarzMG::internal
