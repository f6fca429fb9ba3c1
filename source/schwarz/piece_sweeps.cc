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
                                   const double reaction, const Index least_sweeps)
    : terms(space, std::move(matrix)), built_for(reaction), reaction(reaction),
      n_sweeps(static_cast<Index>(std::clamp<double>(
        largest_stretch(space, terms.matrix->forms->medium) / SweepThresholds::stretch_per_sweep,
        least_sweeps, SweepThresholds::most_sweeps))),
      updated(terms.modes)
  {
    const PieceMesh &mesh = *space.pieces();
    for (Index piece = 0; piece < length(mesh.pieces); ++piece)
    {
      const Index3 cell = mesh.on_whole_axes(mesh.pieces[piece].cell);
      colour_of.push_back(static_cast<int>((cell[0] + cell[1] + cell[2]) % 2));
      if (piece < mesh.n_own &&
          (piece == 0 || mesh.pieces[piece - 1].cell != mesh.pieces[piece].cell))
        colours[colour_of.back()].push_back(
          {{piece, piece + mesh.find(mesh.pieces[piece].cell)->cut.n_pieces()}, {}, 0});
    }
    Index n_blocks = 0;
    for (std::vector<Group> &groups : colours)
      for (Group &group : groups)
      {
        group.links.begin = length(links);
        for (Index piece = group.pieces.begin; piece < group.pieces.end; ++piece)
          for (const PieceMatrix::Link &link : terms.matrix->links[piece])
            if (!group.pieces.contains(link.other))
              links.emplace_back(piece, link.other);
        group.links.end = length(links);
        group.first_block = std::exchange(n_blocks, n_blocks + group.links.size() +
                                                      group.pieces.size() * group.pieces.size());
      }
    space.communicator().collectively(
      [&]
      {
        blocks = {n_blocks, updated.n_columns(), updated.n_columns()};
        for (int colour = 0; colour < 2; ++colour)
          for_each_group(colour, updated.n_columns(),
                         [this](const Group &group) { set_blocks(group); });
      });
  }

  template <typename Number>
  void PieceSweeps<Number>::set_blocks(const Group &group)
  {
    // A piece that is a sealed region by itself has a singular block, and a sliver one that is
    // nearly so.
    constexpr double shift = 1e-13;
    const PieceMatrix &matrix = *terms.matrix;
    const Range &pieces = group.pieces;
    const Index n = matrix.n_modes, size = n * pieces.size();
    Index next = group.first_block;
    const PieceForm &form = matrix.forms->of_level(terms.space.reference.element.degree);

    Block all(size, size);
    const auto add =
      [&](const Index piece, const Index other, const double factor, const Block &block)
    {
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < n; ++j)
          all[(piece - pieces.begin) * n + i][(other - pieces.begin) * n + j] +=
            factor * block[i][j];
    };
    for (Index piece = pieces.begin; piece < pieces.end; ++piece)
    {
      add(piece, piece, 1, matrix.diagonal[piece]);
      if (!matrix.reaction_masses.empty())
        add(piece, piece, built_for, matrix.reaction_masses[piece]);
      else if (built_for > 0)
        add(piece, piece, built_for * terms.mass(piece), Block::identity(n));
      for (const auto &[other, face, is_transposed] : matrix.links[piece])
        if (const Block link = form.links.get(face); pieces.contains(other))
          add(piece, other, 1, is_transposed ? link.transposed() : link);
        else if (is_transposed)
          blocks.set(next++, link);
        else
          blocks.set_transposed(next++, link);
    }
    const Block factor = inverse_factor(all, shift).transposed();
    all.reinit(size, size);
    add_transposed_product(all, factor, factor);

    Block part(n, n);
    for (Index column = 0; column < size; column += n)
      for (Index row = 0; row < size; row += n)
      {
        for (Index i = 0; i < n; ++i)
          std::copy_n(all[row + i] + column, n, part[i]);
        blocks.set(next++, part);
      }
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
      if (i == n_sweeps - 1)
        before = modes;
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
    for (int pass = 0; pass < 2; ++pass)
    {
      last_colour = order == Order::red_first ? pass : 1 - pass;
      for_each_group(last_colour, 2,
                     [&](const Group &group)
                     {
                       const auto &[pieces, its_links, first_block] = group;
                       Index block = first_block;
                       for (Index l = its_links.begin; l < its_links.end; ++l, ++block)
                         if (pass > 0 || start == Start::given)
                           blocks.Tvmult_add(block, terms.rows[links[l].first],
                                             modes[links[l].second]);
                       for (Index piece = pieces.begin; piece < pieces.end; ++piece)
                       {
                         double *row = terms.rows[piece];
                         const double *old = modes[piece], stale = stale_mass(piece);
                         for (Index i = 0; i < n; ++i)
                           row[i] = loads[piece * n + i] - row[i] - stale * old[i];
                       }
                       std::fill(updated[pieces.begin], updated[pieces.end], 0.);
                       for (Index piece = pieces.begin; piece < pieces.end; ++piece)
                         for (Index other = pieces.begin; other < pieces.end; ++other)
                           blocks.Tvmult_add(block++, updated[piece], terms.rows[other]);
                     });
      for (const auto &[pieces, its_links, first_block] : colours[last_colour])
        std::transform(updated[pieces.begin], updated[pieces.end], modes[pieces.begin],
                       modes[pieces.begin],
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
    Block rows(losses.n_rows(), losses.n_columns());
    for (int colour = 0; colour < 2; ++colour)
      for_each_group(colour, 2,
                     [&](const Group &group)
                     {
                       Index block = group.first_block;
                       // A piece has seen the new values of the colour before its own.
                       for (Index l = group.links.begin; l < group.links.end; ++l, ++block)
                         if (const auto [piece, other] = links[l];
                             colour_of[piece] != last_colour || colour_of[other] == last_colour)
                           blocks.Tvmult_add(block, rows[piece], losses[other]);
                       for (Index piece = group.pieces.begin; piece < group.pieces.end; ++piece)
                         for (Index i = 0; i < losses.n_columns(); ++i)
                           r[terms.space.piece_offset(piece) + i] = static_cast<Number>(
                             rows[piece][i] + stale_mass(piece) * losses[piece][i]);
                     });
  }

  template class PieceSweeps<float>;
  template class PieceSweeps<double>;
} // namespace SchwarzMG::internal
