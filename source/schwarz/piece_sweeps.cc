#include "schwarz/piece_sweeps.h"

#include "kernels/dense/factorizations.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  PieceSweeps<Number>::PieceSweeps(const Space &space, std::shared_ptr<const PieceMatrix> matrix,
                                   const double reaction)
    : terms(space, std::move(matrix)), built_for(reaction), reaction(reaction), updated(terms.modes)
  {
    const PieceMesh &mesh = *space.pieces();
    std::array<Index, 2> n_blocks = {};
    for (Index piece = 0; piece < mesh.n_own; ++piece)
    {
      const Index3 cell = mesh.on_whole_axes(mesh.pieces[piece].cell);
      const Index colour = (cell[0] + cell[1] + cell[2]) % 2;
      colours[colour].push_back(piece);
      n_blocks[colour] += 1 + length(terms.matrix->links[piece]);
    }
    space.communicator().collectively(
      [&]
      {
        for (int colour = 0; colour < 2; ++colour)
        {
          blocks[colour] =
            Buffer<Number>(n_blocks[colour] * updated.n_columns() * updated.stride());
          Number *next = blocks[colour].data();
          for (const Index piece : colours[colour])
            add_blocks(piece, next);
        }
      });
    const auto entries = static_cast<double>(blocks[0].size() + blocks[1].size());
    cost = {2 * entries, sizeof(Number) * entries};
  }

  template <typename Number>
  void PieceSweeps<Number>::add_blocks(const Index piece, Number *&next) const
  {
    // A piece that is a sealed region by itself has a singular block, and a sliver one that is
    // nearly so.
    constexpr double shift = 1e-13;

    const PieceMatrix &matrix = *terms.matrix;
    const Index n = matrix.n_modes;
    const auto append = [&](const Block &block, const double sign)
    {
      next =
        std::transform(block[0], block[n], next,
                       [sign](const double entry) { return static_cast<Number>(sign * entry); });
    };
    for (const PieceMatrix::Link &link : matrix.links[piece])
      if (link.is_transposed)
        append(*link.block, -1);
      else
        append(link.block->transposed(), -1);

    Block block = matrix.diagonal[piece];
    if (matrix.reaction_masses.empty())
      for (Index i = 0; i < n; ++i)
        block[i][i] += built_for * terms.mass(piece);
    else
      block.add(built_for, matrix.reaction_masses[piece]);
    const Block factor = inverse_factor(block, shift).transposed();
    block.reinit(n, n);
    add_transposed_product(block, factor, factor);
    append(block, 1);
  }

  template <typename Number>
  void PieceSweeps<Number>::apply(Field<Number> &u, const Field<Number> &f, const Start start,
                                  const Order order)
  {
    Block &modes = terms.modes;
    const Index n = modes.n_columns(), stride = modes.stride();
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

    std::vector<double> row(stride);
    const Number *loads = f.data() + terms.space.layout.piece_values.begin;
    for (int pass = 0; pass < 2; ++pass)
    {
      const int colour = order == Order::red_first ? pass : 1 - pass;
      const Number *block = blocks[colour].data();
      for (const Index piece : colours[colour])
      {
        // Only a constant λ changes without a new set-up.
        const double stale = (reaction - built_for) * terms.mass(piece), *old = modes[piece],
                     *added = terms.from_whole[piece];
        for (Index i = 0; i < n; ++i)
          row[i] = loads[piece * n + i] - added[i] - stale * old[i];
        for (const PieceMatrix::Link &link : terms.matrix->links[piece])
        {
          if (pass > 0 || start == Start::given)
            add_transposed_rows(row.data(), block, n, stride, modes[link.other]);
          block += n * stride;
        }
        std::fill_n(updated[piece], stride, 0.);
        add_transposed_rows(updated[piece], block, n, stride, row.data());
        block += n * stride;
      }
      for (const Index piece : colours[colour])
        std::copy_n(updated[piece], n, modes[piece]);
      terms.update_ghosts();
    }
    terms.write_modes(u);
  }

  template <typename Number>
  void PieceSweeps<Number>::subtract_from_pieces(Field<Number> &f) const
  {
    std::vector<double> row(terms.modes.stride());
    for (Index piece = 0; piece < terms.space.pieces()->n_own; ++piece)
    {
      terms.apply_row(piece, reaction, row.data());
      Number *load = f.data() + terms.space.piece_offset(piece);
      for (Index i = 0; i < terms.modes.n_columns(); ++i)
        load[i] = static_cast<Number>(load[i] - row[i]);
    }
  }

  template class PieceSweeps<float>;
  template class PieceSweeps<double>;
} // namespace SchwarzMG::internal
