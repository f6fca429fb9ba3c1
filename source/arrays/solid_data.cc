#include "arrays/solid_data.h"

#include "base/text.h"
#include "discretization/sampling/sheet_sampling.h"

namespace SchwarzMG::internal
{
  std::vector<std::string> misplaced_value_warnings(const BrickMesh &mesh, const Index part,
                                                    const Sampler &function)
  {
    if (!function.is_nodal() || mesh.boundary.parts[part].has_shape)
      return {};
    constexpr double rounding = 1e-9;
    const Boundary &boundary = mesh.boundary;
    double difference = 0, size = 0;
    mesh.communicator().collectively(
      [&]
      {
        for (const Sheet &sheet : boundary.sheets())
          if (sheet.part == part && sheet.side == 0)
          {
            const std::vector<double> own = sample_sheet(mesh, sheet, function, mesh.nodes);
            const std::vector<double> beside = sample_beside_sheet(mesh, sheet, function);
            for (Index i = 0; i < length(own); ++i)
              if (beside[i] != 0 && std::isfinite(beside[i]))
              {
                difference = std::max(difference, std::abs(beside[i] - own[i]));
                size = std::max(size, std::abs(beside[i]));
              }
          }
      });
    if (mesh.communicator().max(difference) <= rounding * mesh.communicator().max(size))
      return {};
    return {text(function.name(),
                 " is read in the solid's own cells, but the array has other values "
                 "in the domain cells next to them. Put 0 there, or the same values.")};
  }
} // namespace SchwarzMG::internal
