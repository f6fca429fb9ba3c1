#include "postprocess/integrals.h"

#include "discretization/gradient/vector_source.h"
#include "discretization/parts/part_terms.h"

#include <numeric>

namespace SchwarzMG::internal
{

  double box_volume(const Grid &grid)
  {
    double volume = 1;
    for (int d = 0; d < grid.dim; ++d)
    {
      const std::vector<double> weights =
        grid.weights(d, {0, grid.n_cells()[d]}, quadrature_rule(Basis::gauss, 1));
      volume *= static_cast<double>(std::accumulate(weights.begin(), weights.end(), 0.L));
    }
    return volume;
  }

  Position mean_flux(const FineOperator &fine, const Field<double> &u, const Loads &loads)
  {
    Field<double> work = fine.mesh.make_field();
    Position mean = {};
    fine.gradient().write_flux(vector_source_reader(fine.space(), loads), u, loads, work,
                               [&](const int d, const Field<double> &flux, const double unit) {
                                 mean[d] =
                                   unit * fine.mesh.integrate(flux) / box_volume(fine.mesh.grid);
                               });
    return mean;
  }

  std::vector<std::pair<std::string, double>>
  boundary_fluxes(const FineOperator &fine, const Field<double> &u, DataFluxes data)
  {
    const Boundary &boundary = fine.mesh.boundary;
    data.resize(boundary.parts.size());
    for (const auto &terms : terms_of(fine.matrix()))
      terms->add_fluxes(u, data);

    std::vector<double> sums(data.begin(), data.end());
    fine.communicator().sum(sums.data(), length(sums));

    std::vector<std::pair<std::string, double>> fluxes;
    for (Index p = 0; p < length(sums); ++p)
      if (boundary.parts[p].takes_data())
        fluxes.emplace_back(boundary.parts[p].name, sums[p] * fine.units().matrix());
    return fluxes;
  }
} // namespace SchwarzMG::internal
