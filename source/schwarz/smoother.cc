#include "schwarz/smoother.h"

#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  Smoother<Number>::Smoother(LaplaceOperator<Number> &matrix,
                             const std::optional<Coefficients<double>> &coefficients,
                             const std::array<AxisOverlap, 3> &overlap, const SmootherPlan &plan)
    : matrix(matrix)
  {
    if (plan.has_jacobi_at_degree_2 && matrix.space.reference.element.degree == 2)
    {
      // With 2, pores take 12 cycles for 9. More gain less than they cost.
      constexpr int n_steps = 3;
      jacobi.emplace(matrix, LaplaceOperator<double>(matrix.space, coefficients, matrix.reaction()),
                     n_steps);
      return;
    }
    stages = dispatch_width(
      [&](auto bits)
      {
        return make_stages<bits, Number>(matrix.space, coefficients, matrix.reaction(), overlap,
                                         plan);
      });
    // In 3D the pieces hold each other more firmly. A second sweep takes a stiff ball from 17
    // cycles to 13.
    const Index n_sweeps = matrix.space.dim == 3 ? 2 : 1;
    if (coefficients && coefficients->pieces)
      pieces.emplace(matrix.space, coefficients->pieces, matrix.reaction(), n_sweeps);
    if (pieces && plan.n_column_axes() > 0 && pieces->expect_columns(plan.columns))
      n_repeated_groups = 2 * plan.n_column_axes();
    update_reaction();
  }

  template <typename Number>
  void Smoother<Number>::update_reaction()
  {
    for (const auto &group : stages.groups)
      for (const auto &stage : group)
        stage->set_reaction(matrix.reaction());
    if (pieces)
      pieces->set_reaction(matrix.reaction());
  }

  template <typename Number>
  void Smoother<Number>::step(Field<Number> &u, Field<Number> &f, Field<Number> &r, Start start,
                              Profile &profile)
  {
    if (jacobi)
      return profile.measure(Kernel::smoother, jacobi->work(start),
                             [&] { jacobi->apply(u, f, r, start); });
    const auto sweep_pieces = [&]
    {
      if (pieces)
        profile.measure(Kernel::smoother, pieces->work(),
                        [&] { pieces->apply(u, f, start, Order::forward); });
    };
    sweep_pieces();

    for (const auto &group : stages.groups)
      apply_group(group, u, f, r, std::exchange(start, Start::given), profile);
    if (n_repeated_groups > 0)
      profile.measure(Kernel::smoother, pieces->work(), [&] { pieces->pull_columns(u, f); });
    for (auto group = stages.groups.end() - n_repeated_groups; group != stages.groups.end();
         ++group)
      apply_group(*group, u, f, r, start, profile);
    sweep_pieces();
  }

  template <typename Number>
  void Smoother<Number>::apply_group(const Group &group, Field<Number> &u, Field<Number> &f,
                                     Field<Number> &r, Start start, Profile &profile)
  {
    Field<Number> &residual = start == Start::zero && !pieces ? f : r;
    if (start == Start::given)
      profile.measure(Kernel::cycle_operator, matrix.work(3),
                      [&] { matrix.residual_without_pieces(r, u, f); });
    if (pieces)
      profile.measure(Kernel::smoother, {},
                      [&]
                      {
                        const bool is_zero = std::exchange(start, Start::given) == Start::zero;
                        if (is_zero)
                        {
                          assign_scaled(r, 1, f);
                          std::fill_n(u.data(), matrix.space.layout.piece_values.begin, Number(0));
                        }
                        pieces->subtract_from_whole(r, is_zero ? nullptr : &u);
                      });
    for (const auto &stage : group)
    {
      profile.measure(Kernel::smoother, stage->work(start),
                      [&] { stage->apply(u, residual, start); });
      start = Start::given;
    }
  }

  template <typename Number>
  void Smoother<Number>::residual_after_step(Field<Number> &r, const Field<Number> &u,
                                             const Field<Number> &f)
  {
    matrix.residual_without_pieces(r, u, f);
    if (!pieces)
      return;
    pieces->subtract_from_whole(r, &u);
    pieces->write_residual(r);
  }

  template class Smoother<float>;
  template class Smoother<double>;
} // namespace SchwarzMG::internal
