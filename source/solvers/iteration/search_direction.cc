#include "solvers/iteration/search_direction.h"

#include "kernels/simd/vector_operations.h"

#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// z·r and z·q in one pass.
    template <typename Number, typename CycleNumber>
    std::array<double, 2> two_dots(const CycleNumber *z, const CycleNumber *r, const Number *q,
                                   const Field<CycleNumber> &like)
    {
      const Tally<float> found = tally(like,
                                       [=](const Index i)
                                       {
                                         const double entry = z[i];
                                         return Tally<float>{entry * r[i], entry * q[i]};
                                       });
      return {found.sum, found.other_sum};
    }
  } // namespace

  template <typename Number, typename CycleNumber>
  SearchDirection<Number, CycleNumber>::SearchDirection(FineOperator &fine,
                                                        LaplaceOperator<Number> &matrix,
                                                        const Precautions &precautions)
    : p(fine.space().usage), q(p.usage()), fine(fine), matrix(matrix), precautions(precautions)
  {
  }

  template <typename Number, typename CycleNumber>
  void SearchDirection<Number, CycleNumber>::update_image()
  {
    if constexpr (std::is_same_v<Number, double>)
      if (precautions.deflates)
        deflate(fine, p);
    energy = fine.profile.measure(Kernel::outer_operator, matrix.work(2),
                                  [&] { return fine.communicator().sum(matrix.vmult(q, p)); });
  }

  template <typename Number, typename CycleNumber>
  double SearchDirection<Number, CycleNumber>::update(const Field<CycleNumber> &z,
                                                      const Field<CycleNumber> &r)
  {
    const bool first = !(energy > 0);
    const bool is_skew = std::exchange(has_new_residual, false) && !first;
    double along = 0; // p·r
    {
      const auto section =
        fine.time_pass(3 * sizeof(CycleNumber) + (first ? 1 : 3) * sizeof(Number), 6);
      const auto [z_r, z_q] =
        first ? std::array{dot(z, r), 0.} : two_dots(z.data(), r.data(), q.data(), z);
      std::array<double, 3> sums = {z_r, z_q, is_skew ? dot(p, r) : 0.};
      fine.communicator().sum(sums.data(), 3);
      const double beta = first ? 0 : (sums[2] - sums[1]) / energy;
      along = sums[0] + beta * sums[2];
      if (first)
        assign_scaled(p, 1, z);
      else
        assign(
          p,
          [factor = static_cast<Number>(beta)](const CycleNumber new_z, const Number old_p)
          { return new_z + factor * old_p; },
          z, p);
    }
    update_image();

    // Without the guard, CG stalls on a checkerboard of ν, which it solves in 26 cycles with it.
    constexpr double shortest_step = 0.3;
    const double alpha = energy == 0 ? 0. : along / energy;
    is_uphill = precautions.guards && energy > 0 && alpha < shortest_step;
    if (!is_uphill)
      return alpha;
    if (!first)
    {
      assign_scaled(p, 1, z);
      update_image();
    }
    forget();
    return 1;
  }

  template class SearchDirection<float, float>;
  template class SearchDirection<double, float>;
  template class SearchDirection<double, double>;
} // namespace SchwarzMG::internal
