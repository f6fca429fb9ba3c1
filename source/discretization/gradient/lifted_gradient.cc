#include "discretization/gradient/lifted_gradient.h"

namespace SchwarzMG::internal
{
  LiftedGradient::LiftedGradient(const Space &space,
                                 const std::optional<Coefficients<double>> &coefficients)
    : space(space), pieces(space, coefficients)
  {
    space.communicator().collectively(
      [&]
      {
        const auto nu = convert_each(coefficients ? coefficients->nu : Directional<double>(),
                                     [&](const CoefficientField<double> &field)
                                     { return at_nodes(field, space.layout); });
        for (int d = 0; d < space.dim; ++d)
          cells.emplace_back(space, coefficients, nu[d], d);
      });
  }

  void LiftedGradient::add_load(const ComponentReader &source, Field<double> &work,
                                Field<double> &b, DataFluxes &fluxes)
  {
    modes.reinit(length(space.pieces().pieces), space.n_modes());
    for (int d = 0; d < space.dim; ++d)
    {
      source(d, 1 / space.units.flux(d), work);
      cells[d].add_load(work, b, modes, fluxes);
      pieces.add_load(d, work, modes, fluxes);
    }
    space.domain().clear_solids(space.layout, b);
    pieces.finish_load(modes, b, fluxes);
  }

  const Block &LiftedGradient::modes_of(const Field<double> &u)
  {
    modes.reinit(length(space.pieces().pieces), space.n_modes());
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
      std::copy_n(&u[space.piece_offset(piece)], modes.n_columns(), modes[piece]);
    space.pieces().halo.import(modes[0], modes.stride());
    return modes;
  }

  void LiftedGradient::write_flux(const ComponentReader &source, const Field<double> &u,
                                  const Loads &loads, Field<double> &work,
                                  const ComponentWriter &result)
  {
    const GivenJumps given(space, loads);
    modes_of(u);
    pieces.find_gradient(modes, given);
    for (int d = 0; d < space.dim; ++d)
    {
      if (source)
        source(d, 1 / space.units.flux(d), work);
      else
        work.set_zero();
      cells[d].subtract(u, modes, given, &work);
      space.domain().clear_solids(space.layout, work);
      pieces.subtract(d, work);
      result(d, work, space.units.flux(d));
    }
  }
} // namespace SchwarzMG::internal
