#include "schwarz/smoother.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  Smoother<Number>::Smoother(LaplaceOperator<Number> &matrix,
                             const std::optional<Coefficients<double>> &coefficients,
                             const std::array<AxisOverlap, 3> &overlap, const SmootherPlan &plan)
    : matrix(matrix)
  {
    stages = dispatch_width(
      [&](auto bits)
      {
        return make_stages<bits, Number>(matrix.space, coefficients, matrix.reaction(), overlap,
                                         plan);
      });
    update_reaction();
  }

  template <typename Number>
  void Smoother<Number>::update_reaction()
  {
    for (const auto &group : stages.groups)
      for (const auto &stage : group)
        stage->set_reaction(matrix.reaction());
  }

  template <typename Number>
  void Smoother<Number>::step(Field<Number> &u, Field<Number> &f, Field<Number> &r, Start start,
                              Profile &profile)
  {
    for (const auto &group : stages.groups)
    {
      Field<Number> &residual = start == Start::zero ? f : r;
      if (start == Start::given)
        profile.measure(Kernel::cycle_operator, matrix.work(3), [&] { matrix.residual(r, u, f); });
      for (const auto &stage : group)
      {
        profile.measure(Kernel::smoother, stage->work(start),
                        [&] { stage->apply(u, residual, start); });
        start = Start::given;
      }
    }
  }

  template class Smoother<float>;
  template class Smoother<double>;
} // namespace SchwarzMG::internal
