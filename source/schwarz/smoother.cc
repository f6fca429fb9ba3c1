#include "schwarz/smoother.h"

#include "base/scramble.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  Smoother<Number>::Smoother(LaplaceOperator<Number> &matrix,
                             const Coefficients<double> *coefficients,
                             const std::array<AxisOverlap, 3> &overlap, const SmootherPlan &plan)
    : matrix(matrix), symmetry(plan.symmetry)
  {
    auto made = dispatch_width(
      [&](auto bits)
      {
        return make_stages<bits, Number>(matrix.space, coefficients, matrix.reaction(), overlap,
                                         plan);
      });
    stages = std::move(made.list);
    n_special = made.n_special;
    update_reaction();
    for (const auto &stage : stages)
      dampings.push_back(symmetry == Symmetry::required ? safe_damping(*stage) : 1.);
  }

  template <typename Number>
  void Smoother<Number>::update_reaction()
  {
    for (const auto &stage : stages)
      stage->set_reaction(matrix.reaction());
  }

  template <typename Number>
  double Smoother<Number>::safe_damping(SmoothingStage<Number> &stage)
  {
    // The power method for the stage times A, in the energy norm.
    const Space &space = matrix.space;
    Field<Number> v(space.layout.size), image(v.size());
    space.for_each_node(
      [&](const Index i, double)
      {
        image[i] = static_cast<Number>(random_number(space.communicator().rank(), i) *
                                       std::sqrt((*matrix.coefficients->nu[0])[i]));
      });
    double growth = 1;
    for (int count = 0; count < 15 && growth > 0; ++count)
    {
      stage.set(v, image);
      growth = std::sqrt(std::max(space.communicator().sum(matrix.vmult(image, v)), 0.));
      assign_scaled(image, growth > 0 ? 1 / growth : 0., image);
    }
    return std::min(1., 1.5 / growth);
  }

  template <typename Number>
  void Smoother<Number>::step(Field<Number> &u, Field<Number> &f, Field<Number> &r,
                              const Start start, const Phase phase, Profile &profile)
  {
    const bool backwards = symmetry == Symmetry::required && phase == Phase::after;
    for (Index count = 0; count < length(stages); ++count)
    {
      const Index s = backwards ? length(stages) - 1 - count : count;
      const bool from_zero = count == 0 && start == Start::zero;
      if (!from_zero)
        profile.measure(Kernel::cycle_operator, matrix.work(3), [&] { matrix.residual(r, u, f); });

      const Profile::Section section(profile, Kernel::smoother, stages[s]->work(from_zero));
      if (from_zero)
        stages[s]->set(u, f);
      if (dampings[s] < 1)
        assign_scaled(from_zero ? u : r, dampings[s], from_zero ? u : r);
      if (!from_zero)
        stages[s]->add(u, r);
    }
  }

  template class Smoother<float>;
  template class Smoother<double>;
} // namespace SchwarzMG::internal
