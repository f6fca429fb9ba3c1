#include "low_order/twin.h"

#include "base/mpi_start.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  std::unique_ptr<SparseSolver> make_best_solver(const SparseRows &rows,
                                                 const Communicator &communicator)
  {
    if (!mpi_is_available())
      return make_serial_solver(rows, communicator);
#ifdef SCHWARZMG_WITH_HYPRE
    return make_boomer_amg(rows, communicator);
#else
    return make_ml_amg(rows, communicator);
#endif
  }

  Twin::Twin(const LaplaceOperator<double> &level, const FloatingModes &floating,
             const NodeNumbering &numbering, SparseSolverMaker *make_solver)
    : space(level.space)
  {
    const SparseRows matrix = assemble_twin(level, numbering, floating);
    const std::vector<int> &rows = matrix.rows;
    const auto row_of = [&](const Index unknown)
    { return std::lower_bound(rows.begin(), rows.end(), unknown) - rows.begin(); };
    const Index own_shift = row_of(matrix.own.begin) - matrix.own.begin;
    const Index3 &n = space.layout.nodes_per_cell;
    row_of_node.reserve(product(space.layout.n_nodes));
    space.for_each_row(
      [&](Index, const Index j, const Index k)
      {
        for (Index cell = 0; cell < space.layout.n_cells[0]; ++cell)
          for (Index i = 0; i < n[0]; ++i)
          {
            const int unknown =
              numbering.unknowns[{cell, j / n[1], k / n[2]}][flatten({i, j % n[1], k % n[2]}, n)];
            row_of_node.push_back(static_cast<int>(unknown == NodeNumbering::none ? length(rows)
                                                   : matrix.own.contains(unknown)
                                                     ? unknown + own_shift
                                                     : row_of(unknown)));
          }
      });
    values.resize(rows.size() + 1);
    if (space.reference.element.basis == Basis::gauss)
    {
      to_gauss.emplace(level);
      on_lobatto = Field<double>(space.layout.size);
    }
    if (space.pieces() != nullptr)
    {
      sweeps.emplace(space, level.coefficients->pieces, level.reaction());
      first_piece_row = own_shift + matrix.own.end - space.pieces()->n_own;
      load = Field<double>(space.layout.size);
      rest = Field<double>(load.size());
    }
    solver = make_solver(matrix, space.communicator());
  }

  void Twin::vmult(Field<double> &z, const Field<double> &r)
  {
    if (!sweeps)
      return solve_network(z, r);
    assign_scaled(load, 1, r);
    assign_scaled(rest, 1, r);
    sweeps->apply(z, load, Start::zero, Order::red_first);
    sweeps->subtract_from_whole(rest, nullptr);
    sweeps->write_residual(rest);
    solve_network(rest, rest);
    const Range &tail = space.layout.piece_values;
    std::copy_n(rest.data(), tail.begin, z.data());
    for (Index piece = 0; piece < space.pieces()->n_own; ++piece)
      z[space.piece_offset(piece)] += values[first_piece_row + piece];
    sweeps->apply(z, load, Start::given, Order::black_first);
  }

  void Twin::solve_network(Field<double> &z, const Field<double> &r)
  {
    std::fill(values.begin(), values.end(), 0.);
    for (Index piece = 0; sweeps && piece < space.pieces()->n_own; ++piece)
      values[first_piece_row + piece] = r[space.piece_offset(piece)];
    if (to_gauss)
    {
      assign_scaled(z, 1, r);
      to_gauss->Tvmult(on_lobatto, z);
    }
    const int *row = row_of_node.data();
    space.for_each_node([&, in = (to_gauss ? on_lobatto : r).data()](const Index i, double)
                        { values[*row++] += in[i]; });
    solver->apply(values.data());
    values.back() = 0;
    row = row_of_node.data();
    space.for_each_node([&, out = (to_gauss ? on_lobatto : z).data()](const Index i, double)
                        { out[i] = values[*row++]; });
    if (to_gauss)
      to_gauss->vmult(z, on_lobatto);
  }
} // namespace SchwarzMG::internal
