#include "discretization/pieces/piece_operator.h"

#include <numeric>

namespace SchwarzMG::internal
{
  PieceOperator::PieceOperator(const Space &space, std::shared_ptr<const PieceMatrix> its_matrix)
    : space(space), matrix(std::move(its_matrix)),
      modes(length(space.pieces()->pieces), matrix->n_modes), from_whole(modes)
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
    from_whole.reinit(modes.n_rows(), modes.n_columns());
    std::vector<double> loads;
    for (Index c = 0; c < length(matrix->coupled_faces); ++c)
    {
      const Coupling &coupling = space.pieces()->couplings[c];
      const Index stride = space.layout.stride(coupling.face / 2);
      const int side = coupling.face % 2;
      loads.clear();
      for (const PieceMatrix::FaceNode &node : matrix->coupled_faces[c].nodes)
      {
        double value = 0, slope = 0;
        for (Index i = 0; i < reference.n; ++i)
        {
          value += reference.value(side, i) * u[node.line + i * stride];
          slope += reference.slope(side, i) * u[node.line + i * stride];
        }
        loads.push_back(node.slope_load * slope - node.value_load * value);
      }
      matrix->coupled_faces[c].values.Tvmult_add(from_whole[coupling.piece], loads.data());
    }
    space.pieces()->halo.export_sums(from_whole[0], from_whole.stride());
  }

  void PieceOperator::start_row(const Index piece, const double reaction, double *row) const
  {
    std::fill_n(row, modes.stride(), 0.);
    const bool is_constant = matrix->reaction_masses.empty();
    if (!is_constant)
      matrix->reaction_masses[piece].Tvmult_add(row, modes[piece]);
    const double *own = modes[piece], *added = from_whole[piece];
    for (Index i = 0; i < modes.n_columns(); ++i)
      row[i] = added[i] + reaction * (is_constant ? masses[piece] * own[i] : row[i]);
    for (const PieceMatrix::Link &link : matrix->links[piece])
      if (link.is_transposed)
        link.block->Tvmult_add(row, modes[link.other]);
      else
        link.block->vmult_add(row, modes[link.other]);
  }

  void PieceOperator::apply_row(const Index piece, const double reaction, double *row) const
  {
    start_row(piece, reaction, row);
    matrix->diagonal[piece].Tvmult_add(row, modes[piece]);
  }

  double PieceOperator::inner_balance(const Index piece, const double reaction) const
  {
    std::vector<double> row(modes.stride());
    start_row(piece, reaction, row.data());
    return std::inner_product(modes[piece], modes[piece + 1], matrix->inner_rows[piece], row[0]);
  }

  template <typename Number>
  double PieceOperator::add_to_whole(Field<Number> &out, const double sign,
                                     const Field<Number> *u) const
  {
    const ReferenceCell &reference = space.reference;
    double product = 0;
    std::vector<double> values;
    for (Index c = 0; c < length(matrix->coupled_faces); ++c)
    {
      const Coupling &coupling = space.pieces()->couplings[c];
      const PieceMatrix::CoupledFace &face = matrix->coupled_faces[c];
      const Index stride = space.layout.stride(coupling.face / 2);
      const int side = coupling.face % 2;
      values.assign(face.nodes.size(), 0.);
      face.values.vmult_add(values.data(), modes[coupling.piece]);
      for (Index q = 0; q < length(values); ++q)
        for (Index i = 0, entry = face.nodes[q].line; i < reference.n; ++i, entry += stride)
        {
          const double term = sign * values[q] *
                              (face.nodes[q].slope_load * reference.slope(side, i) -
                               face.nodes[q].value_load * reference.value(side, i));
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
    std::vector<double> row(modes.stride());
    for (Index piece = 0, entry = space.layout.piece_values.begin; piece < length(masses); ++piece)
    {
      apply_row(piece, reaction, row.data());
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
