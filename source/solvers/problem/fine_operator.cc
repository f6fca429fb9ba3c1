#include "solvers/problem/fine_operator.h"

#include "discretization/operator/boundary_nodes.h"
#include "discretization/operator/layers.h"
#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// The units in which the scale of ν is 1 in each direction, and so is the longest cell edge.
    Units choose_units(const Grid &grid, const std::array<SampledField, 3> &diffusivity)
    {
      Units units;
      double longest = 0;
      for (int d = 0; d < grid.dim; ++d)
      {
        units.length[d] = std::sqrt(diffusivity[d].scale / diffusivity[0].scale);
        for (Index cell = 0; cell < grid.n_cells()[d]; ++cell)
          longest = std::max(longest, grid.width(d, cell) / units.length[d]);
      }
      for (int d = 0; d < grid.dim; ++d)
        units.length[d] *= longest;
      units.depth = grid.depth();
      units.reaction = diffusivity[0].scale / (longest * longest);
      return units;
    }

    CoefficientField<double> ones_in_whole_cells(const Space &space)
    {
      const Layout layout = cell_layout(space.partition(), space.layout);
      Field<double> ones(layout.size);
      space.domain().for_each_whole_run(
        layout, [&](const Index offset, const Index3 &, const Index count, Index)
        { std::fill_n(&ones[offset], count, 1.); });
      std::fill_n(&ones[layout.piece_values.begin], layout.piece_values.size(), 1.);
      return {layout, space.layout.nodes_per_cell,
              std::make_shared<const Field<double>>(std::move(ones))};
    }

    std::optional<Coefficients<double>>
    coefficients_of(const Space &space, const std::array<SampledField, 3> &diffusivity,
                    const SampledField &reaction)
    {
      if (!reaction.values && space.boundary().is_plain() &&
          std::none_of(diffusivity.begin(), diffusivity.end(),
                       [](const SampledField &nu) { return static_cast<bool>(nu.values); }))
        return std::nullopt;

      Directional<double> nu;
      std::array<const double *, 3> on_pieces = {};
      CoefficientField<double> ones;
      for (int d = 0; d < 3; ++d)
      {
        if (!diffusivity[d].values && !ones)
          ones = ones_in_whole_cells(space);
        nu[d] = diffusivity[d].values ? diffusivity[d].values : ones;
        on_pieces[d] = diffusivity[d].values ? nu[d].on_pieces() : nullptr;
      }
      Coefficients<double> result =
        make_coefficients(space, space.mesh.robin, nu, reaction.values.values);
      add_piece_matrix(space, on_pieces, reaction.values ? reaction.values.on_pieces() : nullptr,
                       result);
      return result;
    }

    std::vector<double> weights_of_pieces(const LaplaceOperator<double> &matrix)
    {
      std::vector<double> weights;

      // A load that a whole cell spreads over its nodes has this share of its total as its norm.
      const double per_node = std::pow(matrix.space.reference.n, -matrix.space.dim / 2.);

      for (Index piece = 0; piece < matrix.space.pieces().n_own; ++piece)
      {
        const PieceMatrix &blocks = *matrix.coefficients->pieces;
        const double usual = blocks.forms->usual_stiffness(piece);
        for (Index i = 0; i < blocks.n_modes; ++i)
          weights.push_back(per_node * usual / blocks.diagonal[piece][i]);
      }
      return weights;
    }

    /// Raises each node that is far below the largest value on its lines in the cell.
    SharedField<double> without_zeros(const Space &space, const SharedField<double> &nu,
                                      const double ratio_in_cell)
    {
      // With ν = x², a tolerance of 1e-13 still holds in r / ν. Smooth fields stay above it.
      constexpr double least_share = 1e-2;
      const Layout &layout = space.layout;
      const Index n = space.reference.n;
      if (ratio_in_cell * least_share <= 1)
        return nu;
      Field<double> raised(layout.size);
      layout.for_each_row_in_parallel(
        [&](const Index offset, const Index j, const Index k)
        {
          const Index size = layout.n_nodes[0];
          const double *own = &(*nu)[offset];
          double *row = &raised[offset];
          for (Index first = 0; first < size; first += n)
            std::fill_n(row + first, n, *std::max_element(own + first, own + first + n));
          vectorized(
            [&]
            {
              for (int d = 1; d < space.dim; ++d)
                for (Index node = 0; node < n; ++node)
                  std::transform(row, row + size,
                                 own + (node - (d == 1 ? j : k) % n) * layout.stride(d), row,
                                 [](const double a, const double b) { return std::max(a, b); });
              std::transform(row, row + size, own, row,
                             [](const double largest, const double value)
                             { return std::max(value, least_share * largest); });
            });
        });
      std::copy_n(&(*nu)[layout.piece_values.begin], layout.piece_values.size(),
                  &raised[layout.piece_values.begin]);
      return std::make_shared<const Field<double>>(std::move(raised));
    }

    double robin_stiffness(const LaplaceOperator<double> &matrix)
    {
      const Boundary &boundary = matrix.space.boundary();
      const double penalty = matrix.space.axes[0].penalty(1);
      double stiffness = 0;
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (boundary.parts[boundary.sheets()[s].part].type == WallType::robin)
          for_each_boundary_node(matrix.space, matrix.coefficients, s,
                                 [&](const BoundaryNode &node)
                                 {
                                   stiffness =
                                     std::max(stiffness, node.terms.matrix.alpha * node.half_width /
                                                           (node.nu * penalty));
                                 });
      return matrix.space.communicator().max(stiffness);
    }
  } // namespace

  FineOperator::FineOperator(const BrickMesh &mesh, std::array<SampledField, 3> its_diffusivity,
                             SampledField reaction, const FineOperator *earlier)
    : mesh(mesh), diffusivity(std::move(its_diffusivity)), its_reaction(std::move(reaction)),
      finest(mesh, choose_units(mesh.grid, diffusivity), mesh.element, mesh.margins),
      laplace(finest, coefficients_of(finest, diffusivity, its_reaction),
              its_reaction.scale / units().reaction),
      its_diagonal(laplace), its_piece_weights(weights_of_pieces(laplace)),
      modes(std::in_place, laplace, largest_nu()), facts{mesh.grid.stretched(units().length),
                                                         mesh.walls,
                                                         mesh.element,
                                                         communicator().size(),
                                                         largest_nu() / least_nu(),
                                                         laplace.reaction(),
                                                         robin_stiffness(laplace)}
  {
    if (mesh.boundary.has_open_walls())
      outside =
        std::make_unique<OpenWalls>(laplace, earlier == nullptr ? nullptr : earlier->open_walls());
    for (int d = 0; d < finest.dim; ++d)
      if (mesh.partition.is_split(d))
        facts.most_layers[d] = mesh.margins[d];
    if (!laplace.coefficients)
      return;
    facts.roughness = measure_roughness(finest, *laplace.coefficients);
    if (laplace.coefficients->pieces)
    {
      facts.has_pieces = true;
      const PieceForms &forms = *laplace.coefficients->pieces->forms;
      facts.piece_cancellation = communicator().max(forms.cancellation);
      facts.piece_spread = std::max(forms.ties.tightness, forms.ties.narrowness);
    }

    if (!facts.roughness->has_features)
      facts.layer_axis = find_layer_axis(finest, *laplace.coefficients);
  }

  LiftedGradient &FineOperator::gradient() const
  {
    if (!its_gradient)
      its_gradient = std::make_unique<LiftedGradient>(finest, laplace.coefficients);
    return *its_gradient;
  }

  double FineOperator::least_nu() const
  {
    return std::min({diffusivity[0].least, diffusivity[1].least, diffusivity[2].least});
  }

  double FineOperator::largest_nu() const
  {
    return std::max({diffusivity[0].largest, diffusivity[1].largest, diffusivity[2].largest});
  }

  const CoefficientField<double> &FineOperator::row_nu() const
  {
    if (!its_row_nu)
    {
      CoefficientField<double> nu = laplace.coefficients->nu[0];
      if (!nu.is_per_cell())
        nu.values = without_zeros(finest, nu.values, facts.roughness->in_cell);
      its_row_nu = nu;
    }
    return its_row_nu;
  }

  double FineOperator::regular_reaction() const
  {
    // Of ν / L². It changes the other modes by this share, and costs the constant three digits.
    constexpr double least_share = 1e-3;
    const double floor = least_share * least_nu() / std::pow(finest.longest_extent(), 2);
    return floating().has_weak() ? std::max(laplace.reaction(), floor) : laplace.reaction();
  }

  Profile::Section FineOperator::time_pass(const double bytes, const double flops,
                                           const Kernel kernel)
  {
    const double nodes = product(finest.layout.n_nodes);
    return {profile, kernel, {flops * nodes, bytes * nodes}};
  }

  void FineOperator::set_reaction(const double reaction)
  {
    its_reaction = {reaction};
    facts.reaction = reaction / units().reaction;
    laplace.set_reaction(facts.reaction);
    modes.emplace(laplace, largest_nu());
  }
} // namespace SchwarzMG::internal
