#include "solvers/iteration/float_iteration.h"

#include "kernels/simd/flush_subnormals.h"
#include "solvers/iteration/search_direction.h"

#include <limits>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// A cycle that leaves more of the residual gets help from conjugate gradients.
    constexpr double slowest_plain_ratio = 0.04;

    constexpr double usual_ratio = 0.02;

    /// About the norm of the error in A p, formed in float, for a p with entries up to 1.
    double float_noise(const System &system)
    {
      const Space &space = system.matrix.space;
      double masses = 1;
      double stiffness = 0;
      for (const Axis &axis : space.axes)
      {
        double mass = 0;
        double diagonal = 0;
        for (Index node = 0; node < axis.n_nodes(); ++node)
        {
          mass += std::pow(axis.mass(node), 2);
          diagonal += std::pow(axis.stiffness(node, node), 2);
        }
        masses *= std::sqrt(mass);
        stiffness += std::sqrt(diagonal / mass);
      }
      const Coefficients<double> *coefficients = system.matrix.coefficients;
      const double mean_square_nu =
        coefficients == nullptr
          ? 1
          : system.communicator().sum(dot(*coefficients->nu[0], *coefficients->nu[0])) /
              space.n_unknowns();
      return 0.1 * std::numeric_limits<float>::epsilon() * masses * stiffness *
             std::sqrt(mean_square_nu);
    }

    class FloatIteration final : public CycleIteration<float>
    {
    public:
      FloatIteration(System &system, const Plan &plan)
        : CycleIteration(system, plan), pending(system.u.size()), is_guarded(plan.needs_guard()),
          may_be_plain(system.equation.situation().is_separable()),
          noise_per_change(float_noise(system))
      {
        if (!may_be_plain)
          make_direction();
      }

      void restart(const double residual_norm, const double its_goal) override
      {
        norm = residual_norm;
        goal = its_goal;
        ratio = usual_ratio;
        n_steps = 0;
        step_length = 1;
        size = system.at_zero ? 0 : system.largest(system.u);
        unsettled = 0;
        is_settled = true;
        is_plain = may_be_plain;
        if (direction)
          direction->forget();
      }

      Step step() override;

      std::optional<double> settle() override
      {
        if (std::exchange(is_settled, true))
          return std::nullopt;
        size = system.add_correction(unit, pending)[1];
        unsettled = 0;
        if (direction)
          direction->note_new_residual();
        return system.update_residual();
      }

    private:
      LaplaceOperator<float> &matrix() { return cycle.matrix(cycle.n_levels() - 1); }

      void make_direction()
      {
        system.communicator().collectively([this]
                                           { direction.emplace(system, matrix(), is_guarded); });
      }

      /// Whether a step that ends on this norm has to be settled.
      bool must_settle(const double new_norm) const
      {
        return !(new_norm > goal && new_norm * ratio > noise_per_change * unsettled);
      }

      void note_change(const double change)
      {
        unsettled += system.communicator().max(change);
        size += change;
        is_settled = false;
      }

      /// load_input() for a settled residual, which also finds its `overlap` with the old input.
      void reload_input();

      /// These return the norm by recurrence, or a guess at one that must be settled.
      Step plain_step();
      Step gradient_step();

      Field<float> pending; ///< What u still lacks, over the unit.
      std::optional<SearchDirection<float, float>> direction;
      const bool is_guarded, may_be_plain;
      const double noise_per_change;
      bool is_plain = false;
      bool is_settled = true;
      Index n_steps = 0;
      double norm = 0, previous_norm = 0, goal = 0;
      double step_length = 1;        ///< Of a plain step.
      std::optional<double> overlap; ///< The product of the residuals before and after it.
      double ratio = 0;              ///< Of the latest norm to the one before it.
      double unsettled = 0;          ///< The sum of the changes in `pending`.
      double size = 0;               ///< At least the largest entry of u on this rank.
    };

    void FloatIteration::reload_input()
    {
      const Profile::Section section(system.profile, Kernel::vector_updates, system.pass(16, 3));
      const double old_unit = std::exchange(unit, unit_for(norm));
      const Tally<float> found =
        tally(system.r.size(),
              [r = system.r.data(), input = cycle.input().data(), scale = 1 / unit](const Index i)
              {
                const double product = r[i] * input[i];
                input[i] = static_cast<float>(scale * r[i]);
                return Tally<float>{product};
              });
      overlap = old_unit * system.communicator().sum(found.sum);
    }

    Step FloatIteration::plain_step()
    {
      if (n_steps > 1) // The first step meets the smooth modes, and says little about the rest.
      {
        const double share = overlap.value_or(0) / (previous_norm * previous_norm);
        step_length *= (1 - share) / (1 - 2 * share + ratio * ratio);
      }
      overlap.reset();

      Field<float> &z = cycle.u(cycle.n_levels() - 1);
      const bool starts_pile = is_settled;
      const auto scale =
        [entries = z.data(), alpha = static_cast<float>(step_length)](const Index i)
      {
        entries[i] *= alpha;
        return Tally<float>{0, 0, entries[i]};
      };
      const auto scale_and_pile = [scale, pile = pending.data()](const Index i)
      {
        const Tally<float> entry = scale(i);
        pile[i] += entry.largest;
        return entry;
      };
      const double change =
        unit * system.profile
                 .measure(Kernel::vector_updates, system.pass(starts_pile ? 8 : 16, 3),
                          [&] {
                            return starts_pile ? tally(z.size(), scale)
                                               : tally(z.size(), scale_and_pile);
                          })
                 .largest;
      note_change(change);

      double new_norm = ratio * norm;
      if (!must_settle(new_norm))
      {
        const Profile::Section section(system.profile, Kernel::outer_operator, matrix().work(3));
        const InnerProducts local = matrix().residual(cycle.input(), z, cycle.input());
        std::array<double, 2> sums = {local.with_itself, local.with_input};
        system.communicator().sum(sums.data(), 2);
        new_norm = unit * std::sqrt(sums[0]);
        overlap = unit * unit * sums[1];
      }
      if (starts_pile)
        std::swap(pending, z);
      return {new_norm, change, size};
    }

    Step FloatIteration::gradient_step()
    {
      if (!direction)
        make_direction();
      const auto alpha =
        static_cast<float>(direction->update(cycle.u(cycle.n_levels() - 1), cycle.input()));

      const Profile::Section section(system.profile, Kernel::vector_updates, system.pass(24, 7));
      const Tally<float> found =
        tally(pending.size(),
              [alpha, p = direction->p.data(), q = direction->q.data(), r = cycle.input().data(),
               pile = pending.data(), starts_pile = is_settled](const Index i)
              {
                const float old = pile[i];
                const float along = p[i];
                const float residual = r[i] - alpha * q[i];
                pile[i] = (starts_pile ? 0.F : old) + alpha * along;
                r[i] = residual;
                return Tally<float>{static_cast<double>(residual) * residual, 0, along};
              });
      // A short step does not mean a small error.
      const double change = unit * std::max(std::abs(alpha), 1.F) * found.largest;
      note_change(change);
      return {unit * std::sqrt(system.communicator().sum(found.sum)), change, size};
    }

    Step FloatIteration::step()
    {
      if (is_settled && is_plain && n_steps > 1 && !overlap)
        reload_input();
      else if (is_settled)
        load_input(system.at_zero ? system.b : system.r, norm);
      Step result{};
      {
        const FlushSubnormals flush;
        cycle.apply();
        result = is_plain ? plain_step() : gradient_step();
      }
      ratio = std::min(ratio, result.residual / norm);
      if (must_settle(result.residual))
      {
        const double expected = std::exchange(result.residual, settle().value_or(0));
        result.fell_short = n_steps > 0 && result.residual > (is_plain ? 5 : 2) * expected;
        result.size = size;
      }
      ratio = std::min(result.residual / norm, 1.);
      is_plain = is_plain && ratio <= (n_steps == 0 ? 0.5 : slowest_plain_ratio);
      if (is_plain && n_steps == 0) // A smooth source makes the first step look poor.
        ratio = std::min(ratio, usual_ratio);
      previous_norm = std::exchange(norm, result.residual);
      ++n_steps;
      return result;
    }
  } // namespace

  std::unique_ptr<Iteration> make_float_iteration(System &system, const Plan &plan)
  {
    return std::make_unique<FloatIteration>(system, plan);
  }
} // namespace SchwarzMG::internal
