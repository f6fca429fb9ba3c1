#pragma once

// The formulas of the smoothers, by dense factorizations of an assembled matrix.

#include "schwarz/subdomains/subdomains.h"
#include "support/rough_level.h"

namespace SchwarzMG::tests
{
  /// The nodes of a box that may wrap around, in the numbering [z][y][x], and their weights.
  struct DenseSubdomain
  {
    DenseSubdomain(const Index3 &n_nodes, const std::array<Subdomain, 3> &parts)
    {
      for_each_index({parts[0].nodes.size(), parts[1].nodes.size(), parts[2].nodes.size()},
                     [&](const Index3 &i)
                     {
                       Index3 node;
                       for (int d = 0; d < 3; ++d)
                         node[d] = wrap(parts[d].nodes.begin + i[d], n_nodes[d]);
                       dofs.push_back(flatten(node, n_nodes));
                       weights.push_back(parts[0].weights[i[0]] * parts[1].weights[i[1]] *
                                         parts[2].weights[i[2]]);
                     });
    }

    /// u += Rᵀ W (R A Rᵀ)⁻¹ R r
    void add_solve(const AssembledSystem &system, const std::vector<double> &r,
                   std::vector<double> &u) const
    {
      std::vector<double> load(dofs.size());
      std::transform(dofs.begin(), dofs.end(), load.begin(),
                     [&](const unsigned int dof) { return r[dof]; });
      const std::vector<double> local = system.solve_block(dofs, load);
      for (Index i = 0; i < length(dofs); ++i)
        u[dofs[i]] += weights[i] * local[i];
    }

    std::vector<unsigned int> dofs;
    std::vector<double> weights;
  };

  /// The subdomains of each axis. In 2D, z has one of one node.
  inline std::array<std::vector<Subdomain>, 3>
  subdomains_of(const Space &space, const std::array<AxisOverlap, 3> &overlap, const Weight weight)
  {
    std::array<std::vector<Subdomain>, 3> subdomains = {{{}, {}, {{{0, 1}, {0, 1}, {1.}}}}};
    for (int d = 0; d < space.dim; ++d)
      subdomains[d] =
        make_subdomains(space.axes[d], space.partition().cells(d), overlap[d], weight);
    return subdomains;
  }
} // namespace SchwarzMG::tests
