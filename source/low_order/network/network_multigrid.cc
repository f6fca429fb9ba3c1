#include "low_order/inner_cg.h"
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

      /// A level that keeps this share of the nodes has stalled. The next is then one subnet, and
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

      void apply(Buffer<double> &values) override { solve(0, values); }

    private:
      struct Level
      {
        explicit Level(Network network) : steps(std::move(network)) {}

        /// `n_places` are those that the level above uses.
        void allocate(const Index n_places, const bool is_finest)
        {
          const Index n_own = steps.network.n_own();
          cg.emplace(Usage(n_own), steps.network.ghosts().n_places());
          u = Buffer<double>(is_finest ? 0 : std::max(n_own, n_places));
        }

        NetworkLevel steps;
        Index n_steps = 1;
        std::optional<InnerCg> cg;
        Buffer<double> u;
      };

      /// Replaces a load by the solution.
      void solve(Index l, Buffer<double> &u);

      const double reduction;
      std::deque<Level> levels; ///< The last has no nodes.
    };

    void NetworkMultigrid::solve(const Index l, Buffer<double> &u)
    {
      Level &level = levels[l];
      const Ownership &ownership = level.steps.network.ownership;
      if (ownership.is_gathered() && ownership.own().size() == 0)
        return;
      Buffer<double> &coarse = levels[l + 1].u;
      const auto cycle = [&](Buffer<double> &z, const Buffer<double> &r, Buffer<double> &image)
      {
        level.steps.descend(z.data(), r.data(), image.data(), coarse.data());
        solve(l + 1, coarse);
        level.steps.ascend(z.data(), r.data(), image.data(), coarse.data());
        level.steps.vmult(image.data(), z.data());
      };
      level.cg.value().solve(u, level.n_steps, l == 0 ? reduction : 0,
                             ownership.is_gathered() ? nullptr : &ownership.communicator(), cycle);
    }
  } // namespace

  std::unique_ptr<SparseSolver> make_network_multigrid(Network network, const double reduction)
  {
    return std::make_unique<NetworkMultigrid>(std::move(network), reduction);
  }
} // namespace SchwarzMG::internal
