#include "schwarz/piece_sweeps.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /**
     * The stiffness of a column of whole cells, as a share of the penalty of a Dirichlet face at
     * its end. A mode across it falls off within about the column's width, unless the column ends
     * before that.
     */
    double stiffness_of_column(const Space &space, const Coupling &coupling)
    {
      // Of the penalty across the column. It bounds the stiffest mode.
      constexpr double share_across = 0.8;
      const int d = coupling.face / 2;
      const auto width = [&](const int e, const Index cell)
      { return space.axes[e].widths[space.partition().cells(e).begin + cell]; };
      double narrowest = HUGE_VAL, extent = 0;
      for (int e = 0; e < space.dim; ++e)
        narrowest = e == d ? narrowest : std::min(narrowest, width(e, coupling.cell[e]));
      for (Index3 cell = coupling.cell; Range{0, space.layout.n_cells[d]}.contains(cell[d]) &&
                                        space.domain().is_whole(cell) && extent < narrowest;
           cell[d] += 1 - coupling.face % 2 * 2)
        extent += width(d, cell[d]);
      const double own = width(d, coupling.cell[d]);
      return share_across * own / narrowest + 2 / (extent * space.axes[d].penalty(own));
    }
  } // namespace

  template <typename Number>
  PieceSweeps<Number>::PieceSweeps(const Space &space, std::shared_ptr<const PieceMatrix> matrix,
                                   const double reaction, const Index n_sweeps)
    : terms(space, std::move(matrix)), clusters(terms.matrix->forms->clusters), built_for(reaction),
      reaction(reaction), n_sweeps(n_sweeps),
      inverses(*terms.matrix, space.reference.element.degree, clusters,
               [this](const Index piece)
               { return terms.matrix->diagonal_block(piece, built_for); }),
      before(terms.modes)
  {
    std::vector<PieceMatrix::Link> faces;
    for (const PieceClusters::Cluster &cluster : clusters.clusters)
    {
      const Index first = length(links);
      for (Index m = cluster.members.begin; m < cluster.members.end; ++m)
        for (const PieceMatrix::Link &link : terms.matrix->links[clusters.pieces[m]])
          if (clusters.labels[link.other] != clusters.labels[clusters.pieces[m]])
          {
            links.emplace_back(clusters.pieces[m], link.other);
            faces.push_back(link);
          }
      links_of.push_back({first, length(links)});
    }
    const PieceForm &form = terms.matrix->forms->of_level(space.reference.element.degree);
    space.communicator().collectively(
      [&]
      {
        blocks = {length(links), before.n_columns(), before.n_columns()};
        for_each_in_parallel(length(links), cost_of_cluster(),
                             [&](const Index l)
                             {
                               if (faces[l].is_transposed)
                                 blocks.set(l, form.links.get(faces[l].face));
                               else
                                 blocks.set_transposed(l, form.links.get(faces[l].face));
                             });
      });
  }

  template <typename Number>
  void PieceSweeps<Number>::apply(Field<Number> &u, const Field<Number> &f, const Start start,
                                  const Order order)
  {
    Block &modes = terms.modes;
    if (start == Start::zero)
    {
      modes.reinit(modes.n_rows(), modes.n_columns());
      terms.rows.reinit(modes.n_rows(), modes.n_columns());
    }
    else
    {
      terms.read_modes(u);
      terms.read_whole(u);
    }
    for (Index i = 0; i < n_sweeps; ++i)
    {
      if (i == n_sweeps - 1)
        before = modes;
      sweep(inverses, f, i == 0 ? start : Start::given, order);
    }
    terms.write_modes(u);
  }

  template <typename Number>
  bool PieceSweeps<Number>::expect_columns(const std::array<bool, 3> &axes)
  {
    // Above it, the steps that pulling saves cost less than the second pass over the columns.
    constexpr double softest_to_ignore = 0.4;
    const Space &space = terms.space;
    std::vector<double> shares;
    for (const Coupling &coupling : space.pieces().couplings)
    {
      const double stiffness = axes[coupling.face / 2] ? stiffness_of_column(space, coupling) : 1;
      shares.push_back(stiffness < softest_to_ignore ? 1 - stiffness : 0);
    }
    if (space.communicator().max(std::accumulate(shares.begin(), shares.end(), 0.)) == 0)
      return false;
    slack.resize(space.pieces().n_own);
    terms.matrix->add_coupling_penalties(shares, slack);
    slack_inverses.emplace(*terms.matrix, space.reference.element.degree, clusters,
                           [this](const Index piece)
                           {
                             Block block = terms.matrix->diagonal_block(piece, built_for);
                             if (!slack[piece].is_empty())
                               block.add(-1, slack[piece]);
                             return block;
                           });
    return true;
  }

  template <typename Number>
  void PieceSweeps<Number>::pull_columns(Field<Number> &u, const Field<Number> &f)
  {
    terms.read_modes(u);
    terms.read_whole(u);
    for (Index piece = 0; piece < length(slack); ++piece)
      if (!slack[piece].is_empty())
        slack[piece].Tvmult_add(terms.rows[piece], terms.modes[piece]);
    sweep(slack_inverses.value(), f, Start::given, Order::forward);
    terms.write_modes(u);
  }

  template <typename Number>
  void PieceSweeps<Number>::sweep(ClusterInverses<Number> &solver, const Field<Number> &field,
                                  const Start start, const Order order)
  {
    const Number *f = field.data() + terms.space.layout.piece_values.begin;
    Block &modes = terms.modes;
    const Index n = modes.n_columns(), n_colours = length(clusters.colours);
    for (Index pass = 0; pass < n_colours; ++pass)
    {
      const auto load = [&](const Index c, Block &loads)
      {
        const Range &members = clusters.clusters[c].members;
        for (Index m = members.begin; m < members.end; ++m)
          std::copy_n(terms.rows[clusters.pieces[m]], n, loads[clusters.pieces[m]]);
        for (Index l = links_of[c].begin; l < links_of[c].end; ++l)
          if (pass > 0 || start == Start::given)
            blocks.Tvmult_add(l, loads[links[l].first], modes[links[l].second]);
        for (Index m = members.begin; m < members.end; ++m)
        {
          const Index piece = clusters.pieces[m];
          double *row = loads[piece];
          const double *old = modes[piece], stale = stale_mass(piece);
          for (Index i = 0; i < n; ++i)
            row[i] = f[piece * n + i] - row[i] - stale * old[i];
        }
      };
      const Index colour = order == Order::forward ? pass : n_colours - 1 - pass;
      solver.solve(colour, cost_of_cluster(), load);
      for (const Index piece : clusters.pieces_of(colour))
        std::copy_n(solver.solution(piece), n, modes[piece]);
      terms.update_ghosts();
    }
  }

  template <typename Number>
  void PieceSweeps<Number>::write_residual(Field<Number> &r) const
  {
    Block losses = before;
    losses.add(-1, terms.modes);
    Block rows(losses.n_rows(), losses.n_columns());
    for_each_in_parallel(
      length(links_of), cost_of_cluster(),
      [&](const Index c)
      {
        // A piece has seen the new values of the colours before its own.
        for (Index l = links_of[c].begin; l < links_of[c].end; ++l)
          if (const auto [piece, other] = links[l]; clusters.hues[other] >= clusters.hues[piece])
            blocks.Tvmult_add(l, rows[piece], losses[other]);
        const Range &members = clusters.clusters[c].members;
        for (Index m = members.begin; m < members.end; ++m)
          for (Index i = 0, piece = clusters.pieces[m]; i < losses.n_columns(); ++i)
            r[terms.space.piece_offset(piece) + i] =
              static_cast<Number>(rows[piece][i] + stale_mass(piece) * losses[piece][i]);
      });
  }

  template class PieceSweeps<float>;
  template class PieceSweeps<double>;
} // namespace SchwarzMG::internal
