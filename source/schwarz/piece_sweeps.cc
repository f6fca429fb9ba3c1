#include "schwarz/piece_sweeps.h"

#include "kernels/dense/factorizations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /**
     * Across thin cells the pieces form chains, which are as long as the cells are stretched. With
     * over-relaxation the sweeps that a chain needs grow only like that. A disc in cells of 1:3 to
     * 1:100 sets these.
     */
    struct SweepThresholds
    {
      static constexpr double stretch_per_sweep = 3;
      static constexpr double most_sweeps = 64;

      /// The factor of relaxation is 2 / (1 + this / sweeps).
      static constexpr double damping = 1.5;
    };

    /// The largest aspect ratio of a cut cell, as ν sees it. Collective.
    double largest_stretch(const Space &space, const PieceMedium &medium)
    {
      double square = 1;
      for (Index piece = 0; piece < space.pieces()->n_own; ++piece)
      {
        const Position &along = medium.mean_conductivity(piece);
        const auto [least, most] = std::minmax_element(along.begin(), along.begin() + space.dim);
        square = std::max(square, *most / *least);
      }
      return std::sqrt(space.communicator().max(square));
    }
  } // namespace

  template <typename Number>
  PieceSweeps<Number>::PieceSweeps(const Space &space, std::shared_ptr<const PieceMatrix> matrix,
                                   const double reaction)
    : terms(space, std::move(matrix)), built_for(reaction), reaction(reaction),
      n_sweeps(static_cast<Index>(std::clamp(largest_stretch(space, terms.matrix->forms->medium) /
                                               SweepThresholds::stretch_per_sweep,
                                             1., SweepThresholds::most_sweeps))),
      first_block(space.pieces()->n_own), updated(terms.modes)
  {
    const PieceMesh &mesh = *space.pieces();
    for (Index piece = 0; piece < length(mesh.pieces); ++piece)
    {
      const Index3 cell = mesh.on_whole_axes(mesh.pieces[piece].cell);
      colour_of.push_back(static_cast<int>((cell[0] + cell[1] + cell[2]) % 2));
      if (piece < mesh.n_own)
        colours[colour_of.back()].push_back(piece);
    }
    Index n_blocks = 0;
    for (const std::vector<Index> &pieces : colours)
      for (const Index piece : pieces)
        first_block[piece] =
          std::exchange(n_blocks, n_blocks + 1 + length(terms.matrix->links[piece]));
    space.communicator().collectively(
      [&]
      {
        blocks = {n_blocks, updated.n_columns(), updated.n_columns()};
        for (Index piece = 0; piece < mesh.n_own; ++piece)
          set_blocks(piece);
      });
  }

  template <typename Number>
  void PieceSweeps<Number>::set_blocks(const Index piece)
  {
    // A piece that is a sealed region by itself has a singular block, and a sliver one that is
    // nearly so.
    constexpr double shift = 1e-13;

    const PieceMatrix &matrix = *terms.matrix;
    const Index n = matrix.n_modes;
    Index next = first_block[piece];
    for (const PieceMatrix::Link &link : matrix.links[piece])
      if (link.is_transposed)
        blocks.set(next++, *link.block);
      else
        blocks.set(next++, link.block->transposed());

    Block block = matrix.diagonal[piece];
    if (matrix.reaction_masses.empty())
      for (Index i = 0; i < n; ++i)
        block[i][i] += built_for * terms.mass(piece);
    else
      block.add(built_for, matrix.reaction_masses[piece]);
    const Block factor = inverse_factor(block, shift).transposed();
    block.reinit(n, n);
    add_transposed_product(block, factor, factor);
    blocks.set(next, block);
  }

  template <typename Number>
  void PieceSweeps<Number>::apply(Field<Number> &u, const Field<Number> &f, const Start start,
                                  const Order order)
  {
    Block &modes = terms.modes;
    const Index n = modes.n_columns();
    if (start == Start::zero)
    {
      modes.reinit(modes.n_rows(), n);
      terms.rows.reinit(modes.n_rows(), n);
    }
    else
    {
      terms.read_modes(u);
      terms.read_whole(u);
    }
    // The plain sweep is the last of Order::red_first, as write_residual() needs it.
    const Block from_whole = n_sweeps > 1 ? terms.rows : Block();
    const double factor = std::max(2 / (1 + SweepThresholds::damping / n_sweeps), 1.);
    for (Index i = 0; i < n_sweeps; ++i)
    {
      if (i > 0)
        terms.rows = from_whole;
      const bool is_plain = i == (order == Order::red_first ? n_sweeps - 1 : 0);
      sweep(f.data() + terms.space.layout.piece_values.begin, i == 0 ? start : Start::given, order,
            is_plain ? 1 : factor);
    }
    terms.write_modes(u);
  }

  template <typename Number>
  void PieceSweeps<Number>::sweep(const Number *loads, const Start start, const Order order,
                                  const double factor)
  {
    Block &modes = terms.modes;
    const Index n = modes.n_columns();
    before = modes;
    for (int pass = 0; pass < 2; ++pass)
    {
      last_colour = order == Order::red_first ? pass : 1 - pass;
      for (const Index piece : colours[last_colour])
      {
        double *row = terms.rows[piece];
        Index block = first_block[piece];
        for (const PieceMatrix::Link &link : terms.matrix->links[piece])
        {
          if (pass > 0 || start == Start::given)
            blocks.Tvmult_add(block, row, modes[link.other]);
          ++block;
        }
        const double *old = modes[piece], stale = stale_mass(piece);
        for (Index i = 0; i < n; ++i)
          row[i] = loads[piece * n + i] - row[i] - stale * old[i];
        std::fill_n(updated[piece], n, 0.);
        blocks.Tvmult_add(block, updated[piece], row);
      }
      for (const Index piece : colours[last_colour])
        std::transform(updated[piece], updated[piece] + n, modes[piece], modes[piece],
                       [factor](const double next, const double old)
                       { return factor * next + (1 - factor) * old; });
      terms.update_ghosts();
    }
  }

  template <typename Number>
  void PieceSweeps<Number>::write_residual(Field<Number> &r) const
  {
    Block losses = before;
    losses.add(-1, terms.modes);
    std::vector<double> row(losses.stride());
    for (const std::vector<Index> &pieces : colours)
      for (const Index piece : pieces)
      {
        std::transform(losses[piece], losses[piece + 1], row.begin(),
                       [stale = stale_mass(piece)](const double loss) { return stale * loss; });
        Index block = first_block[piece];
        for (const PieceMatrix::Link &link : terms.matrix->links[piece])
        {
          // A piece has seen the new values of the colour before its own.
          if (colour_of[piece] != last_colour || colour_of[link.other] == last_colour)
            blocks.Tvmult_add(block, row.data(), losses[link.other]);
          ++block;
        }
        std::copy_n(row.begin(), losses.n_columns(), &r[terms.space.piece_offset(piece)]);
      }
  }

  template class PieceSweeps<float>;
  template class PieceSweeps<double>;
} // namespace SchwarzMG::internal
