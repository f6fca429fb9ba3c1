#include "discretization/gradient/lifted_gradient.h"

#include "discretization/pieces/piece_loads.h"

namespace SchwarzMG::internal
{
  LiftedGradient::LiftedGradient(const Space &space,
                                 const std::optional<Coefficients<double>> &coefficients)
    : space(space), coefficients(coefficients)
  {
    space.communicator().collectively(
      [&]
      {
        const auto nu = convert_each(coefficients ? coefficients->nu : Directional<double>(),
                                     [&](const CoefficientField<double> &field)
                                     { return at_nodes(field, space.layout); });
        for (int d = 0; d < space.dim; ++d)
          cells.emplace_back(space, coefficients, nu[d], d);
        if (space.pieces() == nullptr)
          return;
        pieces.emplace(*coefficients->pieces->forms);
        modes.reinit(length(space.pieces()->pieces), space.n_modes());
      });
  }

  void LiftedGradient::add_load(const ComponentReader &source, Field<double> &work,
                                Field<double> &b, DataFluxes &fluxes)
  {
    modes.reinit(modes.n_rows(), modes.n_columns());
    for (int d = 0; d < space.dim; ++d)
    {
      source(d, 1 / space.units.flux(d), work);
      cells[d].add_load(work, b, modes, fluxes);
      if (pieces)
        space.communicator().collectively(
          [&] { pieces->add_load(d, work.data() + space.piece_offset(0), modes, fluxes); });
    }
    space.boundary().clear_solids(space.layout, b);
    if (pieces)
      add_further_loads(*coefficients->pieces->forms, modes, b, fluxes);
  }

  const Block &LiftedGradient::modes_of(const Field<double> &u)
  {
    if (!pieces)
      return modes;
    for (Index piece = 0; piece < space.pieces()->n_own; ++piece)
      std::copy_n(&u[space.piece_offset(piece)], modes.n_columns(), modes[piece]);
    space.pieces()->halo.import(modes[0], modes.stride());
    return modes;
  }

  void LiftedGradient::subtract_on_pieces(const int d, const Block &gradient,
                                          Field<double> &flux) const
  {
    const Index n = space.n_modes();
    for (Index piece = 0; piece < space.pieces()->n_own; ++piece)
    {
      const double *nu = coefficients->nu[d].on_pieces() + piece * n;
      double *own = &flux[space.piece_offset(piece)];
      if (coefficients->pieces->forms->medium.is_uniform(piece))
      {
        std::transform(own, own + n, gradient[piece], own,
                       [nu](const double f, const double slope) { return f - nu[0] * slope; });
        continue;
      }
      const PieceBasis &basis = space.pieces()->pieces[piece].basis;
      std::vector<double> values = basis.to_nodes(gradient[piece]);
      std::transform(values.begin(), values.end(), nu, values.begin(), std::multiplies<>());
      std::transform(own, own + n, basis.to_modes(values.data()).begin(), own, std::minus<>());
    }
  }

  void LiftedGradient::write_flux(const ComponentReader &source, const Field<double> &u,
                                  const Loads &loads, Field<double> &work,
                                  const ComponentWriter &result)
  {
    const GivenJumps given(space, loads);
    modes_of(u);
    const std::array<Block, 3> *on_pieces = pieces ? &pieces->gradient(modes, given) : nullptr;
    for (int d = 0; d < space.dim; ++d)
    {
      if (source)
        source(d, 1 / space.units.flux(d), work);
      else
        work.set_zero();
      cells[d].subtract(u, modes, given, &work);
      space.boundary().clear_solids(space.layout, work);
      if (on_pieces != nullptr)
        subtract_on_pieces(d, (*on_pieces)[d], work);
      result(d, work, space.units.flux(d));
    }
  }
} // namespace SchwarzMG::internal
