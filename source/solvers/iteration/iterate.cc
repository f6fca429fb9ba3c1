#include "solvers/iteration/iterate.h"

#include "discretization/pieces/piece_matrix.h"
#include "kernels/dense/lapack.h"
#include "kernels/simd/vector_operations.h"

#include <limits>
#include <numeric>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Added to ν, which like the dividend is 0 in the padding and in solids.
    constexpr double tiny = 1e-300;

    template <typename Term>
    double sum_of_squares(const Range &entries, const Term &term)
    {
      return tally(entries,
                   [term](const Index i)
                   {
                     const double value = term(i);
                     return Tally<double>{value * value};
                   })
        .sum;
    }

    /// A norm from the sum of squares at the nodes, and `term(row)` for the pieces. Collective.
    template <typename Term>
    double weighted_norm(const FineOperator &fine, const double of_nodes, const Term &term)
    {
      const double of_pieces =
        sum_of_squares({0, length(fine.piece_weights())},
                       [term, weights = fine.piece_weights().data()](const Index i)
                       { return weights[i] * term(i); });
      return std::sqrt(fine.communicator().sum(of_nodes + of_pieces));
    }
  } // namespace

  Iterate::Iterate(FineOperator &its_operator) : fine(&its_operator)
  {
    fine->communicator().collectively(
      [this]
      {
        for (Field<double> *field : {&u, &b, &r})
          *field = Field<double>(fine->space().usage);
      });
  }

  void Iterate::leave_zero()
  {
    if (std::exchange(at_zero, false))
    {
      const auto section = fine->time_pass(24, 0);
      u.set_zero();
      assign_scaled(r, 1, b);
    }
  }

  bool Iterate::keep_if_best(const double norm)
  {
    if (at_zero || !(norm < best_norm))
      return false;
    fine->communicator().collectively([this] { best = Field<double>::copy_of(u); });
    best_norm = norm;
    return true;
  }

  double Iterate::salvage()
  {
    // By how much u has lowered the energy of the error, doubled. NaN loses every comparison.
    const auto gain = [this]
    {
      deflate(*fine, u);
      update_residual();
      return fine->communicator().sum(dot(u, b) + dot(u, r));
    };
    double most = gain();
    if (best_norm < HUGE_VAL)
    {
      std::swap(u, best);
      if (const double latest = std::exchange(most, gain()); latest > most)
      {
        std::swap(u, best);
        most = gain();
      }
    }
    at_zero = !(most > 0 && std::isfinite(most));
    leave_zero();
    return norm(r);
  }

  double Iterate::update_residual()
  {
    const double squares =
      fine->profile.measure(Kernel::outer_operator, fine->matrix().work(3),
                            [this] { return fine->matrix().residual(r, u, b).with_itself; });
    fine->space().assert_zeros(r, "the residual");
    return fine->floating().has_weak() ? balance_residual() : norm(r, squares);
  }

  double Iterate::balance_residual()
  {
    {
      const auto section = fine->time_pass(32, 3);
      fine->floating().balance(r);
    }
    return norm(r);
  }

  void Iterate::balance_slivers()
  {
    // Below this, the neighbours would get a good part of what the mean of a piece loses.
    constexpr double least_stiffness_of_mean = 10;
    const Space &space = fine->space();
    std::vector<Index> stiff;
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
    {
      const PieceMatrix &blocks = *fine->matrix().coefficients->pieces;
      const double *own = blocks.diagonal[piece];
      const double usual = blocks.forms->usual_stiffness(piece);
      stiff.clear();
      // In a sliver the mean or a slope is stiff.
      for (Index i = 0; i < space.n_modes() && (i <= space.dim || !stiff.empty()); ++i)
        if (own[i] > (i == 0 ? least_stiffness_of_mean : 1) * usual)
          stiff.push_back(i);
      if (stiff.empty())
        continue;
      const Index n = length(stiff), first = space.piece_offset(piece);
      const Block whole = blocks.diagonal_block(piece, fine->matrix().reaction());
      Block matrix(n, n), vectors(3, n);
      for (Index i = 0; i < n; ++i)
      {
        vectors[0][i] = r[first + stiff[i]];
        for (Index j = 0; j < n; ++j)
          matrix[i][j] = whole[stiff[i]][stiff[j]];
      }
      const Block factor = inverse_factor(matrix, 0);
      factor.Tvmult_add(vectors[1], vectors[0]);
      factor.vmult_add(vectors[2], vectors[1]);
      for (Index i = 0; i < n; ++i)
        u[first + stiff[i]] += vectors[2][i];
    }
  }

  template <typename Number>
  std::array<double, 2> Iterate::add_correction(const double factor, const Field<Number> &z)
  {
    const auto section = fine->time_pass((at_zero ? 8 : 16) + sizeof(Number), 4);
    const Tally<double> found = tally(u,
                                      [factor, correction = z.data(), values = u.data(),
                                       from_zero = std::exchange(at_zero, false)](const Index i)
                                      {
                                        const double old = values[i];
                                        const double change = factor * correction[i];
                                        values[i] = (from_zero ? 0. : old) + change;
                                        return Tally<double>{0, 0, change, values[i]};
                                      });
    return {found.largest, found.other_largest};
  }

  template std::array<double, 2> Iterate::add_correction(double, const Field<float> &);
  template std::array<double, 2> Iterate::add_correction(double, const Field<double> &);

  template <typename Number>
  double Iterate::norm(const Field<Number> &field) const
  {
    const auto section = fine->time_pass(sizeof(Number), 2);
    const Index tail = fine->space().layout.piece_values.begin;
    const auto squares = [&](const Range entries)
    {
      return sum_of_squares({entries.begin, std::min(entries.end, tail)},
                            [values = field.data()](const Index i) { return values[i]; });
    };
    return weighted_norm(*fine, fine->space().usage.sum<double>(squares),
                         [values = &field[tail]](const Index i) { return values[i]; });
  }

  template double Iterate::norm(const Field<float> &) const;
  template double Iterate::norm(const Field<double> &) const;

  double Iterate::norm_over_nu(const Field<double> &field) const
  {
    const auto section = fine->time_pass(16, 3);
    const Layout &layout = fine->space().layout;
    const CoefficientField<double> &nu = fine->row_nu();
    const auto over = [](const double *values, const double *divisors)
    { return [=](const Index i) { return values[i] / (divisors[i] + tiny); }; };
    const auto squares = [&](const Range rows)
    {
      std::vector<double> room(layout.n_nodes[0]);
      double sum = 0;
      layout.for_each_row(
        rows,
        [&](const Index offset, const Index j, const Index k) {
          sum += sum_of_squares({0, length(room)}, over(&field[offset], nu.row(j, k, room.data())));
        });
      return sum;
    };
    return weighted_norm(*fine, sum_in_parallel(layout.n_rows(), layout.row, squares),
                         over(&field[layout.piece_values.begin], nu.on_pieces()));
  }

  double Iterate::size() const
  {
    const auto section = fine->time_pass(at_zero ? 0 : 8, 1);
    return at_zero ? 0 : fine->communicator().max(largest_magnitude(u));
  }

  double Iterate::residual_density() const
  {
    const auto section = fine->time_pass(8, 2);
    const Space &space = fine->space();
    std::vector<double> x_masses = space.masses[0];
    if (!x_masses.empty() && x_masses[0] == 0) // On the axis.
      x_masses[0] = x_masses[1];
    const auto largest_in = [&](const Range rows)
    {
      double largest = 0;
      space.layout.for_each_row(
        rows,
        [&](const Index offset, const Index j, const Index k)
        {
          const auto density = [row = residual().data() + offset,
                                masses = x_masses.data()](const Index i) {
            return Tally<double>{0, 0, row[i] / masses[i]};
          };
          largest = std::max(largest, tally(Range{0, space.layout.n_nodes[0]}, density).largest /
                                        (space.masses[1][j] * space.masses[2][k]));
        });
      return largest;
    };
    double largest = max_in_parallel(space.layout.n_rows(), space.layout.row, largest_in);
    for (Index i = 0; i < space.layout.piece_values.size(); ++i)
    {
      largest = std::max(largest, fine->piece_weights()[i] *
                                    std::abs(residual()[space.layout.piece_values.begin + i]) /
                                    space.cell_mass(i / space.n_modes()) *
                                    product(space.layout.nodes_per_cell));
    }
    return fine->communicator().max(largest);
  }

  double Iterate::rounding(const double level, const bool over_nu) const
  {
    const auto section = fine->time_pass(8, 8);
    const Layout &layout = fine->space().layout;
    const Index3 &n = layout.nodes_per_cell;
    const auto to_mirror = [&](const int d, const Index i)
    { return (n[d] - 1 - 2 * (i % n[d])) * layout.stride(d); };
    const CoefficientField<double> *nu = over_nu ? &fine->row_nu() : nullptr;
    const auto squares = [&](const Range rows)
    {
      std::vector<double> sizes(layout.n_nodes[0]), room(sizes.size());
      double sum = 0;
      fine->diagonal().for_each_row(
        rows,
        [&](const Index first, const Index j, const Index k, const std::vector<double> &row)
        {
          // The kernels fold the lines of a cell, so a node is rounded with its mirror images. That
          // matters on a stiff Robin wall, where u is small and its factor large.
          const double *own = u.data() + first;
          const double *in_y = own + to_mirror(1, j);
          const double *in_z = own + to_mirror(2, k);
          for (Index cell = 0; cell < length(row); cell += n[0])
            for (Index i = cell, in_x = cell + n[0] - 1; in_x >= cell; ++i, --in_x)
              sizes[i] = std::max(
                {std::abs(own[i]), std::abs(own[in_x]), std::abs(in_y[i]), std::abs(in_z[i])});
          const auto term = [entries = row.data(), values = sizes.data(), level](const Index i)
          { return entries[i] * (values[i] + level); };
          if (over_nu)
            sum += sum_of_squares({0, length(row)},
                                  [term, divisors = nu->row(j, k, room.data())](const Index i)
                                  { return term(i) / (divisors[i] + tiny); });
          else
            sum += sum_of_squares({0, length(row)}, term);
        });
      return sum;
    };
    double sum = sum_in_parallel(layout.n_rows(), 8 * layout.row, squares);
    const Space &space = fine->space();
    for (Index piece = 0, row = 0; row < layout.piece_values.size(); ++piece)
    {
      const Index first = space.piece_offset(piece);
      const double size = std::accumulate(&u[first], &u[first] + space.n_modes(), level,
                                          [](const double total, const double mode)
                                          { return total + std::abs(mode); });
      // A given jump loads the two pieces of a tie with large numbers that cancel. Their round-off
      // moves both pieces alike, and so shows in the rows of the cells around them.
      const PieceMatrix &blocks = *fine->matrix().coefficients->pieces;
      const double of_load = std::min(std::abs(b[first]) / blocks.forms->usual_stiffness(piece),
                                      blocks.forms->ties.tightness * size);
      for (Index i = 0; i < space.n_modes(); ++i, ++row)
        sum += std::pow(fine->piece_weights()[row] * blocks.diagonal[piece][i] *
                          std::max(size, of_load) / (over_nu ? nu->on_pieces()[row] : 1.),
                        2);
    }
    return std::numeric_limits<double>::epsilon() * std::sqrt(fine->communicator().sum(sum));
  }

  void deflate(FineOperator &fine, Field<double> &field)
  {
    const auto section = fine.time_pass(32, 3);
    fine.floating().project(field);
  }
} // namespace SchwarzMG::internal
