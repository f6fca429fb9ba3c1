#include "app/report/summary.h"

#include "app/input/input.h"
#include "input/mesh_input.h"

#include <nlohmann/json.hpp>

namespace SchwarzMG::app
{
  using Json = nlohmann::ordered_json;

  namespace
  {
    constexpr int summary_format_version = 2;

    template <typename T>
    std::vector<T> first_entries(const std::array<T, 3> &entries, const int dim)
    {
      return std::vector<T>(entries.begin(), entries.begin() + dim);
    }

    Json levels_json(const Result &result)
    {
      Json levels = Json::array();
      for (const LevelDescription &level : result.choices.levels)
        levels.push_back(
          {{"degree", level.degree},
           {"overlap_nodes", first_entries(level.overlap_nodes, result.dim)},
           {"whole_axis", first_entries(level.whole_axis, result.dim)},
           {"smoothing_steps", {level.pre_smoothing_steps, level.post_smoothing_steps}},
           {"fitted_cells", level.n_fitted_cells},
           {"cells_with_inner_steps", level.n_cells_with_inner_steps}});
      return levels;
    }

    Json changes_json(const Report &report)
    {
      Json changes = Json::array();
      for (const Change &change : report.changes)
        changes.push_back({{"iteration", change.iteration},
                           {"to", name_of(remedy_names, change.to)},
                           {"reason", change.reason}});
      return changes;
    }

    Json profile_json(const Profile &profile)
    {
      Json kernels = Json::object();
      for (std::size_t k = 0; k < kernel_names.size(); ++k)
        if (const Profile::Entry &entry = profile.kernels[k]; entry.seconds > 0)
          kernels[kernel_names[k]] = {
            {"seconds", entry.seconds}, {"flops", entry.work.flops}, {"bytes", entry.work.bytes}};
      return kernels;
    }

    Json result_json(const Result &result)
    {
      const Report &report = result.report;
      Json json = {{"converged", report.converged()},
                   {"outcome", name_of(outcome_names, report.outcome)},
                   {"iterations", report.n_iterations()},
                   {"residuals", report.residuals},
                   {"error_estimate", report.error_estimate},
                   {"check_cycles", report.n_check_cycles},
                   {"wall_steps", report.n_wall_steps},
                   {"rate", report.rate()},
                   {"n10", std::llround(std::min(result.n10(), 1e18))},
                   {"tau10_us", result.tau10()},
                   {"dimension", result.dim},
                   {"coordinates", name_of(coordinate_names, result.coordinates)},
                   {"unknowns", result.n_unknowns()},
                   {"cells", result.n_whole_cells + result.n_cut_cells},
                   {"cut_cells", result.n_cut_cells},
                   {"cells_per_direction", first_entries(result.n_cells, result.dim)},
                   {"degree", result.element.degree},
                   {"basis", name_of(basis_names, result.element.basis)},
                   {"ranks", result.n_ranks},
                   {"threads", result.n_threads},
                   {"method", name_of(method_names, result.choices.method)},
                   {"precision", name_of(precision_names, result.choices.precision)},
                   {"coarse_solver", name_of(coarse_solver_names, result.choices.coarse_solver)},
                   {"simd_bits", simd_bits_in_use()},
                   {"levels", levels_json(result)},
                   {"columns", first_entries(result.choices.columns, result.dim)},

                   {"changes", changes_json(report)},
                   {"seconds",
                    {{"setup", result.setup_seconds},
                     {"solve", report.seconds},
                     {"output", result.output_seconds}}},
                   {"peak_memory_bytes", std::llround(result.peak_memory)},
                   {"profile", profile_json(result.profile)},
                   {"traffic",
                    {{"messages", std::llround(result.traffic.messages)},
                     {"bytes", std::llround(result.traffic.bytes)},
                     {"reductions", std::llround(result.traffic.reductions)}}},
                   {"floating_regions", result.n_floating_regions},
                   {"material_volumes", Json::object()},
                   {"probes", Json::array()},
                   {"probe_gradients", Json::array()},
                   {"warnings", report.warnings}};
      if (result.errors)
      {
        json["l2_error"] = result.errors->l2;
        json["max_error"] = result.errors->maximum;
      }
      if (result.integrals)
      {
        json["integral"] = result.integrals->of_u;
        json["volume"] = result.integrals->volume;
        json["mean_flux"] = first_entries(result.mean_flux, result.dim);
        json["fluxes"] = Json::object();
        json["largest_surface_gradients"] = Json::object();
      }
      for (const auto &[name, flux] : result.fluxes)
        json["fluxes"][name] = flux;
      for (const auto &[name, size] : result.surface_gradients)
        json["largest_surface_gradients"][name] = size;
      for (const auto &[name, volume] : result.material_volumes)
        json["material_volumes"][name] = volume;
      for (const Probe &probe : result.probes)
      {
        json["probes"].push_back(probe.value);
        json["probe_gradients"].push_back(first_entries(probe.gradient, result.dim));
      }
      if (result.reaction_energy || result.no_reaction_energy)
        json["reaction_energy"] = result.reaction_energy ? Json(*result.reaction_energy) : Json();
      if (const std::optional<Capacitance> &study = result.capacitance)
      {
        json["capacitance"] = {{"names", study->names}, {"matrix", study->matrix}};
        for (const Report &column : study->reports)
          json["capacitance"]["iterations"].push_back(column.n_iterations());
      }
      if (const std::optional<EffectiveDiffusivity> &study = result.effective_diffusivity)
      {
        json["effective_diffusivity"] = study->matrix;
        json["porosity"] = study->porosity;
        if (!study->tortuosity.empty())
          json["tortuosity"] = study->tortuosity; // JSON has null for infinity.
      }
      if (result.n_floating_regions > 0)
        json["source_shift"] = report.source_shift;
      return json;
    }
  } // namespace

  std::string summary_json(const std::vector<Result> &results, const bool is_study,
                           const std::vector<std::string> &files,
                           const std::vector<std::string> &warnings)
  {
    Json json = {{"format_version", summary_format_version}};
    json.update(result_json(results.back()));
    json["warnings"] = warnings;
    json["files"] = files;
    if (is_study)
      for (const Result &result : results)
        json["runs"].push_back(result_json(result));
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
  }
} // namespace SchwarzMG::app
