#include "schwarz/fitted/cell_treatment.h"

#include "mesh/cell_array.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Ratios of ν up to which a treatment serves.
    struct TreatmentThresholds
    {
      /// Beyond either, a level looks for cells to fit. A smooth ν between stiff Robin walls fails
      /// with 10 inside cells, and a random one of contrast 8 takes 16 cycles for 9 with 10 on
      /// faces.
      static constexpr double no_fits_in_cell = 3;
      static constexpr double no_fits_across_face = 2;

      /// For the shared sweeps. With 1000 inside cells or 10 on faces, those media lose two cycles.
      static constexpr double shared_in_cell = 10;
      static constexpr double shared_across_face = 1.5;

      /// Of λ h² / ν, where λ varies. Without it a random λ of 10⁵ diverges.
      static constexpr double shared_reaction = 30;

      /// A ν is continuous up to the first, and a jump counts for the plan from the second on.
      static constexpr double continuous_across_face = 1.1;
      static constexpr double strong_jump = 10;

      /// For a fit alone. Without inner steps beyond that, every sharp bubble diverges. With them
      /// on a logarithm that rises evenly, the wide bubble takes twice the time.
      static constexpr double fitted_in_cell = 30;
      static constexpr double fitted_if_even = 300;

      /// It is even if the widest gap has up to 1.5 times its share of the rise, and not nearly
      /// all.
      static constexpr double uneven_gap = 1.5;
      static constexpr double uneven_share = 0.8;

      /// Between two nodes, for a few inner steps. With no more, a disc of contrast 1000 stalls.
      static constexpr double steep_between_nodes = 200;
    };

    using Limits = TreatmentThresholds;

    constexpr Index cost_of_cell = 100; ///< Of a look at it, for count_parts().

    /// The largest ratios of a field in one cell. They are 1 in a solid.
    class CellRatios
    {
    public:
      explicit CellRatios(const Layout &layout)
        : layout(layout), values(product(layout.nodes_per_cell))
      {
      }

      void read(const CoefficientField<double> &field, const Index3 &cell)
      {
        count = field.read_cell(cell, values.data());
        double low = values[0];
        double high = values[0];
#pragma omp simd reduction(min : low) reduction(max : high)
        for (Index i = 0; i < count; ++i)
        {
          low = std::min(low, values[i]);
          high = std::max(high, values[i]);
        }
        least = low;
        largest = high;
      }

      double overall() const
      {
        return least > 0 ? largest / least : 1;
      }

      double between_nodes() const
      {
        const Index3 &n = layout.nodes_per_cell;
        double ratio = 1;
        for (Index d = 0, stride = 1; d < 3 && count > 1; stride *= n[d++])
          for (Index block = 0; block < length(values); block += stride * n[d])
            for (Index i = block; i < block + stride * (n[d] - 1); ++i)
            {
              const auto [low, high] = std::minmax(values[i], values[i + stride]);
              if (high > ratio * low)
                ratio = high / low;
            }
        return ratio;
      }

      double least = 0, largest = 0;

    private:
      const Layout &layout;
      std::vector<double> values;
      Index count = 0; ///< Of those that the latest field has.
    };

    /// A logarithm that rises evenly is nearly separable. The widest gap is the one in the middle.
    bool is_even(const CellRatios &ratios, const std::vector<double> &nodes)
    {
      const double gap = (nodes[nodes.size() / 2] - nodes[nodes.size() / 2 - 1]) / 2;
      return ratios.between_nodes() <
             std::pow(ratios.overall(), std::min(Limits::uneven_gap * gap, Limits::uneven_share));
    }

    /// What a cell needs for the steepness of its ν alone.
    Treatment need_inside(const CellRatios &ratios, const std::vector<double> &nodes)
    {
      if (ratios.overall() <= Limits::fitted_in_cell)
        return Treatment::none;
      if (ratios.between_nodes() > Limits::steep_between_nodes)
        return Treatment::jump;
      return is_even(ratios, nodes) && ratios.overall() <= Limits::fitted_if_even
               ? Treatment::none
               : Treatment::steep;
    }

    /// Calls `visit(d)` once for each distinct field of ν.
    template <typename Visitor>
    void for_each_distinct_direction(const Coefficients<double> &coefficients, const Visitor &visit)
    {
      const auto &nu = coefficients.nu;
      for (int d = 0; d < 3; ++d)
        if (std::find(nu.begin(), nu.end(), nu[d]) == nu.begin() + d)
          visit(d);
    }

    /// Whether ν jumps on the lower or the upper face of a cell, judged by the face's mean.
    bool has_jump(const Space &space, const Coefficients<double> &coefficients, const Index3 &cell,
                  const int d, const double ratio)
    {
      const Index3 &n = space.layout.nodes_per_cell;
      const Index3 corner = {cell[0] * n[0], cell[1] * n[1], cell[2] * n[2]};
      const Index corners = coefficients.is_per_cell() ? 1 : 2; // They tell enough of a face.
      bool found = false;
      if (coefficients.largest_jump < ratio && !space.domain().has_solids())
        return false;
      for (int side = 0; side < 2 && !found; ++side)
        if (!space.axes[d].is_wall(space.partition().cells(d).begin + cell[d] + side))
          for_each_index(with({corners, corners, space.dim == 3 ? corners : 1}, d, 1),
                         [&](Index3 node)
                         {
                           for (int e = 0; e < 3; ++e)
                             node[e] = corner[e] + node[e] * (n[e] - 1);
                           const double own = value_at_side(space, &coefficients.nu[d][node],
                                                            coefficients.nu[d].stride(d), side);
                           const double mean =
                             coefficients.face_nu[d][with(node, d, cell[d] + side)];
                           const double other = mean * own / (2 * own - mean);
                           found = found || !(other < ratio * own && own < ratio * other);
                         });
      return found;
    }
  } // namespace

  bool Roughness::needs_fits() const
  {
    return in_cell > Limits::no_fits_in_cell || across_face > Limits::no_fits_across_face ||
           has_features;
  }

  bool Roughness::is_resolved() const
  {
    return in_cell <= Limits::fitted_if_even && across_face <= Limits::continuous_across_face &&
           !has_features;
  }

  bool Roughness::is_steep() const
  {
    return in_cell > Limits::fitted_in_cell;
  }

  Roughness measure_roughness(const Space &space, const Coefficients<double> &coefficients)
  {
    const Index3 &n_cells = space.layout.n_cells;
    Roughness result{1, coefficients.largest_jump};
    const auto largest_ratio = [&](const int d, const Range cells)
    {
      CellRatios ratios(space.layout);
      double largest = 1;
      for_each_index(n_cells, cells,
                     [&](const Index3 &cell)
                     {
                       ratios.read(coefficients.nu[d], cell);
                       largest = std::max(largest, ratios.overall());
                     });
      return largest;
    };
    for_each_distinct_direction(
      coefficients,
      [&](const int d)
      {
        result.has_features = d > 0;
        if (!coefficients.is_per_cell())
          result.in_cell =
            std::max(result.in_cell,
                     max_in_parallel(product(n_cells), product(space.layout.nodes_per_cell),
                                     [&](const Range cells) { return largest_ratio(d, cells); }));
      });
    result.is_scalar_per_cell = coefficients.is_per_cell() && !result.has_features;
    result.in_cell = space.communicator().max(result.in_cell);
    result.has_features =
      result.has_features || coefficients.reaction || !space.boundary().is_plain();

    const auto count_jumps = [&](const Range cells)
    {
      double count = 0;
      for_each_index(n_cells, cells,
                     [&](const Index3 &cell)
                     {
                       bool found = false;
                       for (int d = 0; d < space.dim && !found && space.domain().is_whole(cell);
                            ++d)
                         found = has_jump(space, coefficients, cell, d, Limits::strong_jump);
                       count += found ? 1 : 0;
                     });
      return count;
    };
    const double count = result.across_face > Limits::strong_jump
                           ? sum_in_parallel(product(n_cells), cost_of_cell, count_jumps)
                           : 0;
    result.share_with_jumps = space.communicator().sum(count) / product(space.mesh.grid.n_cells());
    return result;
  }

  std::vector<Treatment> choose_treatments(const Space &space,
                                           const Coefficients<double> &coefficients,
                                           const double reaction)
  {
    const Layout &layout = space.layout;
    const CoefficientField<double> shape{layout, {1, 1, 1}, coefficients.reaction};

    // What a cell asks of all subdomains that reach into it.
    CellArray<Treatment> needs(space.partition(), space.dim);
    std::vector<Treatment> result(product(layout.n_cells)); // At first, what it needs for itself.
    const auto judge = [&](CellRatios &ratios, const Index3 &cell)
    {
      if (!space.domain().is_whole(cell))
        return;
      Treatment &own = result[flatten(cell, layout.n_cells)];
      Treatment &need = *needs[cell];
      double least = HUGE_VAL;
      double largest = 0;
      for_each_distinct_direction(coefficients,
                                  [&](const int d)
                                  {
                                    ratios.read(coefficients.nu[d], cell);
                                    least = std::min(least, ratios.least);
                                    largest = std::max(largest, ratios.largest);
                                    need = std::max(
                                      need, need_inside(ratios, space.reference.rule.points));
                                  });
      own = largest <= Limits::shared_in_cell * least ? Treatment::shared : Treatment::fitted;

      // The few layers that a neighbour takes see little of a smooth change.
      bool is_mild = own == Treatment::shared || is_even(ratios, space.reference.rule.points);
      for (int d = 0; d < space.dim && is_mild; ++d)
        is_mild = (d == 0 || coefficients.nu[d] == coefficients.nu[0] ||
                   largest <= Limits::shared_across_face * least) &&
                  !has_jump(space, coefficients, cell, d, Limits::shared_across_face);
      if (coefficients.reaction && is_mild)
      {
        // The shared sweeps take a cell's largest λ for its whole subdomain.
        ratios.read(shape, cell);
        is_mild = reaction * ratios.largest < Limits::shared_reaction * least;
      }
      need = std::max(need, is_mild ? Treatment::shared : Treatment::fitted);
    };
    in_parallel(length(result), cost_of_cell,
                [&](const Range cells)
                {
                  CellRatios ratios(layout);
                  for_each_index(layout.n_cells, cells,
                                 [&](const Index3 &cell) { judge(ratios, cell); });
                });
    for (const Sheet &sheet : space.boundary().sheets())
      if (space.boundary().part_of(sheet).kind != PartKind::wall)
        for (const Index3 &cell : sheet.cells)
          *needs[cell] = std::max(*needs[cell], Treatment::fitted);
    needs.update_ghosts();

    for_each_index_in_parallel(layout.n_cells, cost_of_cell,
                               [&](const Index3 &cell)
                               {
                                 Treatment &treatment = result[flatten(cell, layout.n_cells)];
                                 if (treatment != Treatment::none)
                                   needs.for_each_around(cell,
                                                         [&](const Treatment *need) {
                                                           treatment = std::max(treatment, *need);
                                                         });
                               });
    return result;
  }
} // namespace SchwarzMG::internal
