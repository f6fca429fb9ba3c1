#include "discretization/pieces/piece_operator.h"

#include <numeric>
#include <utility>

namespace SchwarzMG::internal
{
  PieceOperator::PieceOperator(const Space &space, std::shared_ptr<const PieceMatrix> its_matrix)
    : space(space), matrix(std::move(its_matrix)),
      modes(length(space.pieces().pieces), matrix->n_modes), rows(modes)
  {
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
      masses.push_back(space.piece_mass(piece));
  }

  template <typename Number>
  void PieceOperator::read_modes(const Field<Number> &u)
  {
    const Number *next = u.data() + space.layout.piece_values.begin;
    for (Index piece = 0; piece < length(masses); ++piece, next += modes.n_columns())
      std::copy_n(next, modes.n_columns(), modes[piece]);
    update_ghosts();
  }

  template <typename Number>
  void PieceOperator::write_modes(Field<Number> &u) const
  {
    Number *next = u.data() + space.layout.piece_values.begin;
    for (Index piece = 0; piece < length(masses); ++piece)
      next = std::copy_n(modes[piece], modes.n_columns(), next);
  }

  template <typename Number>
  void PieceOperator::read_whole(const Field<Number> &u)
  {
    const ReferenceCell &reference = space.reference;
    rows.reinit(modes.n_rows(), modes.n_columns());
    space.pieces().for_each_coupling(
      cost_of_block(),
      [&](const Index c)
      {
        std::vector<double> &loads = on_faces.own();
        const Coupling &coupling = space.pieces().couplings[c];
        const Index stride = space.layout.stride(coupling.face / 2);
        const int side = coupling.face % 2;
        loads.clear();
        for (const PieceMatrix::FaceNode &node : matrix->face_nodes[c])
        {
          double value = 0, slope = 0;
          for (Index i = 0; i < reference.n; ++i)
          {
            value += reference.value(side, i) * u[node.line + i * stride];
            slope += reference.slope(side, i) * u[node.line + i * stride];
          }
          loads.push_back(node.slope_load * slope - node.value_load * value);
        }
        std::get<PackedBlocks<Number>>(matrix->face_values)
          .Tvmult_add(c, rows[coupling.piece], loads.data());
      });
    space.pieces().halo.export_sums(rows[0], rows.stride());
  }

  template <typename Number, typename Visitor>
  double PieceOperator::for_each_coupling(Field<Number> *out, const double sign,
                                          const Field<Number> *u, const Visitor &visit) const
  {
    const ReferenceCell &reference = space.reference;
    std::vector<double> products(matrix->face_nodes.size());
    space.pieces().for_each_coupling(
      cost_of_block(),
      [&](const Index c)
      {
        std::vector<double> &terms = on_faces.own();
        double product = 0;
        const Coupling &coupling = space.pieces().couplings[c];
        const std::vector<PieceMatrix::FaceNode> &nodes = matrix->face_nodes[c];
        const Index stride = space.layout.stride(coupling.face / 2);
        const int side = coupling.face % 2;
        terms.assign(nodes.size(), 0.);
        std::get<PackedBlocks<Number>>(matrix->face_values)
          .vmult_add(c, terms.data(), modes[coupling.piece]);
        for (Index q = 0; q < length(nodes); ++q)
        {
          const auto &[line, value_load, slope_load] = nodes[q];
          const double level = u == nullptr ? 0 : (*u)[line];
          double value = 0, slope = 0;
          for (Index i = 1; i < reference.n && u != nullptr; ++i)
          {
            value += reference.value(side, i) * ((*u)[line + i * stride] - level);
            slope += reference.slope(side, i) * ((*u)[line + i * stride] - level);
          }
          const double jump = level - terms[q] + value,
                       outflow = value_load * jump - slope_load * slope;
          terms[q] = -outflow;
          product += outflow * (level + value) - slope_load * jump * slope;
          for (Index i = 0, entry = line; i < reference.n && out != nullptr; ++i, entry += stride)
            (*out)[entry] = static_cast<Number>(
              (*out)[entry] + sign * (outflow * reference.value(side, i) -
                                      slope_load * jump * reference.slope(side, i)));
        }
        products[c] = product;
        visit(c, terms.data());
      });
    return std::accumulate(products.begin(), products.end(), 0.);
  }

  template <typename Number>
  void PieceOperator::subtract_couplings(Field<Number> &out, const Field<Number> *u) const
  {
    for_each_coupling(&out, -1, u, [](Index, const double *) {});
  }

