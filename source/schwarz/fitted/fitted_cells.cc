#include "schwarz/fitted/fitted_cells.h"

#include "kernels/simd/simd_sum.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /// Of CG in a subdomain. They keep bubbles of contrast 1000 under 20 cycles, or 30 with a jump.
    struct InnerThresholds
    {
      static constexpr int steps_if_steep = 4;
      static constexpr int steps_at_jump = 24;
      static constexpr double reduction = 0.02; ///< It ends them early. A cycle gains no more.
    };

    int steps_for(const Treatment treatment)
    {
      return treatment == Treatment::jump    ? InnerThresholds::steps_at_jump
             : treatment == Treatment::steep ? InnerThresholds::steps_if_steep
                                             : 0;
    }

    Index longest_line(const Space &space, const std::array<AxisOverlap, 3> &overlap)
    {
      return space.reference.n + 2 * std::max({overlap[0].most_layers(), overlap[1].most_layers(),
                                               overlap[2].most_layers()});
    }

    /// The entries of a row of a subdomain from its node `first` on. The rest is anything finite.
    template <bool contiguous, typename Number>
    SCHWARZMG_INLINE Batch<Number> read_row(const Number *row, const Index *offsets,
                                            const Index first, const Index size)
    {
      if constexpr (contiguous)
        return Batch<Number>::load_unaligned(row + offsets[0] + first);
      std::array<Number, lanes<Number>> entries = {};
      for (Index i = first; i < std::min(size, first + lanes<Number>); ++i)
        entries[i - first] = row[offsets[i]];
      return Batch<Number>::load_unaligned(entries.data());
    }

    template <typename Number>
    void prefetch(const LineFit<Number> &fit)
    {
      for (const Number *entry = fit.ratios; entry < fit.to_nodes + fit.size * fit.row;
           entry += 64 / sizeof(Number))
        __builtin_prefetch(entry, 0, 2);
    }

    template <typename Number>
    double dot_of_boxes(const Number *a, const Number *b, const Index size)
    {
      Batch<Number> sum(Number(0));
      for (Index i = 0; i < size; i += lanes<Number>)
        sum = xsimd::fma(load(a + i), load(b + i), sum);
      return sum_of_lanes(sum);
    }
  } // namespace

  template <typename Number>
  FittedCells<Number>::FittedCells(const FitSources &sources, const IndexBox &own)
    : space(sources.space), fits(space, sources.overlap, sources.weight),
      solver(space.dim, longest_line(space, sources.overlap)),
      workspace(solver.capacity(), longest_line(space, sources.overlap)), box(solver.capacity()),
      residual(box.size()), preconditioned(box.size()), direction(box.size()), image(box.size())
  {
    const Layout &layout = space.layout;
    for (int d = 0; d < 3; ++d)
      for (Index node = -layout.nodes_per_cell[d];
           node < layout.n_nodes[d] + layout.nodes_per_cell[d]; ++node)
        offsets[d].push_back(layout.stride(d) * space.position(d, node));

    const CellProfiles &profiles = sources.profiles;
    for_each_index(
      size_of(own),
      [&](Index3 index)
      {
        for (int d = 0; d < 3; ++d)
          index[d] += own[d].begin;
        const Treatment treatment = sources.treatments[flatten(index, layout.n_cells)];
        if (treatment < Treatment::fitted)
          return;
        const CellProfile profile = profiles(index, 0);
        const double log_scale = profiles.mean(profile.log_effective);
        Cell cell{{},
                  {},
                  static_cast<Number>(std::exp(-log_scale)),
                  static_cast<Number>(std::exp(profiles.mean(profile.log_reaction) - log_scale)),
                  steps_for(treatment)};
        for (int d = 0; d < space.dim; ++d)
        {
          cell.index[d] = static_cast<std::int32_t>(index[d]);
          cell.fits[d] = fits.request(profiles, index, d, log_scale);
        }
        cells.push_back(cell);
      });
    fits.solve();

    for (const Cell &cell : cells)
    {
      const BoxFit<Number> fit = fit_of(cell);
      if (cell.n_steps > 0)
        submatrices.emplace_back(space, *sources.ghosted,
                                 Index3{cell.index[0], cell.index[1], cell.index[2]}, fit);
      const Index3 size = fit.shape().size;
      cost.flops +=
        4. * product(size) * (size[0] + size[1] + size[2]) * std::max(1, 2 * cell.n_steps);
      cost.bytes += 4. * sizeof(Number) * product(layout.nodes_per_cell);
    }

    form_batches();
  }

  template <typename Number>
  void FittedCells<Number>::form_batches()
  {
    std::vector<typename BoxBatches<Number>::Box> boxes;
    std::vector<Cell> others;
    Index longest = 0;
    for (const Cell &cell : cells)
    {
      const BoxFit<Number> fit = fit_of(cell);
      const Region region = region_of(cell, fit);
      const Index3 size = fit.shape().size;
      const Index most = std::max({size[0], size[1], size[2]});
      if (cell.n_steps > 0 || !region.is_contiguous || most > longest_lane_box)
        others.push_back(cell);
      else
      {
        boxes.push_back({fit, region.offsets, cell.resistance});
        longest = std::max(longest, most);
      }
    }
    if (!boxes.empty())
      batches.emplace(space.dim, longest, boxes);
    cells = std::move(others);
    if (cells.empty())
      fits.clear();
  }

  template <typename Number>
  BoxFit<Number> FittedCells<Number>::fit_of(const Cell &cell) const
  {
    return {{&fits[cell.fits[0]], &fits[cell.fits[1]],
             space.dim == 3 ? &fits[cell.fits[2]] : &BoxFit<Number>::single_node()},
            cell.shift};
  }

  template <typename Number>
  auto FittedCells<Number>::region_of(const Cell &cell, const BoxFit<Number> &fit) const -> Region
  {
    Region region;
    for (int d = 0; d < 3; ++d)
      region.offsets[d] =
        &offsets[d][(cell.index[d] + 1) * space.layout.nodes_per_cell[d] - fit.lines[d]->below];
    const Index last = fit.lines[0]->size - 1;
    region.is_contiguous = region.offsets[0][last] - region.offsets[0][0] == last;
    return region;
  }

  template <typename Number>
  template <bool contiguous>
  void FittedCells<Number>::gather(const Region &region, const BoxFit<Number> &fit,
                                   const BoxFields<Number> &fields, const Number resistance)
  {
    const LineFit<Number> x = *fit.lines[0], y = *fit.lines[1], z = *fit.lines[2];
    const auto [x_offsets, y_offsets, z_offsets] = region.offsets;
    const Number *values = fields.r;
    const Number *local_resistances = fields.resistances;
    const Batch<Number> most(resistance);
    for (Index i = 0; i < x.row; i += lanes<Number>)
    {
      const Batch<Number> ratios = load(x.ratios + i);
      Number *target = box.data() + i;
      for (Index k = 0; k < z.size; ++k)
        for (Index j = 0; j < y.size; ++j, target += x.row)
        {
          const Index row = z_offsets[k] + y_offsets[j];
          Batch<Number> value = read_row<contiguous>(values + row, x_offsets, i, x.size);
          if (resistance > 0)
            value *= xsimd::min(
              most, ratios * (y.ratios[j] * z.ratios[k]) *
                      (local_resistances == nullptr
                         ? most
                         : read_row<contiguous>(local_resistances + row, x_offsets, i, x.size)));
          store(target, value);
        }
    }
  }

  template <typename Number>
  template <bool contiguous>
  void FittedCells<Number>::scatter(const Region &region, const BoxFit<Number> &fit,
                                    const BoxFields<Number> &fields)
  {
    const LineFit<Number> x = *fit.lines[0], y = *fit.lines[1], z = *fit.lines[2];
    const auto [x_offsets, y_offsets, z_offsets] = region.offsets;
    Number *values = fields.u;
    const Number *factors = fields.blending;
    for (Index i = 0; i < x.row; i += lanes<Number>)
    {
      const Batch<Number> weights = load(x.weights + i);
      Number *source = box.data() + i;
      const Batch<Number> in_core = load(x.in_core + i);
      for (Index k = 0; k < z.size; ++k)
        for (Index j = 0; j < y.size; ++j, source += x.row)
        {
          Number *row = values + z_offsets[k] + y_offsets[j];
          Batch<Number> change = load(source) * weights * (y.weights[j] * z.weights[k]);
          if (factors != nullptr)
          {
            const Batch<Number> factor =
              read_row<contiguous>(factors + (row - values), x_offsets, i, x.size);
            change *= xsimd::max(factor, -factor * in_core * (y.in_core[j] * z.in_core[k]));
          }
          if constexpr (contiguous)
            (Batch<Number>::load_unaligned(row + x_offsets[0] + i) + change)
              .store_unaligned(row + x_offsets[0] + i);
          else
          {
            store(source, change);
            for (Index node = i; node < std::min(x.size, i + lanes<Number>); ++node)
              row[x_offsets[node]] += source[node - i];
          }
        }
    }
  }

  template <typename Number>
  void FittedCells<Number>::iterate(const Submatrix<Number> &matrix, const BoxFit<Number> &fit,
                                    const int n_steps)
  {
    const Index size = fit.shape().n_entries();
    const Number *scales = matrix.scaling().data();
    const auto for_each_vector = [size](const auto &visit)
    {
      for (Index i = 0; i < size; i += lanes<Number>)
        visit(i);
    };
    const auto precondition = [&](const Number *in, Number *out)
    {
      for_each_vector([=](const Index i) { store(out + i, load(scales + i) * load(in + i)); });
      solver.solve(fit, out, out);
      for_each_vector([=](const Index i) { store(out + i, load(scales + i) * load(out + i)); });
    };

    std::swap(box, residual);
    Number *u = box.data(), *r = residual.data(), *z = preconditioned.data(), *p = direction.data(),
           *q = image.data();
    std::fill_n(u, size, Number(0));
    double first = 0;
    double previous = 0;
    for (int step = 0; step < n_steps; ++step)
    {
      precondition(r, step == 0 ? p : z);
      const double current = dot_of_boxes(r, step == 0 ? p : z, size);
      first = step == 0 ? current : first;
      if (!(current > std::pow(InnerThresholds::reduction, 2) * first && current > 0))
        break;
      if (const auto beta = static_cast<Number>(step == 0 ? 0 : current / previous); step > 0)
        for_each_vector([=](const Index i) { store(p + i, load(z + i) + beta * load(p + i)); });
      matrix.vmult(p, q, workspace);
      const double energy = dot_of_boxes(p, q, size);
      if (!(energy > 0))
        break;
      for_each_vector(
        [=, alpha = static_cast<Number>(current / energy)](const Index i)
        {
          add_to(u + i, alpha * load(p + i));
          add_to(r + i, -alpha * load(q + i));
        });
      previous = current;
    }
  }

  template <typename Number>
  void FittedCells<Number>::apply(const BoxFields<Number> &fields)
  {
    if (batches)
      batches->apply(fields);
    auto submatrix = submatrices.begin();
    for (const Cell &cell : cells)
    {
      // In a random medium the table of fits is larger than the cache.
      for (int d = 0; d < space.dim && &cell + 2 <= &cells.back(); ++d)
      {
        __builtin_prefetch(&fits[(&cell)[2].fits[d]]);
        __builtin_prefetch(&fits[(&cell)[2].fits[d]].in_core);
        if ((&cell)[1].fits[d] != cell.fits[d])
          prefetch(fits[(&cell)[1].fits[d]]);
      }
      const BoxFit<Number> fit = fit_of(cell);
      const Region region = region_of(cell, fit);
      const bool has_submatrix = cell.n_steps > 0;
      const Number resistance = has_submatrix ? 0 : cell.resistance;
      if (region.is_contiguous)
        gather<true>(region, fit, fields, resistance);
      else
        gather<false>(region, fit, fields, resistance);

      if (has_submatrix)
        iterate(*submatrix++, fit, cell.n_steps);
      else
        solver.solve(fit, box.data(), box.data());

      if (region.is_contiguous)
        scatter<true>(region, fit, fields);
      else
        scatter<false>(region, fit, fields);
    }
  }

  template class FittedCells<float>;
  template class FittedCells<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
