#pragma once

#include "base/profile.h"
#include "postprocess/errors.h"
#include "postprocess/integrals.h"
#include "postprocess/probes.h"

#include <schwarzmg/solvers/report.h>

#include <cmath>

namespace SchwarzMG::app
{
  using namespace internal;

  struct Integrals
  {
    double of_u = 0;
    double volume = 0;
  };

  /// All that is reported of one case.
  struct Result
  {
    int dim = 3;
    CoordinateSystem coordinates = CoordinateSystem::cartesian;
    Index3 n_cells = {};
    Element element;
    int n_ranks = 1;
    int n_threads = 1;       ///< Per rank.
    Index n_whole_cells = 0; ///< Without the cut ones.
    Index n_cut_cells = 0;
    Index n_piece_unknowns = 0;
    Index n_floating_regions = 0;

    Choices choices;
    Report report;
    Profile profile; ///< Of rank 0.
    Traffic traffic; ///< The most of any rank.
    std::optional<ErrorNorms> errors;
    std::vector<Probe> probes;
    std::optional<Integrals> integrals;
    std::optional<double> reaction_energy;
    std::optional<std::string> no_reaction_energy; ///< The reason, if there are point sources.
    std::optional<Capacitance> capacitance;
    std::optional<EffectiveDiffusivity> effective_diffusivity;
    Position mean_flux = {};
    bool has_vector_loads = false; ///< A vector source or a mean gradient.
    std::vector<std::pair<std::string, double>> fluxes, material_volumes, surface_gradients;

    double setup_seconds = 0;
    double output_seconds = 0;
    double peak_memory = 0;

    Index n_unknowns() const
    {
      return n_whole_cells * std::lround(std::pow(element.degree + 1, dim)) + n_piece_unknowns;
    }

    /// The iterations for ten orders of magnitude, or 0 without a positive rate.
    double n10() const { return report.rate() > 0 ? std::ceil(10 / report.rate()) : 0; }

    /// The microseconds per unknown for ten orders of magnitude, or 0 without a positive rate.
    double tau10() const
    {
      return report.rate() > 0
               ? 1e7 * report.seconds / (report.n_iterations() * report.rate() * n_unknowns())
               : 0;
    }
  };
} // namespace SchwarzMG::app
