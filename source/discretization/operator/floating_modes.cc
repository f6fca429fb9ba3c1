#include "discretization/operator/floating_modes.h"

#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/piece_matrix.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Shares of the diffusion ν volume / length², with which Σ a is compared.
    struct HoldThresholds
    {
      /// Below it a region is weak. Above it, rounding costs its constant under two digits.
      static constexpr double weak = 1e-2;

      /// Below it the direct method drops the lowest mode, which is then a constant to six digits.
      static constexpr double nearly_singular = 1e-6;
    };

    /// Calls `visit(region, offset, entry)` with the terms of A 1, formed without cancellation. A
    /// Robin face that is imposed as a Dirichlet one has the entry infinity.
    template <typename Visitor>
    void for_each_hold(const LaplaceOperator<double> &matrix, const Visitor &visit)
    {
      const Space &space = matrix.space;
      const Domain &domain = space.domain();
      const Boundary &boundary = space.boundary();
      const std::optional<Coefficients<double>> &coefficients = matrix.coefficients;
      const Field<double> *shape = !coefficients ? nullptr : coefficients->reaction.get();
      if (matrix.reaction() > 0)
        domain.for_each_whole_run(
          space.layout,
          [&](const Index offset, const Index3 &first, const Index count, const Index region)
          {
            const double factor =
              matrix.reaction() * space.masses[1][first[1]] * space.masses[2][first[2]];
            for (Index i = 0; i < count; ++i)
              visit(region, offset + i,
                    factor * space.masses[0][first[0] + i] *
                      (shape == nullptr ? 1. : (*shape)[offset + i]));
          });

      const Index per_face = product(space.layout.nodes_per_cell) / space.reference.n;
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (const Sheet &sheet = boundary.sheets()[s];
            boundary.part_of(sheet).type == WallType::robin)
          for_each_boundary_node(space, coefficients, s,
                                 [&](const BoundaryNode &node)
                                 {
                                   const FaceTerms &terms = node.terms.matrix;
                                   for (Index i = 0; i < space.reference.n; ++i)
                                     visit(domain.regions().of(sheet.cells[node.number / per_face]),
                                           node.line + i * space.layout.stride(sheet.d),
                                           terms.nu > 0 ? HUGE_VAL
                                                        : node.area * terms.alpha *
                                                            space.reference.value(sheet.side, i));
                                 });
    }

    /// The same for the pieces, with `visit(region, piece, mode, entry)`. A Dirichlet face of
    /// theirs may be so small that it holds weakly too.
    template <typename Visitor>
    void for_each_piece_hold(const LaplaceOperator<double> &matrix, const Visitor &visit)
    {
      const Space &space = matrix.space;
      for (Index piece = 0; piece < space.pieces().n_own; ++piece)
      {
        const PieceForms &forms = *matrix.coefficients->pieces->forms;
        const Index region = space.domain().regions().of_piece(piece);
        for (Index i = 0; i < space.n_modes(); ++i)
        {
          const double mass = !forms.reaction_masses.empty() ? forms.reaction_masses[piece][0][i]
                              : i == 0                       ? space.piece_mass(piece)
                                                             : 0;
          visit(region, piece, i,
                matrix.reaction() * mass +
                  forms.of_level(space.reference.element.degree).holds[piece][i]);
        }
      }
    }

    /// Per region on this rank: infinity if it has a Dirichlet face, else 0.
    std::vector<long double> dirichlet_holds(const Domain &domain, const Boundary &boundary)
    {
      std::vector<long double> holds(domain.regions().size());
      for (const Sheet &sheet : boundary.sheets())
        if (const BoundaryPart &part = boundary.part_of(sheet);
            part.type == WallType::dirichlet && part.kind != PartKind::cut)
          for (const Index3 &cell : sheet.cells)
            holds[domain.regions().of(cell)] = HUGE_VAL;
      return holds;
    }

    std::vector<double> on_all_ranks(const std::vector<long double> &shares,
                                     const Communicator &communicator)
    {
      std::vector<double> sums(shares.begin(), shares.end());
      communicator.sum(sums.data(), length(sums));
      return sums;
    }
  } // namespace

  FloatingModes::FloatingModes(const LaplaceOperator<double> &matrix, const double largest_nu)
    : space(matrix.space), domain(space.domain()), regions(domain.regions().size())
  {
    const Communicator &communicator = space.communicator();
    const std::vector<double> fixed =
      on_all_ranks(dirichlet_holds(domain, space.boundary()), communicator);
    if (std::count(fixed.begin(), fixed.end(), 0) == 0)
      return;

    std::vector<long double> own_holds(regions.size()), own_volumes(regions.size());
    for_each_hold(matrix, [&](const Index region, Index, const double entry)
                  { own_holds[region] += entry; });
    std::array<std::vector<long double>, 3> widths;
    for (int d = 0; d < 3; ++d)
      for (auto mass = space.masses[d].begin(); mass != space.masses[d].end();
           mass += space.layout.nodes_per_cell[d])
        widths[d].push_back(std::accumulate(mass, mass + space.layout.nodes_per_cell[d], 0.L));
    for_each_index(with(space.layout.n_cells, 0, 1),
                   [&](const Index3 &row)
                   {
                     for (const auto &[cells, region] : domain.regions().runs(row[1], row[2]))
                       own_volumes[region] += widths[1][row[1]] * widths[2][row[2]] *
                                              std::accumulate(widths[0].begin() + cells.begin,
                                                              widths[0].begin() + cells.end, 0.L);
                   });
    for_each_piece_hold(
      matrix,
      [&](const Index region, const Index piece, const Index mode, const double entry)
      {
        own_holds[region] += mode == 0 ? entry : 0;
        own_volumes[region] += mode == 0 ? space.piece_mass(piece) : 0;
      });
    const std::vector<double> holds = on_all_ranks(own_holds, communicator);
    const std::vector<double> volumes = on_all_ranks(own_volumes, communicator);

    const double longest = space.longest_extent();
    for (Index r = 0; r < length(regions); ++r)
    {
      const double hold = fixed[r] + holds[r];
      const double diffusion = largest_nu * volumes[r] / (longest * longest);
      regions[r] = {volumes[r], hold, hold == 0 || hold < HoldThresholds::weak * diffusion};
      (hold == 0 ? singular_count : weak_count) += regions[r].floats ? 1 : 0;
      nearly_singular = hold > 0 && hold < HoldThresholds::nearly_singular * diffusion;
    }

    weak_weights = Field<double>(has_weak() ? space.layout.size : 0);
    find_runs();
    if (!has_weak())
      return;
    for_each_hold(matrix, [&](const Index region, const Index i, const double entry)
                  { weak_weights[i] += regions[region].floats ? entry : 0; });
    for_each_piece_hold(
      matrix, [&](const Index region, const Index piece, const Index mode, const double entry)
      { weak_weights[space.piece_offset(piece) + mode] = regions[region].floats ? entry : 0; });
  }

  void FloatingModes::find_runs()
  {
    if (is_empty())
      return;
    const auto visit = [this](const Run &run)
    {
      runs.push_back(run);
      n_entries += run.count;
    };
    piece_masses.resize(space.pieces().n_own);
    domain.for_each_whole_run(
      space.layout,
      [&](const Index offset, const Index3 &first, const Index count, const Index r)
      {
        if (const Region &region = regions[r]; region.floats && region.hold > 0)
          visit(Run{r, offset, count, count, weak_weights.data() + offset, 1 / region.hold});
        else if (region.floats)
          visit(Run{r, offset, count, count, &space.masses[0][first[0]],
                    space.masses[1][first[1]] * space.masses[2][first[2]] / region.volume});
      });
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
    {
      const Index r = domain.regions().of_piece(piece), offset = space.piece_offset(piece);
      if (const Region &region = regions[r]; region.floats && region.hold > 0)
        visit(Run{r, offset, space.n_modes(), 1, weak_weights.data() + offset, 1 / region.hold});
      else if (region.floats)
        visit(Run{r, offset, 1, 1, &(piece_masses[piece] = space.piece_mass(piece)),
                  1 / region.volume});
    }
  }

  template <typename Visitor>
  void FloatingModes::for_each_run(const Visitor &visit) const
  {
    for_each_in_parallel(length(runs), n_entries / std::max<Index>(length(runs), 1),
                         [&](const Index r) { visit(runs[r]); });
  }

  template <typename Number, typename Term>
  std::vector<double> FloatingModes::sums(const Field<Number> &field, Index Run::*const count,
                                          const Term &term) const
  {
    std::vector<double> of_runs(runs.size());
    for_each_run(
      [&](const Run &run)
      {
        const Number *values = field.data() + run.offset;
        const double *weights = run.weights;
        const Index size = run.*count;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index i = 0; i < size; ++i)
          sum += term(values[i], run.factor * weights[i]);
        of_runs[&run - runs.data()] = sum;
      });
    std::vector<long double> totals(regions.size());
    for (Index r = 0; r < length(runs); ++r)
      totals[runs[r].region] += of_runs[r];
    return is_empty() ? std::vector<double>(regions.size())
                      : on_all_ranks(totals, space.communicator());
  }

  template <typename Number>
  auto FloatingModes::balance(Field<Number> &b) const -> Imbalance
  {
    if (is_empty())
      return {};
    const std::vector<double> totals =
      sums(b, &Run::n_ones, [](const double value, double) { return value; });
    for_each_run(
      [&](const Run &run)
      {
        Number *values = b.data() + run.offset;
        const double amount = totals[run.region] * run.factor, *weights = run.weights;
        for (Index i = 0; i < run.count; ++i)
          values[i] = static_cast<Number>(values[i] - amount * weights[i]);
      });

    Imbalance result;
    for (Index r = 0; r < length(regions); ++r)
    {
      const bool weak = regions[r].floats && regions[r].hold > 0;
      result.shifts.push_back(is_singular(r) ? totals[r] / regions[r].volume : 0.);
      result.levels.push_back(weak ? totals[r] / regions[r].hold : 0.);
    }
    return result;
  }

  template auto FloatingModes::balance(Field<float> &) const -> Imbalance;
  template auto FloatingModes::balance(Field<double> &) const -> Imbalance;

  void FloatingModes::project(Field<double> &u, const std::vector<double> &levels) const
  {
    const std::vector<double> means = sums(u, &Run::count, std::multiplies<>());
    for_each_run(
      [&](const Run &run)
      {
        double *values = u.data() + run.offset;
        const double change = (levels.empty() ? 0. : levels[run.region]) - means[run.region];
        for (Index i = 0; i < run.n_ones; ++i)
          values[i] += change;
      });
  }

  double FloatingModes::largest_level(const Field<double> &b) const
  {
    if (!has_weak())
      return 0;
    const std::vector<double> totals =
      sums(b, &Run::n_ones, [](const double value, double) { return std::abs(value); });
    double largest = 0;
    for (Index r = 0; r < length(regions); ++r)
      if (regions[r].floats && regions[r].hold > 0)
        largest = std::max(largest, totals[r] / regions[r].hold);
    return largest;
  }
} // namespace SchwarzMG::internal
