#include "solvers/problem/equation.h"

#include "discretization/operator/boundary_nodes.h"
#include "discretization/operator/layers.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// The units in which the scale of ν is 1 in each direction, and so is the longest cell edge.
    Units choose_units(const Grid &grid, const Medium &medium)
    {
      Units units;
      double longest = 0;
      for (int d = 0; d < grid.dim; ++d)
      {
        units.length[d] = std::sqrt(medium.diffusivity[d].scale / medium.diffusivity[0].scale);
        for (Index cell = 0; cell < grid.n_cells()[d]; ++cell)
          longest = std::max(longest, grid.width(d, cell) / units.length[d]);
      }
      for (int d = 0; d < grid.dim; ++d)
        units.length[d] *= longest;
      units.reaction = medium.diffusivity[0].scale / (longest * longest);
      return units;
    }

    std::unique_ptr<const Coefficients<double>>
    coefficients_of(const Space &space, const Discretization &discretization, const Medium &medium)
    {
      const Boundary &boundary = discretization.boundary;
      if (!medium.reaction.values && boundary.is_plain() &&
          std::none_of(medium.diffusivity.begin(), medium.diffusivity.end(),
                       [](const SampledField &nu) { return nu.values != nullptr; }))
        return nullptr;

      SharedField<double> ones;
      std::array<SharedField<double>, 3> nu;
      for (int d = 0; d < 3; ++d)
      {
        if (!medium.diffusivity[d].values && !ones)
        {
          Field<double> field(space.layout.size);
          space.for_each_node([&](const Index i, double) { field[i] = 1; });
          boundary.clear_solids(space.layout, field);
          ones = std::make_shared<const Field<double>>(std::move(field));
        }
        nu[d] = medium.diffusivity[d].values ? medium.diffusivity[d].values : ones;
      }
      return std::make_unique<const Coefficients<double>>(
        make_coefficients(space, boundary, discretization.robin, nu, medium.reaction.values));
    }

    double robin_stiffness(const LaplaceOperator<double> &matrix, const Boundary &boundary)
    {
      const double penalty = matrix.space.axes[0].penalty(1);
      double stiffness = 0;
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (boundary.parts[boundary.sheets()[s].part].type == WallType::robin)
          for_each_boundary_node(matrix.space, boundary, matrix.coefficients, s,
                                 [&](const BoundaryNode &node)
                                 {
                                   stiffness =
                                     std::max(stiffness, node.terms.matrix.alpha * node.half_width /
                                                           (node.nu * penalty));
                                 });
      return matrix.space.communicator().max(stiffness);
    }
  } // namespace

  Equation::Equation(const Discretization &discretization, Medium medium)
    : discretization(discretization),
      sampled(std::move(medium)), domain{discretization.grid, discretization.partition,
                                         discretization.walls, discretization.penalty_factor,
                                         choose_units(discretization.grid, sampled)},
      finest(domain, discretization.element, discretization.margins),
      coefficients(coefficients_of(finest, discretization, sampled)),
      laplace(finest, coefficients.get(), sampled.reaction.scale / domain.units.reaction),
      its_diagonal(laplace),
      modes(std::make_unique<FloatingModes>(laplace, discretization.boundary, largest_nu())),
      facts{domain.grid.stretched(domain.units.length),
            domain.walls,
            discretization.element,
            discretization.communicator().size(),
            largest_nu() / least_nu(),
            laplace.reaction(),
            robin_stiffness(laplace, discretization.boundary)}
  {
    for (int d = 0; d < finest.dim; ++d)
      if (discretization.partition.is_split(d))
        facts.most_layers[d] = discretization.margins[d];
    if (!coefficients)
      return;
    facts.roughness = measure_roughness(finest, *coefficients);
    if (!facts.roughness->has_features)
      facts.layer_axis = find_layer_axis(finest, *coefficients);
  }

  double Equation::least_nu() const
  {
    const auto &nu = sampled.diffusivity;
    return std::min({nu[0].least, nu[1].least, nu[2].least});
  }

  double Equation::largest_nu() const
  {
    const auto &nu = sampled.diffusivity;
    return std::max({nu[0].largest, nu[1].largest, nu[2].largest});
  }

  double Equation::longest_extent() const
  {
    return std::max({extent(0), extent(1), extent(finest.dim - 1)});
  }

  void Equation::set_reaction(const double reaction)
  {
    sampled.reaction = {reaction};
    facts.reaction = reaction / units().reaction;
    laplace.set_reaction(facts.reaction);
    modes = std::make_unique<FloatingModes>(laplace, discretization.boundary, largest_nu());
  }
} // namespace SchwarzMG::internal
