#include "solvers/problem/sampled_field.h"

#include "kernels/simd/vector_operations.h"
#include "solvers/problem/traits.h"

namespace SchwarzMG::internal
{
  namespace
  {
    enum class Kind
    {
      diffusivity,
      reaction
    };

    SampledField sample(const BrickMesh &mesh, const Sampler &function, const Kind kind)
    {
      if (function.constant())
        return {*function.constant()};

      const Communicator &communicator = mesh.communicator();
      const Layout &layout = mesh.layout;
      Field<double> values = mesh.make_field();
      communicator.collectively(
        [&] { mesh.sample(function, Inset::coefficient, Checks::in_domain, values); });

      const auto widen = [](Interval &range, const double *run, const Index count)
      {
        double low = range.lower, high = range.upper;
#pragma omp simd reduction(min : low) reduction(max : high)
        for (Index i = 0; i < count; ++i)
        {
          low = std::min(low, run[i]);
          high = std::max(high, run[i]);
        }
        range = {low, high};
      };
      const auto range_in = [&](const Range rows)
      {
        Interval range = {HUGE_VAL, 0};
        mesh.domain.for_each_whole_run(layout, rows,
                                       [&](const Index offset, const Index3 &, const Index count,
                                           Index) { widen(range, &values[offset], count); });
        return range;
      };
      Interval all = {HUGE_VAL, 0};
      for (const Interval &range : results_in_parallel(layout.n_rows(), layout.row, range_in))
        all = {std::min(all.lower, range.lower), std::max(all.upper, range.upper)};
      widen(all, &values[layout.piece_values.begin], layout.piece_values.size());
      const double least = communicator.min(all.lower), largest = communicator.max(all.upper);
      if (contrast_of(least, largest) == 1)
        return {least};

      const double scale = kind == Kind::reaction ? largest : std::sqrt(least) * std::sqrt(largest);
      assign(
        values, [scale](const double value) { return value / scale; }, values);
      return {
        scale,
        kind == Kind::diffusivity
          ? compacted(mesh.partition, layout, std::move(values))
          : CoefficientField<double>{layout,
                                     {1, 1, 1},
                                     std::make_shared<const Field<double>>(std::move(values))},
        least / scale, largest / scale};
    }
  } // namespace

  std::array<SampledField, 3> sample_diffusivity(const BrickMesh &mesh,
                                                 const DiffusivitySamplers &diffusivity)
  {
    std::optional<SampledField> scalar;
    std::array<SampledField, 3> result;
    for (int d = 0; d < 3; ++d)
      if (d >= mesh.grid.dim)
        result[d] = result[0];
      else if (diffusivity.directional[d])
        result[d] = sample(mesh, diffusivity[d], Kind::diffusivity);
      else
        result[d] =
          scalar ? *scalar : scalar.emplace(sample(mesh, diffusivity.scalar, Kind::diffusivity));
    return result;
  }

  SampledField sample_reaction(const BrickMesh &mesh, const Sampler &reaction)
  {
    return sample(mesh, reaction, Kind::reaction);
  }
} // namespace SchwarzMG::internal
