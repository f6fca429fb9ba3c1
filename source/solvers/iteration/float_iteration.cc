#include "solvers/iteration/float_iteration.h"

#include "kernels/simd/flush_subnormals.h"

#include <limits>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Ratios of ‖r‖ over one step, all set by the plain box at degrees 2 to 32.
    struct FloatThresholds
    {
      /// What a cycle is expected to leave before there is a measurement.
      static constexpr double usual_ratio = 0.02;

      /// A cycle that leaves more gets help from conjugate gradients. A smooth source makes the
      /// first one look poor.
      static constexpr double slowest_plain_ratio = 0.04;
      static constexpr double slowest_first_ratio = 0.5;

      /// A true residual this far above the expected one has met its floor. That of a plain step is
      /// only a guess.
      static constexpr double shortfall = 2;
      static constexpr double plain_shortfall = 5;

      /// The noise in A p over ε ‖diag(A)‖, since the operator takes each cell's constant out
      /// first.
      static constexpr double noise_share = 0.1;
    };

    /// About the norm of the error in A p, formed in float, for a p with entries up to 1.
    double float_noise(const FineOperator &fine)
    {
      const Space &space = fine.space();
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
      const std::optional<Coefficients<double>> &coefficients = fine.matrix().coefficients;
      double mean_square_nu = 1;
      if (coefficients)
      {
        const CoefficientField<double> &nu = coefficients->nu[0];
        mean_square_nu = fine.communicator().sum(dot(*nu.values, *nu.values)) *
                         product(nu.repeats) / space.n_unknowns();
      }
      return FloatThresholds::noise_share * std::numeric_limits<float>::epsilon() * masses *
             stiffness * std::sqrt(mean_square_nu);
    }

    class FloatIteration final : public CycleIteration<Cycle<float>>
    {
    public:
      FloatIteration(FineOperator &fine, const Plan &plan, const Precautions &precautions)
        : CycleIteration(fine, plan), precautions(precautions),
          may_be_plain(fine.traits().is_separable()), noise_per_change(float_noise(fine))
      {
        if (may_be_plain)
          pending = Field<float>(fine.space().usage);
        else
          make_direction();
      }

      void restart(Iterate &x, const double residual_norm, const double its_goal) override
      {
        norm = residual_norm;
        goal = its_goal;
        ratio = FloatThresholds::usual_ratio;
        n_steps = 0;
        step_length = 1;
        size = x.size();
        unsettled = 0;
        is_settled = true;
        has_pending = false;
        is_plain = may_be_plain;
        if (direction)
          direction->forget();
      }

      Step step(Iterate &x) override;

      std::optional<double> settle(Iterate &x) override
      {
        if (std::exchange(is_settled, true))
          return std::nullopt;
        add_pending(x);
        unsettled = 0;
        if (direction)
          direction->note_new_residual();
        return x.update_residual();
      }

    private:
      LaplaceOperator<float> &matrix() { return cycle.matrix(cycle.n_levels() - 1); }

      void add_pending(Iterate &x)
      {
        if (std::exchange(has_pending, false))
          size = x.add_correction(unit, pending)[1];
      }

      void make_direction()
      {
        fine.communicator().collectively([this]
                                         { direction.emplace(fine, matrix(), precautions); });
      }

      /// Whether a step that ends on this norm has to be settled.
      bool must_settle(const double new_norm) const
      {
        return !(new_norm > goal && new_norm * ratio > noise_per_change * unsettled);
      }

      void note_change(const double change)
      {
        unsettled += fine.communicator().max(change);
        size += change;
        is_settled = false;
      }

      /// load_input() for a settled residual, which also finds its `overlap` with the old input.
      void reload_input(const Iterate &x);

      /// These return the norm by recurrence, or a guess at one that must be settled.
      Step plain_step();
      Step gradient_step(Iterate &x);

      Field<float> pending; ///< What u still lacks of the plain steps, over the unit.
      bool has_pending = false;
      std::optional<SearchDirection<float, float>> direction;
      const Precautions precautions;
      const bool may_be_plain;
      const double noise_per_change;
      bool is_plain = false;
      bool is_settled = true;
      Index n_steps = 0;
      double norm = 0, previous_norm = 0, goal = 0;
      double step_length = 1;        ///< Of a plain step.
      std::optional<double> overlap; ///< The product of the residuals before and after it.
      double ratio = 0;              ///< Of the latest norm to the one before it.
      double unsettled = 0;          ///< The sum of the changes since the latest true residual.
      double size = 0;               ///< At least the largest entry of u on this rank.
    };

    void FloatIteration::reload_input(const Iterate &x)
    {
      const auto section = fine.time_pass(16, 3);
      const double old_unit = std::exchange(unit, unit_for(norm));
      const Tally<float> found =
        tally(x.r,
              [r = x.r.data(), input = cycle.input().data(), scale = 1 / unit](const Index i)
              {
                const double product = r[i] * input[i];
                input[i] = static_cast<float>(scale * r[i]);
                return Tally<float>{product};
              });
      overlap = old_unit * fine.communicator().sum(found.sum);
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
      const bool starts_pile = !std::exchange(has_pending, true);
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
      const auto update = [&]
      {
        const auto section = fine.time_pass(starts_pile ? 8 : 16, 3);
        return starts_pile ? tally(z, scale) : tally(z, scale_and_pile);
      };
      const double change = unit * update().largest;
      note_change(change);

      double new_norm = ratio * norm;
      if (!must_settle(new_norm))
      {
        const Profile::Section section(fine.profile, Kernel::outer_operator, matrix().work(3));
        const InnerProducts local = matrix().residual(cycle.input(), z, cycle.input());
        std::array<double, 2> sums = {local.with_itself, local.with_input};
        fine.communicator().sum(sums.data(), 2);
        new_norm = unit * std::sqrt(sums[0]);
        overlap = unit * unit * sums[1];
      }
      if (starts_pile)
        std::swap(pending, z);
      return {new_norm, change, size};
    }

    Step FloatIteration::gradient_step(Iterate &x)
    {
      if (!direction)
        make_direction();
      const auto alpha =
        static_cast<float>(direction->update(cycle.u(cycle.n_levels() - 1), cycle.input()));
      add_pending(x);
      if (direction->is_uphill && n_steps > 0)
        x.keep_if_best(norm);

      const auto section = fine.time_pass(32, 7);
      const Tally<double> found =
        tally(x.u,
              [alpha, step = unit * alpha, p = direction->p.data(), q = direction->q.data(),
               r = cycle.input().data(), u = x.u.data(),
               from_zero = std::exchange(x.at_zero, false)](const Index i)
              {
                const double old = u[i], along = p[i];
                const float residual = r[i] - alpha * q[i];
                u[i] = (from_zero ? 0. : old) + step * along;
                r[i] = residual;
                return Tally<double>{static_cast<double>(residual) * residual, 0, along, u[i]};
              });
      // A short step does not mean a small error.
      const double change = unit * std::max(std::abs(alpha), 1.F) * found.largest;
      note_change(change);
      size = found.other_largest;
      return {unit * x.norm(cycle.input(), found.sum), change, size};
    }

    Step FloatIteration::step(Iterate &x)
    {
      if (is_settled && is_plain && n_steps > 1 && !overlap)
        reload_input(x);
      else if (is_settled)
        load_input(x.residual(), norm);
      Step result{};
      {
        const FlushSubnormals flush;
        cycle.apply();
        result = is_plain ? plain_step() : gradient_step(x);
      }
      ratio = std::min(ratio, result.residual / norm);
      if (must_settle(result.residual))
      {
        const double expected = std::exchange(result.residual, settle(x).value_or(0));
        result.fell_short =
          n_steps > 0 &&
          result.residual >
            (is_plain ? FloatThresholds::plain_shortfall : FloatThresholds::shortfall) * expected;
        result.size = size;
      }
      ratio = std::min(result.residual / norm, 1.);
      is_plain = is_plain && ratio <= (n_steps == 0 ? FloatThresholds::slowest_first_ratio
                                                    : FloatThresholds::slowest_plain_ratio);
      if (is_plain && n_steps == 0)
        ratio = std::min(ratio, FloatThresholds::usual_ratio);
      previous_norm = std::exchange(norm, result.residual);
      ++n_steps;
      return result;
    }
  } // namespace

  std::unique_ptr<Iteration> make_float_iteration(FineOperator &fine, const Plan &plan,
                                                  const Precautions &precautions)
  {
    return std::make_unique<FloatIteration>(fine, plan, precautions);
  }
} // namespace SchwarzMG::internal
