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
      inverses(*terms.matrix, clusters,
               [this](const Index piece)
               { return terms.matrix->diagonal_block(piece, built_for); }),
      traces(terms.matrix->traces.of_faces), before(terms.modes)
  {
    space.communicator().collectively([this] { find_links(); });
  }

  template <typename Number>
  void PieceSweeps<Number>::find_links()
  {
    const PieceMesh &mesh = terms.space.pieces();
    std::vector<std::array<Index, 2>> of_faces(mesh.inner_faces.size());
    std::vector<std::pair<Index, int>> opposites;
    for (const PieceClusters::Cluster &cluster : clusters.clusters)
    {
      const Index first = length(links);
      for (Index m = cluster.members.begin; m < cluster.members.end; ++m)
        for (const auto &[face, side] : terms.matrix->forms->sides[clusters.pieces[m]])
          if (const Index piece = clusters.pieces[m],
              other = mesh.inner_faces[face].pieces[1 - side];
              clusters.labels[other] != clusters.labels[piece])
          {
            of_faces[face][side] = length(links);
            opposites.emplace_back(face, 1 - side);
            const auto &[penalty, flux_weights] = terms.matrix->form.weights[face];
            const std::array<Index, 2> &numbers = terms.matrix->forms->traces[face].matrices;
            const double sign = 1 - 2 * side;
            links.push_back(
              {piece,
               other,
               {numbers[side], numbers[1 - side]},
               {-penalty, -sign * flux_weights[1 - side], sign * flux_weights[side]}});
          }
      links_of.push_back({first, length(links)});
    }
    for (Index l = 0; l < length(links); ++l)
    {
      Link &link = links[l];
      const double own_hue = clusters.hues[link.piece], other_hue = clusters.hues[link.other];
      const bool is_late = link.other >= mesh.n_own || other_hue == own_hue;
      if (is_late)
        late_links.push_back(l);
      else
        link.opposite = of_faces[opposites[l].first][opposites[l].second];
      if (other_hue >= own_hue)
        first_links[static_cast<int>(Order::forward)].push_back(l);
      if (other_hue <= own_hue)
        first_links[static_cast<int>(Order::backward)].push_back(l);
    }

    // Their matrices are then read in the order of memory.
    for (std::vector<Index> &list : first_links)
      std::sort(list.begin(), list.end(),
                [&](const Index a, const Index b)
                { return links[a].matrices[1] < links[b].matrices[1]; });
    incoming.reinit(length(links), 2 * traces.padded_size());
  }

  template <typename Number>
  void PieceSweeps<Number>::bring_trace(const Index matrix, const double *modes,
                                        double *trace) const
  {
    traces.vmult<Number>(matrix, trace, modes);
    trace[0] += modes[0];
  }

  template <typename Number>
  void PieceSweeps<Number>::bring_traces(const std::vector<Index> &chosen)
  {
    for_each_in_parallel(length(chosen), cost_of_cluster() / 4,
                         [&](const Index i)
                         {
                           const Link &link = links[chosen[i]];
                           bring_trace(link.matrices[1], terms.modes[link.other],
                                       incoming[chosen[i]]);
                         });
  }

  template <typename Number>
  void PieceSweeps<Number>::add_link(const Link &link, const double *trace, double *row) const
  {
    const auto [of_value, of_flux, of_own_flux] = link.factors;
    const Index size = traces.padded_size();
    double loads[2 * FaceTraces::longest];
    for (Index i = 0; i < size; i += quad_size)
    {
      Quad values, fluxes;
      load_quad(values, trace + i);
      load_quad(fluxes, trace + size + i);
      store_quad(loads + i, of_value * values + of_flux * fluxes);
      store_quad(loads + size + i, of_own_flux * values);
    }
    traces.Tvmult_add<Number>(link.matrices[0], row, loads);
    row[0] += of_value * trace[0] + of_flux * trace[size];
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
      incoming.reinit(incoming.n_rows(), incoming.n_columns());
    }
    else
    {
      terms.read_modes(u);
      terms.read_whole(u);
      bring_traces(first_links[static_cast<int>(order)]);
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
    slack_inverses.emplace(*terms.matrix, clusters,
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
    bring_traces(first_links[static_cast<int>(Order::forward)]);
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
            add_link(links[l], incoming[l], loads[links[l].piece]);
        for (Index m = members.begin; m < members.end; ++m)
        {
          const Index piece = clusters.pieces[m];
          double *row = loads[piece];
          const double *old = modes[piece], stale = stale_mass(piece);
          for (Index i = 0; i < n; ++i)
            row[i] = f[piece * n + i] - row[i] - stale * old[i];
        }
      };
      const auto finish = [&](const Index c)
      {
        const Range &members = clusters.clusters[c].members;
        for (Index m = members.begin; m < members.end; ++m)
          std::copy_n(solver.solution(clusters.pieces[m]), n, modes[clusters.pieces[m]]);
        for (Index l = links_of[c].begin; l < links_of[c].end; ++l)
          if (const Link &link = links[l]; link.opposite >= 0)
            bring_trace(link.matrices[0], modes[link.piece], incoming[link.opposite]);
      };
      solver.solve(order == Order::forward ? pass : n_colours - 1 - pass, cost_of_cluster(), load,
                   finish);
      terms.update_ghosts();
      bring_traces(late_links);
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
          if (const Link &link = links[l]; clusters.hues[link.other] >= clusters.hues[link.piece])
          {
            double trace[2 * FaceTraces::longest];
            bring_trace(link.matrices[1], losses[link.other], trace);
            add_link(link, trace, rows[link.piece]);
          }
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
