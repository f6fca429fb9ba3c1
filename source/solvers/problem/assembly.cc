#include "solvers/problem/assembly.h"

#include "discretization/gradient/mean_gradient.h"
#include "discretization/gradient/vector_source.h"
#include "kernels/simd/vector_operations.h"
#include "solvers/points/singular_part.h"

namespace SchwarzMG::internal
{
  AssembledLoads assemble_loads(const FineOperator &fine, const MaterialMap &materials, Loads loads,
                                const Scrutiny scrutiny, Field<double> &b, Field<double> &work,
                                const ComponentReader &velocity)
  {
    loads = materials.combine(std::move(loads));
    Assembly assembly = assemble_right_hand_side(fine.matrix(), loads, scrutiny, b);
    for (std::string &warning : materials.idle_warnings(loads))
      assembly.warnings.push_back(std::move(warning));
    if (const OpenWalls *walls = fine.open_walls();
        walls != nullptr && scrutiny == Scrutiny::thorough)
      walls->check_net_source(b);

    // F and E add nothing to the balance of a sealed region, but their size would hide a fault in
    // it.
    std::optional<Imbalance> imbalance = find_imbalance(fine, loads, b, scrutiny);
    add_mean_gradient(fine.matrix(), loads.mean_gradient, b, assembly.data);
    if (const ComponentReader source =
          velocity ? velocity : checking_reader(fine.space(), loads, scrutiny, assembly.warnings))
      fine.gradient().add_load(source, work, b, assembly.data);
    if (velocity && !std::isfinite(fine.communicator().sum(sum_of_magnitudes(b))))
      throw InvalidInput("The velocity holds a NaN or an Inf.", Argument::velocity);

    std::vector<PointLoad> exact;
    for (const Points &sources : loads.points)
      for (Index p = 0; p < sources.n_points && loads.has_exact_points; ++p)
        if (const double strength = sources(p, sources.n_columns - 1); strength != 0)
          exact.push_back({position_of(sources, p, fine.mesh.grid.dim), strength});
    const auto singular =
      exact.empty() ? nullptr : std::make_shared<const SingularPart>(fine, exact, b, assembly.data);
    if (const auto warning = singular ? singular->warning() : std::nullopt)
      assembly.warnings.push_back(*warning);
    return {std::move(assembly), std::move(imbalance), singular};
  }

} // namespace SchwarzMG::internal
