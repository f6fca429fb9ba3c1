#include "discretization/pieces/piece_operator.h"

#include <numeric>

namespace SchwarzMG::internal
{
  PieceOperator::PieceOperator(const Space &space, std::shared_ptr<const PieceMatrix> its_matrix)
    : space(space), matrix(std::move(its_matrix)),
      modes(length(space.pieces()->pieces), matrix->n_modes), rows(modes)
  {
    for (Index piece = 0; piece < space.pieces()->n_own; ++piece)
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
    std::vector<double> loads;
    for (Index c = 0; c < length(matrix->face_nodes); ++c)
    {
      const Coupling &coupling = space.pieces()->couplings[c];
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
    }
    space.pieces()->halo.export_sums(rows[0], rows.stride());
  }

  void PieceOperator::add_inner_terms(const double reaction)
  {
    const PieceForm &form = matrix->forms->of_level(space.reference.element.degree);
    const std::vector<InnerFace> &faces = space.pieces()->inner_faces;
    for (Index f = 0; f < length(faces); ++f)
    {
      const auto [first, second] = faces[f].pieces;
      form.links[f].Tvmult_add(rows[second], modes[first]);
      form.links[f].vmult_add(rows[first], modes[second]);
    }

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
  }

  double PieceOperator::inner_balance(const Index piece) const
  {
    return std::inner_product(modes[piece], modes[piece + 1], matrix->inner_rows[piece],
                              rows[piece][0]);
  }

  template <typename Number>
  double PieceOperator::add_to_whole(Field<Number> &out, const double sign,
                                     const Field<Number> *u) const
  {
    const ReferenceCell &reference = space.reference;
    double product = 0;
    std::vector<double> values;
    for (Index c = 0; c < length(matrix->face_nodes); ++c)
    {
      const Coupling &coupling = space.pieces()->couplings[c];
      const std::vector<PieceMatrix::FaceNode> &nodes = matrix->face_nodes[c];
      const Index stride = space.layout.stride(coupling.face / 2);
      const int side = coupling.face % 2;
      values.assign(nodes.size(), 0.);
      std::get<PackedBlocks<Number>>(matrix->face_values)
        .vmult_add(c, values.data(), modes[coupling.piece]);
      for (Index q = 0; q < length(values); ++q)
        for (Index i = 0, entry = nodes[q].line; i < reference.n; ++i, entry += stride)
        {
          const double term = sign * values[q] *
                              (nodes[q].slope_load * reference.slope(side, i) -
                               nodes[q].value_load * reference.value(side, i));
          out[entry] = static_cast<Number>(out[entry] + term);
          product += u == nullptr ? 0 : term * (*u)[entry];
        }
    }
    return product;
  }

  template <typename Number>
  double PieceOperator::complete(Field<Number> &out, const Field<Number> &u, const Field<Number> *b,
                                 const double reaction)
  {
    read_modes(u);
    read_whole(u);
    double energy = add_to_whole(out, b == nullptr ? 1 : -1, b == nullptr ? &u : nullptr);
    add_inner_terms(reaction);
    for (Index piece = 0, entry = space.layout.piece_values.begin; piece < length(masses); ++piece)
    {
      double *row = rows[piece];
      matrix->diagonal[piece].Tvmult_add(row, modes[piece]);
      for (Index i = 0; i < modes.n_columns(); ++i, ++entry)
      {
        energy += row[i] * modes[piece][i];
        out[entry] = static_cast<Number>(b == nullptr ? row[i] : (*b)[entry] - row[i]);
      }
    }
    return energy;
  }

  template void PieceOperator::read_modes(const Field<float> &);
  template void PieceOperator::read_modes(const Field<double> &);
  template void PieceOperator::write_modes(Field<float> &) const;
  template void PieceOperator::write_modes(Field<double> &) const;
  template void PieceOperator::read_whole(const Field<float> &);
  template void PieceOperator::read_whole(const Field<double> &);
  template double PieceOperator::add_to_whole(Field<float> &, double, const Field<float> *) const;
  template double PieceOperator::add_to_whole(Field<double> &, double, const Field<double> *) const;
  template double PieceOperator::complete(Field<float> &, const Field<float> &,
                                          const Field<float> *, double);
  template double PieceOperator::complete(Field<double> &, const Field<double> &,
                                          const Field<double> *, double);
} // namespace SchwarzMG::internal
