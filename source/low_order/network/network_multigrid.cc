#include "kernels/simd/vector_operations.h"
#include "low_order/network/network_level.h"
#include "low_order/sparse_solver.h"

#include <deque>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    struct MultigridThresholds
    {
      /// As in aggregate(). The pairs of a regular 3D grid have 3.
      static constexpr double loosest = 10;

      /// A level that keeps this share of the nodes has stalled. The next is then one block, and
      /// from there on the pairs may be this much looser each time.
      static constexpr double stalled_share = 0.6;
      static constexpr double loosening = 4;

      /// A level gets two steps if it is this much smaller than the last that got two, which bounds
      /// the work of all by three times that of the finest.
      static constexpr Index shrinkage = 3;

      /// These only end a breakdown.
      static constexpr Index most_steps = 100;
    };

    /// Notay's K-cycle: each level is solved by a few steps of flexible conjugate gradients.
    class NetworkMultigrid final : public SparseSolver
    {
    public:
      NetworkMultigrid(Network network, const double reduction) : reduction(reduction)
      {
        using Limits = MultigridThresholds;
        const Communicator &communicator = network.ownership.communicator();
        double loosest = Limits::loosest;
        bool gathers = false;
        for (Index last_doubled = network.ownership.size(), n_places = 0;;)
        {
          const Index size = network.ownership.size();
          Level &level = levels.emplace_back(std::move(network));
          if (size * Limits::shrinkage <= last_doubled)
          {
            level.n_steps = 2;
            last_doubled = size;
          }
          communicator.collectively([&] { level.allocate(n_places, levels.size() == 1); });
          if (size == 0)
            break;
          network = level.steps.coarsen(loosest, gathers);
          n_places = level.steps.n_coarse_places();
          if (network.ownership.size() > Limits::stalled_share * size &&
              std::exchange(gathers, true))
            loosest *= Limits::loosening;
        }
        levels[0].n_steps = Limits::most_steps;
      }

      void apply(double *values) override { solve(0, values); }

    private:
      struct Level
      {
        explicit Level(Network network) : steps(std::move(network)) {}

        /// `n_places` are those that the level above uses.
        void allocate(const Index n_places, const bool is_finest)
        {
          const Index n_own = steps.network.n_own();
          z = Buffer<double>(steps.network.ghosts().n_places());
          u = Buffer<double>(is_finest ? 0 : std::max(n_own, n_places));
          for (Buffer<double> *vector : {&r, &p, &q, &work})
            *vector = Buffer<double>(n_own);
        }

        NetworkLevel steps;
        Index n_steps = 1;
        Buffer<double> u, r, z, p, q, work;
      };

      /// Replaces a load by the solution.
      void solve(Index l, double *u);

      const double reduction;
      std::deque<Level> levels; ///< The last has no nodes.
    };

    void NetworkMultigrid::solve(const Index l, double *u)
    {
      Level &level = levels[l];
      const Ownership &ownership = level.steps.network.ownership;
      if (ownership.is_gathered() && ownership.own().size() == 0)
        return;
      double *r = level.r.data(), *z = level.z.data(), *p = level.p.data(), *q = level.q.data(),
             *image = level.work.data();
      double *coarse = levels[l + 1].u.data();
      double energy = 0, gain = 0, total_gain = 0;
      for (Index step = 0; step < level.n_steps; ++step)
      {
        const bool is_first = step == 0;
        const double *load = is_first ? u : r;
        level.steps.descend(z, load, image, coarse);
        solve(l + 1, coarse);
        level.steps.ascend(z, load, image, coarse);
        level.steps.vmult(image, z);

        const Tally<double> own = tally(level.r,
                                        [=](const Index i) {
                                          return Tally<double>{z[i] * load[i], z[i] * image[i]};
                                        });
        std::array<double, 3> sums = {own.sum, own.other_sum,
                                      is_first ? 0 : dot(level.p, level.work)};
        if (!ownership.is_gathered())
          ownership.communicator().sum(sums.data(), length(sums));
        const double beta = is_first ? 0 : -sums[2] / energy;

        // Below this share the new direction is the old one, and its energy is round-off.
        constexpr double least_new_share = 1e-12;
        energy = sums[1] + beta * sums[2];
        const double alpha = energy > least_new_share * sums[1] ? sums[0] / energy : 0;
        tally(level.r,
              [=](const Index i)
              {
                const double old_p = p[i], old_q = q[i], old_u = u[i];
                p[i] = z[i] + (is_first ? 0 : beta * old_p);
                q[i] = image[i] + (is_first ? 0 : beta * old_q);
                r[i] = load[i] - alpha * q[i];
                u[i] = (is_first ? 0 : old_u) + alpha * p[i];
                return Tally<double>{};
              });

        // The energy of the error is the sum of the gains to come, which fall like the latest two.
        const double previous = std::exchange(gain, alpha * sums[0]);
        total_gain += gain;
        if (!(gain > 0) ||
            (l == 0 && gain * gain < reduction * reduction * total_gain * (previous - gain)))
          break;
      }
    }
  } // namespace

  std::unique_ptr<SparseSolver> make_network_multigrid(Network network, const double reduction)
  {
    return std::make_unique<NetworkMultigrid>(std::move(network), reduction);
  }
} // namespace SchwarzMG::internal
