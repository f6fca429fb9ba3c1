#include "solvers/problem/assembly.h"

#include "discretization/gradient/mean_gradient.h"
#include "discretization/gradient/vector_source.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    void add_vector_loads(const FineOperator &fine, const ComponentReader &source,
                          const Position &mean_gradient, Field<double> &b, Field<double> &work,
                          DataFluxes &fluxes)
    {
      add_mean_gradient(fine.space(), fine.matrix().coefficients, mean_gradient, b, fluxes);
      if (source)
        fine.gradient().add_load(source, work, b, fluxes);
    }
  } // namespace

  AssembledLoads assemble_loads(const FineOperator &fine, const MaterialMap &materials, Loads loads,
                                const Scrutiny scrutiny, Field<double> &b, Field<double> &work,
                                const ComponentReader &velocity)
  {
    loads = materials.combine(std::move(loads));
    Assembly assembly =
      assemble_right_hand_side(fine.space(), fine.matrix().coefficients, loads, scrutiny, b);
    for (std::string &warning : materials.idle_warnings(loads))
      assembly.warnings.push_back(std::move(warning));
    if (const OpenWalls *walls = fine.open_walls();
        walls != nullptr && scrutiny == Scrutiny::thorough)
      walls->check_net_source(b);

    // F and E add nothing to the balance of a sealed region, but their size would hide a fault in
    // it.
    std::optional<Imbalance> imbalance = find_imbalance(fine, loads, b, scrutiny);
    add_vector_loads(
      fine, velocity ? velocity : checking_reader(fine.space(), loads, scrutiny, assembly.warnings),
      loads.mean_gradient, b, work, assembly.data);
    if (velocity && !std::isfinite(fine.communicator().sum(sum_of_magnitudes(b))))
      throw InvalidInput("The velocity holds a NaN or an Inf.", Argument::velocity);
    return {std::move(assembly), std::move(imbalance)};
  }

  DataFluxes all_data_fluxes(const FineOperator &fine, const Loads &loads)
  {
    DataFluxes fluxes = data_fluxes(fine.space(), fine.matrix().coefficients, loads);
    if (!loads.has_vector_loads())
      return fluxes;
    Field<double> b, work;
    fine.communicator().collectively(
      [&]
      {
        b = Field<double>(fine.mesh.layout.size);
        work = Field<double>(!loads.vector_source.is_zero() ? b.size() : 0);
      });
    add_vector_loads(fine, vector_source_reader(fine.space(), loads), loads.mean_gradient, b, work,
                     fluxes);
    return fluxes;
  }
} // namespace SchwarzMG::internal
