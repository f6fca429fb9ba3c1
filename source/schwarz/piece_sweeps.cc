#include "schwarz/piece_sweeps.h"

#include "kernels/dense/factorizations.h"

namespace SchwarzMG::internal
{
  PieceSweeps::PieceSweeps(const Space &space, std::shared_ptr<const PieceMatrix> its_matrix,
                           const double reaction)
    : terms(space, std::move(its_matrix)), reaction(reaction), updated(terms.modes)
  {
    // A piece that is a sealed region by itself has a singular block, and a sliver one that is
    // nearly so.
    constexpr double shift = 1e-13;

    const PieceMatrix &matrix = *terms.matrix;
    const Index n = matrix.n_modes;
    space.communicator().collectively(
      [&]
      {
        for (Index piece = 0; piece < space.pieces()->n_own; ++piece)
        {
          Block block = matrix.diagonal[piece];
          if (matrix.reaction_masses.empty())
            for (Index i = 0; i < n; ++i)
              block[i][i] += reaction * space.piece_mass(piece);
          else
            block.add(reaction, matrix.reaction_masses[piece]);
          const Block factor = inverse_factor(block, shift).matrix.transposed();
          add_transposed_product(inverses.emplace_back(n, n), factor, factor);

          const Index3 cell = space.pieces()->on_whole_axes(space.pieces()->pieces[piece].cell);
          colours[(cell[0] + cell[1] + cell[2]) % 2].push_back(piece);
          const double entries =
            1.5 * static_cast<double>(n * n * (2 + length(matrix.links[piece])));
          cost = {cost.flops + 2 * entries, cost.bytes + sizeof(double) * entries};
        }
      });
  }

  template <typename Number>
  void PieceSweeps::apply(Field<Number> &u, const Field<Number> &f, const Start start)
  {
    Block &modes = terms.modes;
    const Index n = modes.n_columns();
    if (start == Start::zero)
    {
      modes.reinit(modes.n_rows(), n);
      terms.from_whole.reinit(modes.n_rows(), n);
    }
    else
    {
      terms.read_modes(u);
      terms.read_whole(u);
    }

    std::vector<double> row(modes.stride());
    for (int pass = 0; pass < 3; ++pass)
    {
      const std::vector<Index> &pieces = colours[pass % 2];
      for (const Index piece : pieces)
      {
        if (pass == 0 && start == Start::zero)
          std::fill(row.begin(), row.end(), 0.);
        else
          terms.apply_row(piece, reaction, row.data());
        const Number *load = f.data() + terms.space.piece_offset(piece);
        for (Index i = 0; i < n; ++i)
          row[i] = load[i] - row[i];
        std::copy_n(modes[piece], n, updated[piece]);
        inverses[piece].Tvmult_add(updated[piece], row.data());
      }
      for (const Index piece : pieces)
        std::copy_n(updated[piece], n, modes[piece]);
      terms.update_ghosts();
    }
    terms.write_modes(u);
  }

  template <typename Number>
  void PieceSweeps::subtract_image(Field<Number> &f) const
  {
    terms.add_to_whole<Number>(f, -1, nullptr);
    std::vector<double> row(terms.modes.stride());
    for (Index piece = 0; piece < length(inverses); ++piece)
    {
      terms.apply_row(piece, reaction, row.data());
      Number *load = f.data() + terms.space.piece_offset(piece);
      for (Index i = 0; i < terms.modes.n_columns(); ++i)
        load[i] = static_cast<Number>(load[i] - row[i]);
    }
  }

  template void PieceSweeps::apply(Field<float> &, const Field<float> &, Start);
  template void PieceSweeps::apply(Field<double> &, const Field<double> &, Start);
  template void PieceSweeps::subtract_image(Field<float> &) const;
  template void PieceSweeps::subtract_image(Field<double> &) const;
} // namespace SchwarzMG::internal
