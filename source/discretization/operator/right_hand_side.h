#pragma once

#include "discretization/operator/coefficients.h"
#include "discretization/points/point_sources.h"
#include "discretization/sampling/resolution.h"

#include <numeric>

namespace SchwarzMG::internal
{
  /// On the surface of a material with a shape.
  struct InterfaceData
  {
    Sampler jump; ///< u inside less u outside.
    Sampler source;

    bool is_zero() const { return jump.constant() == 0. && source.constant() == 0.; }
  };

  /// The data of a problem: f, the g of each part of the boundary, sources on points and
  /// surfaces, a vector source and a mean gradient.
  struct Loads
  {
    Sampler source;
    std::vector<Sampler> boundary; ///< A part that is left out has g = 0.
    std::vector<Points> points;

    /// What replaces f in each material. MaterialMap::combine() makes one source of them.
    std::vector<std::optional<Sampler>> material_sources = {};
    std::vector<InterfaceData> interfaces = {}; ///< [material]. One that is left out has 0.

    /// F and E. The functions below leave them to assemble_loads().
    std::array<Sampler, 3> vector_source = {};
    Position mean_gradient = {};

    Index n_points() const
    {
      return std::accumulate(points.begin(), points.end(), Index(0),
                             [](const Index sum, const Points &table)
                             { return sum + table.n_points; });
    }

    bool has_vector_source() const
    {
      return std::any_of(vector_source.begin(), vector_source.end(),
                         [](const Sampler &f) { return f.constant() != 0.; });
    }

    bool has_vector_loads() const { return has_vector_source() || mean_gradient != Position{}; }

    /// Whether anything but u may enter the fluxes.
    bool has_boundary_data() const
    {
      return has_vector_loads() ||
             std::any_of(boundary.begin(), boundary.end(),
                         [](const Sampler &g) { return g.constant() != 0.; }) ||
             !std::all_of(interfaces.begin(), interfaces.end(),
                          std::mem_fn(&InterfaceData::is_zero));
    }
  };

  /// What the g of each part add to its flux, on this rank and in the solver's units. It nearly
  /// cancels with what u adds, hence the long type.
  using DataFluxes = std::vector<long double>;

  struct Assembly
  {
    /// One for each function that the nodes do not resolve, or that has no effect.
    std::vector<std::string> warnings;
    DataFluxes data;
  };

  /// b = M f(nodes) plus the boundary terms and the point sources, in the solver's units.
  Assembly assemble_right_hand_side(const Space &space,
                                    const std::optional<Coefficients<double>> &coefficients,
                                    const Loads &loads, Scrutiny scrutiny, Field<double> &b);

  /// The same data without a right-hand side. The sources and jumps matter only on slivers of cut
  /// cells. Collective.
  DataFluxes data_fluxes(const Space &space,
                         const std::optional<Coefficients<double>> &coefficients,
                         const Loads &loads);
} // namespace SchwarzMG::internal
