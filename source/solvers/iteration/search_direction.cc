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
                                   const Index size)
    {
      const Tally<float> found = tally(size,
                                       [=](const Index i)
                                       {
                                         const double entry = z[i];
                                         return Tally<float>{entry * r[i], entry * q[i]};
                                       });
      return {found.sum, found.other_sum};
    }
  } // namespace

  template <typename Number, typename CycleNumber>
  SearchDirection<Number, CycleNumber>::SearchDirection(System &system,
                                                        LaplaceOperator<Number> &matrix,
                                                        const bool is_guarded)
    : p(system.u.size()), q(p.size()), system(system), matrix(matrix), is_guarded(is_guarded)
  {
  }

  template <typename Number, typename CycleNumber>
  void SearchDirection<Number, CycleNumber>::update_image()
  {
    if constexpr (std::is_same_v<Number, double>)
      system.deflate(p);
    energy = system.profile.measure(Kernel::outer_operator, matrix.work(2),
                                    [&] { return system.communicator().sum(matrix.vmult(q, p)); });
  }

  template <typename Number, typename CycleNumber>
  double SearchDirection<Number, CycleNumber>::update(const Field<CycleNumber> &z,
                                                      const Field<CycleNumber> &r)
  {
    const bool first = !(energy > 0);
    const bool is_skew = std::exchange(has_new_residual, false) && !first;
    double along = 0; // p·r
    {
      const Profile::Section section(
        system.profile, Kernel::vector_updates,
        system.pass(3 * sizeof(CycleNumber) + (first ? 1 : 3) * sizeof(Number), 6));
      const auto [z_r, z_q] =
        first ? std::array{dot(z, r), 0.} : two_dots(z.data(), r.data(), q.data(), z.size());
      std::array<double, 3> sums = {z_r, z_q, is_skew ? dot(p, r) : 0.};
      system.communicator().sum(sums.data(), 3);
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

    constexpr double shortest_step = 0.3;
    const double alpha = energy == 0 ? 0. : along / energy;
    if (!(is_guarded && energy > 0 && alpha < shortest_step))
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
