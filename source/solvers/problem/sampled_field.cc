#include "solvers/problem/sampled_field.h"

#include "discretization/sampling/cell_points.h"
#include "discretization/sampling/piece_sampling.h"
#include "kernels/simd/vector_operations.h"
#include "solvers/problem/traits.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// `scale_of(least, largest)` gives the scale of a coefficient that varies.
    SampledField sample(const BrickMesh &mesh, const Sampler &function,
                        double (*scale_of)(double, double))
    {
      if (function.constant())
        return {*function.constant()};

      const Communicator &communicator = mesh.communicator();
      const Layout &layout = mesh.layout;
      Field<double> values;
      communicator.collectively(
        [&]
        {
          values = Field<double>(layout.size);
          CellPoints(mesh.grid, mesh.partition, mesh.nodes, Inset::coefficient)
            .sample(function, mesh.boundary, layout, values);
          const std::vector<double> on_pieces = sample_piece_nodes(mesh, function);
          std::copy(on_pieces.begin(), on_pieces.end(), values.data() + layout.piece_values.begin);
        });

      double least = HUGE_VAL;
      double largest = 0;
      const auto add_run = [&](const Index offset, const Index3 &, const Index count, Index)
      {
        const double *row = values.data() + offset;
#pragma omp simd reduction(min : least) reduction(max : largest)
        for (Index i = 0; i < count; ++i)
        {
          least = std::min(least, row[i]);
          largest = std::max(largest, row[i]);
        }
      };
      mesh.boundary.for_each_open_run(layout, add_run);
      add_run(layout.piece_values.begin, {}, layout.piece_values.size(), 0);
      least = communicator.min(least);
      largest = communicator.max(largest);
      if (contrast_of(least, largest) == 1)
        return {least};

      const double scale = scale_of(least, largest);
      assign(
        values, [scale](const double value) { return value / scale; }, values);
      return {scale, std::make_shared<const Field<double>>(std::move(values)), least / scale,
              largest / scale};
    }
  } // namespace

  std::array<SampledField, 3> sample_diffusivity(const BrickMesh &mesh,
                                                 const DiffusivitySamplers &diffusivity)
  {
    const auto sample_nu = [&](const Sampler &nu)
    {
      return sample(mesh, nu,
                    [](const double least, const double largest)
                    { return std::sqrt(least) * std::sqrt(largest); });
    };
    std::optional<SampledField> scalar;
    std::array<SampledField, 3> result;
    for (int d = 0; d < 3; ++d)
      if (d >= mesh.grid.dim)
        result[d] = result[0];
      else if (diffusivity.directional[d])
        result[d] = sample_nu(diffusivity[d]);
      else
        result[d] = scalar ? *scalar : scalar.emplace(sample_nu(diffusivity.scalar));
    return result;
  }

  SampledField sample_reaction(const BrickMesh &mesh, const Sampler &reaction)
  {
    return sample(mesh, reaction, [](double, const double largest) { return largest; });
  }
} // namespace SchwarzMG::internal