  template <typename Number>
  double PieceOperator::set_outside_terms(Field<Number> *out, const double sign,
                                          const Field<Number> &u, const double reaction)
  {
    const PieceMesh &mesh = space.pieces();
    read_modes(u);
    rows.reinit(modes.n_rows(), modes.n_columns());
    const double energy =
      for_each_coupling(out, sign, &u,
                        [&](const Index c, const double *terms)
                        {
                          std::get<PackedBlocks<Number>>(matrix->face_values)
                            .Tvmult_add(c, rows[mesh.couplings[c].piece], terms);
                        });
    mesh.halo.export_sums(rows[0], rows.stride());

    const PieceForm &form = matrix->forms->of_level(space.reference.element.degree);
    mesh.for_each_inner_face(cost_of_block(),
                             [&](const Index f)
                             {
                               const auto [first, second] = mesh.inner_faces[f].pieces;
                               const double below = modes[first][0], above = modes[second][0];
                               modes[first][0] = below - above;
                               modes[second][0] = above - below;
                               form.links.Tvmult_add(f, rows[second], modes[first]);
                               form.links.vmult_add(f, rows[first], modes[second]);
                               modes[first][0] = below;
                               modes[second][0] = above;
                             });
    std::vector<double> scaled(modes.stride());
    for (Index piece = 0; piece < length(masses) && reaction > 0; ++piece)
    {
      std::transform(modes[piece], modes[piece + 1], scaled.begin(),
                     [reaction](const double mode) { return reaction * mode; });
      if (!matrix->reaction_masses.empty())
        matrix->reaction_masses[piece].Tvmult_add(rows[piece], scaled.data());
      for (Index i = 0; i < modes.n_columns() && matrix->reaction_masses.empty(); ++i)
        rows[piece][i] += masses[piece] * scaled[i];
    }
    return energy;
  }

  std::vector<double> PieceOperator::inner_balances(const Field<double> &u, const double reaction)
  {
    set_outside_terms<double>(nullptr, 0, u, reaction);
    const Block &inner_rows = matrix->forms->of_level(space.reference.element.degree).inner_rows;
    std::vector<double> result(masses.size());
    for (Index piece = 0; piece < length(masses); ++piece)
      result[piece] = std::inner_product(modes[piece] + 1, modes[piece + 1], inner_rows[piece] + 1,
                                         rows[piece][0]);
    return result;
  }

  template <typename Number>
  double PieceOperator::complete(Field<Number> &out, const Field<Number> &u, const Field<Number> *b,
                                 const double reaction)
  {
    const double energy = set_outside_terms(&out, b == nullptr ? 1 : -1, u, reaction);
    const PieceForm &form = matrix->forms->of_level(space.reference.element.degree);
    return energy + sum_in_parallel(
                      length(masses), cost_of_block(),
                      [&](const Range pieces)
                      {
                        double own_energy = 0;
                        for (Index piece = pieces.begin, entry = space.piece_offset(piece);
                             piece < pieces.end; ++piece)
                        {
                          double *row = rows[piece];
                          const double mean = std::exchange(modes[piece][0], 0);
                          form.diagonal.Tvmult_add(piece, row, modes[piece]);
                          modes[piece][0] = mean;
                          for (Index i = 0; i < modes.n_columns(); ++i, ++entry)
                          {
                            row[i] += mean * form.holds[piece][i];
                            own_energy += row[i] * modes[piece][i];
                            out[entry] =
                              static_cast<Number>(b == nullptr ? row[i] : (*b)[entry] - row[i]);
                          }
                        }
                        return own_energy;
                      });
  }

  template void PieceOperator::read_modes(const Field<float> &);
  template void PieceOperator::read_modes(const Field<double> &);
  template void PieceOperator::write_modes(Field<float> &) const;
  template void PieceOperator::write_modes(Field<double> &) const;
  template void PieceOperator::read_whole(const Field<float> &);
  template void PieceOperator::read_whole(const Field<double> &);
  template void PieceOperator::subtract_couplings(Field<float> &, const Field<float> *) const;
  template void PieceOperator::subtract_couplings(Field<double> &, const Field<double> *) const;
  template double PieceOperator::complete(Field<float> &, const Field<float> &,
                                          const Field<float> *, double);
  template double PieceOperator::complete(Field<double> &, const Field<double> &,
                                          const Field<double> *, double);
} // namespace SchwarzMG::internal
