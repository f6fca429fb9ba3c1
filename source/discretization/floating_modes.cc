#include "discretization/floating_modes.h"

#include "discretization/boundary_nodes.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// A region is weak if Σ a is less than this times ν volume / length².
    constexpr double weak_hold = 1e-2;

    /// Calls `visit(offset, entry)` with the terms of A 1 but those of Dirichlet faces, which are
    /// formed without cancellation. Returns whether this rank has such a face.
    template <typename Visitor>
    bool for_each_hold(const LaplaceOperator<double> &matrix, const Boundary &boundary,
                       const Visitor &visit)
    {
      const Space &space = matrix.space;
      const Coefficients<double> *coefficients = matrix.coefficients;
      const Field<double> *shape = coefficients == nullptr ? nullptr : coefficients->reaction.get();
      if (matrix.reaction() > 0)
        space.for_each_node(
          [&](const Index i, const double mass)
          { visit(i, matrix.reaction() * mass * (shape == nullptr ? 1. : (*shape)[i])); });

      bool fixed = false;
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (const Sheet &sheet = boundary.sheets()[s];
            boundary.parts[sheet.part].type == WallType::robin)
          for_each_boundary_node(space, boundary, coefficients, s,
                                 [&](const BoundaryNode &node)
                                 {
                                   fixed = fixed || node.terms.matrix.nu > 0;
                                   for (Index i = 0; i < space.reference.n; ++i)
                                     visit(node.line + i * space.layout.stride(sheet.d),
                                           node.area * node.terms.matrix.alpha *
                                             space.reference.value(sheet.side, i));
                                 });
      return fixed;
    }
  } // namespace

  FloatingModes::FloatingModes(const LaplaceOperator<double> &matrix, const Boundary &boundary,
                               const double largest_nu)
    : space(matrix.space)
  {
    const Communicator &communicator = space.communicator();
    const Grid &grid = space.domain.grid;
    const Units &units = space.domain.units;
    bool fixed = false;
    for (const Sheet &sheet : boundary.sheets())
      fixed = fixed || boundary.parts[sheet.part].type == WallType::dirichlet;
    if (communicator.max(fixed ? 1 : 0) > 0)
      return;

    double longest = 0;
    for (int d = 0; d < space.dim; ++d)
      longest = std::max(longest, grid.extent(d) / units.length[d]);
    Region box{grid.volume() / units.volume(), 0};
    fixed = for_each_hold(matrix, boundary, [&](Index, const double entry) { box.hold += entry; });
    box.hold = communicator.sum(fixed ? HUGE_VAL : box.hold);
    const double diffusion = largest_nu * box.volume / (longest * longest);
    if (box.hold >= weak_hold * diffusion)
      return;
    nearly_singular = box.hold > 0 && box.hold < 1e-6 * diffusion;

    if (box.hold > 0)
    {
      weak_weights = Field<double>(std::max<Index>(space.layout.size, 1));
      for_each_hold(matrix, boundary,
                    [&](const Index i, const double entry) { weak_weights[i] += entry; });
      box.hold = 0;
      space.for_each_node([&](const Index i, double) { box.hold += weak_weights[i]; });
      box.hold = communicator.sum(box.hold);
    }
    else
      singular_count = 1;
    regions.push_back(box);
  }

  template <typename Visitor>
  void FloatingModes::for_each_run(const Visitor &visit) const
  {
    if (regions.empty())
      return;
    const Region &region = regions[0];
    const Index count = space.layout.n_nodes[0];
    space.for_each_row(
      [&](const Index offset, const Index j, const Index k)
      {
        if (region.hold > 0)
          visit(0, offset, count, weak_weights.data() + offset, 1 / region.hold);
        else
          visit(0, offset, count, space.masses[0].data(),
                space.masses[1][j] * space.masses[2][k] / region.volume);
      });
  }

  template <typename Term>
  std::vector<double> FloatingModes::sums(const Field<double> &field, const Term &term) const
  {
    std::vector<long double> totals(regions.size());
    for_each_run(
      [&](const Index region, const Index offset, const Index count, const double *weights,
          const double factor)
      {
        const double *values = field.data() + offset;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index i = 0; i < count; ++i)
          sum += term(values[i], factor * weights[i]);
        totals[region] += sum;
      });
    std::vector<double> result(totals.begin(), totals.end());
    if (!result.empty())
      space.communicator().sum(result.data(), length(result));
    return result;
  }

  auto FloatingModes::balance(Field<double> &b) const -> Imbalance
  {
    const std::vector<double> totals = sums(b, [](const double value, double) { return value; });
    for_each_run(
      [&](const Index region, const Index offset, const Index count, const double *weights,
          const double factor)
      {
        double *values = b.data() + offset;
        const double amount = totals[region] * factor;
        for (Index i = 0; i < count; ++i)
          values[i] -= amount * weights[i];
      });

    Imbalance result;
    for (Index r = 0; r < length(regions); ++r)
    {
      const bool weak = regions[r].hold > 0;
      result.shifts.push_back(weak ? 0. : totals[r] / regions[r].volume);
      result.levels.push_back(weak ? totals[r] / regions[r].hold : 0.);
    }
    return result;
  }

  void FloatingModes::project(Field<double> &u, const std::vector<double> &levels) const
  {
    const std::vector<double> means = sums(u, std::multiplies<>());
    for_each_run(
      [&](const Index region, const Index offset, const Index count, const double *, double)
      {
        double *values = u.data() + offset;
        const double change = (levels.empty() ? 0. : levels[region]) - means[region];
        for (Index i = 0; i < count; ++i)
          values[i] += change;
      });
  }

  double FloatingModes::largest_level(const Field<double> &b) const
  {
    if (!has_weak())
      return 0;
    const std::vector<double> totals =
      sums(b, [](const double value, double) { return std::abs(value); });
    double largest = 0;
    for (Index r = 0; r < length(regions); ++r)
      if (regions[r].hold > 0)
        largest = std::max(largest, totals[r] / regions[r].hold);
    return largest;
  }
} // namespace SchwarzMG::internal
