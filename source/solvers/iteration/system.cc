#include "solvers/iteration/system.h"

#include "kernels/simd/vector_operations.h"

#include <utility>

namespace SchwarzMG::internal
{
  void System::leave_zero()
  {
    if (std::exchange(at_zero, false))
    {
      const Profile::Section section(profile, Kernel::vector_updates, pass(24, 0));
      u.set_zero();
      assign_scaled(r, 1, b);
    }
  }

  double System::update_residual()
  {
    return rebalance(profile.measure(
      Kernel::outer_operator, matrix.work(3),
      [this] { return std::sqrt(communicator().sum(matrix.residual(r, u, b).with_itself)); }));
  }

  template <typename Number>
  std::array<double, 2> System::add_correction(const double factor, const Field<Number> &z)
  {
    const Profile::Section section(profile, Kernel::vector_updates,
                                   pass((at_zero ? 8 : 16) + sizeof(Number), 4));
    const Tally<double> found = tally(z.size(),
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

  template std::array<double, 2> System::add_correction(double, const Field<float> &);
  template std::array<double, 2> System::add_correction(double, const Field<double> &);

  double System::norm(const Field<double> &field)
  {
    const Profile::Section section(profile, Kernel::vector_updates, pass(8, 2));
    return std::sqrt(communicator().sum(dot(field, field)));
  }

  Work System::pass(const double bytes, const double flops) const
  {
    const double nodes = product(matrix.space.layout.n_nodes);
    return {flops * nodes, bytes * nodes};
  }

  double System::largest(const Field<double> &field)
  {
    const Profile::Section section(profile, Kernel::vector_updates, pass(8, 1));
    return largest_magnitude(field);
  }

  bool System::has_guarded_constants() const
  {
    return equation.floating().has_weak() ||
           (guards_singular_regions && !equation.floating().is_empty());
  }

  void System::deflate(Field<double> &field)
  {
    if (has_guarded_constants())
      profile.measure(Kernel::vector_updates, pass(32, 3),
                      [&] { equation.floating().project(field); });
  }

  double System::rebalance(const double old_norm)
  {
    if (!has_guarded_constants())
      return old_norm;
    profile.measure(Kernel::vector_updates, pass(32, 3), [&] { equation.floating().balance(r); });
    return norm(r);
  }

  double System::regular_reaction() const
  {
    const double length = equation.longest_extent();
    return equation.floating().has_weak()
             ? std::max(matrix.reaction(), 1e-3 * equation.least_nu() / (length * length))
             : matrix.reaction();
  }
} // namespace SchwarzMG::internal
