#include "low_order/twin.h"

#include "base/mpi_start.h"
#include "kernels/simd/vector_operations.h"

#include <utility>

namespace SchwarzMG::internal
{
  std::unique_ptr<SparseSolver> make_best_solver(Network network)
  {
    // Looser inner solves vary too much from step to step for the outer CG on stretched pores.
    constexpr double reduction = 1e-3;
    if (!mpi_is_available())
      return make_network_multigrid(std::move(network), reduction);
#ifdef SCHWARZMG_WITH_HYPRE
    return make_boomer_amg(std::move(network));
#else
    return make_ml_amg(std::move(network));
#endif
  }

  Twin::Twin(const LaplaceOperator<double> &level, const FloatingModes &floating,
             const NodeNumbering &numbering, const SparseSolverMaker &make_solver)
    : space(level.space), solver(make_solver(assemble_twin(level, numbering, floating)))
  {
    find_places(numbering);
    if (space.reference.element.basis == Basis::gauss)
    {
      to_gauss.emplace(level);
      on_lobatto = Field<double>(space.layout.size);
    }
    if (!space.pieces().is_empty())
    {
      // AMG moves only the mean of each piece, and the penalty between two pieces, which grows with
      // the degree, slows the sweeps that do the rest. With one, a disc at degree 8 takes twice the
      // steps.
      constexpr Index degrees_per_sweep = 2;
      sweeps.emplace(
        space, level.coefficients->pieces, level.reaction(),
        ceil_div(std::min<Index>(space.reference.element.degree, space.pieces().degree),
                 degrees_per_sweep));
      first_piece_row = numbering.subnets.back().end - space.pieces().n_own;
      load = Field<double>(space.layout.size);
      rest = Field<double>(load.size());
    }
  }

  void Twin::find_places(const NodeNumbering &numbering)
  {
    const Layout &layout = space.layout;
    const Index3 &n = layout.nodes_per_cell;
    const int last = space.dim - 1;
    std::vector<double> counts(layout.n_cells[last]);
    for_each_index(with(layout.n_cells, 0, 1),
                   [&](const Index3 &row)
                   {
                     for (const Regions::Run &run : space.domain().regions().runs(row[1], row[2]))
                       counts[row[last]] += static_cast<double>(run.cells.size() * product(n));
                   });
    layer_starts = {0};
    for (const double count : counts)
      layer_starts.push_back(layer_starts.back() + static_cast<Index>(count));
    strips.emplace(counts, 1);
    space.communicator().collectively([&] { places = Buffer<int>(layer_starts.back()); });

    const Range own = numbering.ownership->own();
    std::vector<std::vector<Index>> foreign(counts.size());
    run_tasks(length(counts), places.size() / std::max<Index>(length(counts), 1),
              [&](const Index layer)
              {
                const Index n_rows = layout.n_rows() / length(counts);
                Index next = layer_starts[layer];
                space.domain().for_each_whole_run(
                  layout, {layer * n_rows, (layer + 1) * n_rows},
                  [&](Index, const Index3 &first, const Index count, Index)
                  {
                    const int *unknowns =
                      numbering.unknowns[{first[0] / n[0], first[1] / n[1], first[2] / n[2]}] +
                      flatten({0, first[1] % n[1], first[2] % n[2]}, n);
                    for (const Index end = next + count; next < end; unknowns += product(n))
                      for (Index i = 0; i < n[0]; ++i, ++next)
                      {
                        places[next] = static_cast<int>(unknowns[i] - own.begin);
                        if (!own.contains(unknowns[i]))
                          foreign[layer].push_back(next);
                      }
                  });
              });
    std::vector<int> wanted;
    for (const std::vector<Index> &nodes : foreign)
      for (const Index node : nodes)
        wanted.push_back(places[node] += static_cast<int>(own.begin));
    ghosts.emplace(*numbering.ownership, std::move(wanted));
    for (const std::vector<Index> &nodes : foreign)
      for (const Index node : nodes)
        places[node] = ghosts->place_of(places[node]);
    values = Buffer<double>(ghosts->n_places());
  }

  template <typename Visitor>
  void Twin::for_each_run(const Range &layers, const Visitor &visit) const
  {
    const Index n_rows =
      space.layout.nodes_per_cell[space.dim - 1] * (space.dim == 3 ? space.layout.n_nodes[1] : 1);
    const int *next = &places[layer_starts[layers.begin]];
    space.domain().for_each_whole_run(
      space.layout, {layers.begin * n_rows, layers.end * n_rows},
      [&](const Index offset, const Index3 &, const Index count, Index)
      { visit(offset, std::exchange(next, next + count), count); });
  }

  template <typename Number>
  void Twin::solve_for(const Field<Number> &on_nodes, const Field<Number> &on_pieces)
  {
    values.set_zero();
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
      values[first_piece_row + piece] = on_pieces[space.piece_offset(piece)];
    strips->for_each(
      [&](const Index s)
      {
        for_each_run(strips->all()[s],
                     [sums = values.data(),
                      in = on_nodes.data()](const Index offset, const int *place, const Index count)
                     {
                       for (Index i = 0; i < count; ++i)
                         sums[place[i]] += in[offset + i];
                     });
      });
    ghosts->exchange.export_sums(values.data());
    solver->apply(values);
    ghosts->exchange.import(values.data());
  }

  template <typename Number>
  void Twin::add_values(Field<Number> &z) const
  {
    strips->for_each(
      [&](const Index s)
      {
        for_each_run(strips->all()[s],
                     [solution = values.data(), out = z.data()](const Index offset,
                                                                const int *place, const Index count)
                     {
                       for (Index i = 0; i < count; ++i)
                         out[offset + i] += static_cast<Number>(solution[place[i]]);
                     });
      });
  }

  template <typename Number>
  void Twin::vmult_add(Field<Number> &z, Field<Number> &r)
  {
    if constexpr (std::is_same_v<Number, double>)
      if (sweeps || to_gauss)
      {
        vmult(r, r);
        return add_scaled(z, 1, r);
      }
    solve_for(r, r);
    add_values(z);
  }

  template void Twin::vmult_add(Field<float> &, Field<float> &);
  template void Twin::vmult_add(Field<double> &, Field<double> &);

  void Twin::vmult(Field<double> &z, const Field<double> &r)
  {
    if (!sweeps)
      return solve_network(z, r);
    assign_scaled(load, 1, r);
    assign_scaled(rest, 1, r);
    sweeps->apply(z, load, Start::zero, Order::forward);
    sweeps->subtract_from_whole(rest, nullptr);
    sweeps->write_residual(rest);
    solve_network(rest, rest);
    const Range &tail = space.layout.piece_values;
    std::copy_n(&z[tail.begin], tail.size(), &rest[tail.begin]);
    assign_scaled(z, 1, rest);
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
      z[space.piece_offset(piece)] += values[first_piece_row + piece];
    sweeps->apply(z, load, Start::given, Order::backward);
  }

  void Twin::solve_network(Field<double> &z, const Field<double> &r)
  {
    if (to_gauss)
    {
      assign_scaled(z, 1, r);
      to_gauss->Tvmult(on_lobatto, z);
    }
    solve_for(to_gauss ? on_lobatto : r, r);
    Field<double> &result = to_gauss ? on_lobatto : z;
    result.set_zero();
    add_values(result);
    if (to_gauss)
      to_gauss->vmult(z, on_lobatto);
  }
} // namespace SchwarzMG::internal
