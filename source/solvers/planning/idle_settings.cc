#include "solvers/planning/idle_settings.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  std::vector<std::string> idle_setting_warnings(const Settings &settings, const Plan &plan)
  {
    std::string no_cycle;
    if (!plan.has_cycle())
      no_cycle =
        text(plan.method == Method::direct ? "the direct method" : "LOR-CG", " has no cycle",
             settings.method == Method::automatic
               ? ". Method = auto has chosen it, and MG-CG would use this setting"
               : "");
    const auto unless = [](const std::string &wider, const bool is_used, const std::string &reason)
    { return !wider.empty() || is_used ? wider : reason; };
    const std::string no_smoother = unless(no_cycle, plan.levels.size() > 1,
                                           "degree 1 is the coarse level, which has no smoother");

    std::vector<std::string> warnings;
    const auto check = [&](const char *name, const bool is_set, const std::string &why_idle)
    {
      if (is_set && !why_idle.empty())
        warnings.push_back(text("The setting ", name, " has no effect, because ", why_idle, "."));
    };
    const MultigridSettings &given = settings.multigrid;
    const auto differs = [&given](const auto member)
    { return given.*member != MultigridSettings().*member; };
    using Multigrid = MultigridSettings;
    const Overlap overlap = given.overlap;

    check("Precision = mixed", settings.precision == Precision::mixed,
          unless(no_cycle, plan.precision == Precision::mixed,
                 "the reaction is beyond the range of float"));
    check("Coarse solver", differs(&Multigrid::coarse_solver), no_cycle);
    check("Overlap", differs(&Multigrid::overlap), no_smoother);
    check("Weight", differs(&Multigrid::weight), no_smoother);
    check("Pre-smoothing steps", differs(&Multigrid::pre_smoothing_steps), no_smoother);
    check("Post-smoothing steps", differs(&Multigrid::post_smoothing_steps), no_smoother);
    check("Smoothing growth", differs(&Multigrid::smoothing_growth),
          unless(no_smoother, plan.levels.size() > 2, "only one level has a smoother"));
    check("Overlap nodes", differs(&Multigrid::overlap_nodes),
          unless(no_smoother, overlap == Overlap::nodes, "Overlap is not nodes"));
    check("Overlap width", differs(&Multigrid::overlap_width),
          unless(no_smoother, overlap == Overlap::relative || overlap == Overlap::maximum,
                 "Overlap is neither relative nor maximum"));
    check("Minimum overlap nodes", differs(&Multigrid::minimum_overlap_nodes),
          unless(no_smoother, overlap != Overlap::automatic, "Overlap is auto"));
    return warnings;
  }
} // namespace SchwarzMG::internal
