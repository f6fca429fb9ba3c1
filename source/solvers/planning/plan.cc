#include "solvers/planning/plan.h"

#include "base/communicator.h"
#include "base/text.h"
#include "solvers/planning/cost_model.h"

#include <schwarzmg/base/exceptions.h>

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    std::string needs_constant_nu(const std::string &setting, const Situation &situation)
    {
      return text(
        setting,
        " = direct needs a constant diffusivity, because only then does the operator "
        "separate by axis, but ",
        situation.nu_varies()
          ? text("this one varies by a factor of ", situation.contrast)
          : "here a solid, a patch, or a variable reaction or Robin coefficient keeps it from that",
        ". Use auto.");
    }

    double scale_spread(const Situation &situation)
    {
      return situation.contrast * std::pow(situation.grid.aspect_ratio(), 2);
    }

    Method choose_method(const Situation &situation, const Method wanted)
    {
      if (wanted == Method::direct && !situation.is_separable())
        throw InvalidInput(needs_constant_nu("Method", situation));
      if (wanted != Method::automatic)
        return wanted;
      return situation.is_separable() && direct_is_faster(situation) ? Method::direct
                                                                     : Method::multigrid_cg;
    }

    CoarseSolver choose_coarse_solver(const Situation &situation, const CoarseSolver wanted)
    {
      if (wanted == CoarseSolver::direct && !situation.is_separable())
        throw InvalidInput(needs_constant_nu("Coarse solver", situation));
      const bool has_mpi = Communicator::mpi_is_running();
      if (wanted == CoarseSolver::amg && !has_mpi)
        throw InvalidInput("The AMG coarse solver needs MPI. Create a "
                           "dealii::Utilities::MPI::MPI_InitFinalize first.");
      if (wanted != CoarseSolver::automatic)
        return wanted;
      // AMG suits layers too, unless their scales are extreme.
      if ((situation.is_separable() || (situation.layer_axis && scale_spread(situation) > 1e7)) &&
          direct_is_faster_than_amg(situation))
        return CoarseSolver::direct;
      return has_mpi ? CoarseSolver::amg : CoarseSolver::cg;
    }

    Precision choose_precision(const Situation &situation, const Precision wanted)
    {
      if (!float_has_range(situation.reaction))
        return Precision::full;
      if (wanted != Precision::automatic)
        return wanted;
      const bool float_suffices = situation.grid.aspect_ratio() <= 2000 &&
                                  situation.contrast <= 1e5 && scale_spread(situation) <= 1e7 &&
                                  situation.robin_stiffness <= 1e3;
      return float_suffices ? Precision::mixed : Precision::full;
    }

    /// With Gauss nodes, a level of degree 2 costs more time than it saves.
    unsigned int next_coarser(const Element &element, const bool may_skip)
    {
      return may_skip && element.basis == Basis::gauss && element.degree <= 4
               ? 1
               : (element.degree + 1) / 2;
    }
  } // namespace

  Plan::Plan(const Situation &situation, const Settings &settings)
    : method(choose_method(situation, settings.method)),
      precision(choose_precision(situation, settings.precision)), n_cells(situation.grid.n_cells()),
      has_automatic_overlap(settings.multigrid.overlap == Overlap::automatic),
      may_symmetrize(!situation.is_separable() && has_automatic_overlap),
      may_leave_float(method != Method::direct && settings.precision == Precision::automatic)
  {
    is_tame = has_automatic_overlap && may_leave_float && situation.contrast <= 3e3 &&
              scale_spread(situation) <= 1e4 && situation.element.degree > 1;
    coarse_solver = choose_coarse_solver(situation, settings.multigrid.coarse_solver);
    plan_smoother(situation, settings.multigrid);
    plan_levels(situation, settings.multigrid);

    constexpr Index most_amg_unknowns = std::numeric_limits<int>::max();
    if (coarse_solver == CoarseSolver::amg && method != Method::direct &&
        product(n_cells) > most_amg_unknowns >> situation.grid.dim)
      throw InvalidInput(
        text("The degree-1 level has more than ", most_amg_unknowns,
             " unknowns, the limit of Trilinos's indices. Use fewer cells of a higher degree."));
  }

  void Plan::plan_smoother(const Situation &situation, const MultigridSettings &settings)
  {
    smoother.weight = settings.weight;
    if (has_automatic_overlap && situation.is_separable())
      smoother.taper = Taper::high_modes;
    if (!situation.roughness)
      return;
    if (has_automatic_overlap && situation.roughness->is_resolved())
      coarse_nu = CoarseNu::interpolated;
    bool has_thin_axis = false;
    bool has_robin_along_layers = false;
    for (int d = 0; d < situation.grid.dim; ++d)
    {
      thin[d] = has_automatic_overlap && is_thin(situation.grid, d, situation.element);
      has_thin_axis = has_thin_axis || thin[d];
      for (const int wall : {2 * d, 2 * d + 1})
        has_robin_along_layers =
          has_robin_along_layers ||
          (d != situation.layer_axis && situation.walls[wall].type == WallType::robin);
    }

    // A subdomain that spans a whole axis sees all the contrast along it.
    const bool is_rough =
      situation.roughness->needs_fits() || (has_thin_axis && situation.contrast > 30);
    if (situation.layer_axis && (is_rough || coarse_solver == CoarseSolver::direct))
    {
      smoother.layer_axis = situation.layer_axis;
      smoother.fits = has_robin_along_layers;
    }
    else
      smoother.fits = is_rough;
    if (smoother.fits)
      smoother.columns = thin;

    // A cycle with fits gains less, so it needs less from AMG. But a few stiff bodies need their
    // levels exactly.
    if (smoother.fits)
      amg_reduction = situation.roughness->share_with_jumps > 0.5 || situation.contrast < 10 ? 0.1
                      : situation.roughness->share_with_jumps > 0                            ? 0.004
                                                                                             : 0.02;
    theta = !is_rough                             ? 0
            : smoother.fits && has_thin_axis      ? 1
            : coarse_nu == CoarseNu::interpolated ? 0.3
                                                  : 0.55;
  }

  void Plan::plan_levels(const Situation &situation, const MultigridSettings &settings)
  {
    const bool may_skip =
      has_automatic_overlap && situation.is_separable() && coarse_solver != CoarseSolver::amg;
    const bool has_columns = smoother.columns != std::array<bool, 3>{};

    // A fit gets the edges and corners of its subdomain wrong. In 3D, among many jumps, more
    // overlap therefore costs cycles.
    const bool jumps_everywhere = has_automatic_overlap && smoother.fits &&
                                  situation.grid.dim == 3 &&
                                  situation.roughness->share_with_jumps > 0.5;

    // The matrix for AMG is assembled in the GLL basis, in which it is an M-matrix.
    const Element coarsest{1, coarse_solver == CoarseSolver::amg ? Basis::gauss_lobatto
                                                                 : situation.element.basis};
    unsigned int growth = 1;
    for (Element element = situation.element;
         element.degree > 1 || (levels.empty() && element.basis != coarsest.basis);
         element.degree = next_coarser(element, may_skip))
    {
      LevelPlan level{
        element, {}, growth * settings.pre_smoothing_steps, growth * settings.post_smoothing_steps};
      const ReferenceCell reference(element);
      for (int d = 0; d < situation.grid.dim; ++d)
      {
        level.overlap[d] = choose_overlap(situation.grid, d, reference, settings);
        const Index beside_columns =
          element.basis == Basis::gauss && !thin[d] ? 0 : 1; // More would diverge.
        for (Index &layers : level.overlap[d].layers)
          layers = std::min({layers,
                             has_columns        ? beside_columns
                             : jumps_everywhere ? 1
                                                : layers,
                             levels.empty() ? situation.most_layers[d] : layers});
        if (smoother.taper == Taper::high_modes && element.basis == Basis::gauss &&
            element.degree <= 4)
          level.overlap[d].steepness = 1.5;
        level.overlap[d].whole_axis =
          level.overlap[d].whole_axis && (!smoother.fits || smoother.layer_axis);
      }
      levels.insert(levels.begin(), level);
      growth *= settings.smoothing_growth;
    }
    levels.insert(levels.begin(), {coarsest, {}});
  }

  void Plan::fall_back()
  {
    if (may_leave_float && precision == Precision::mixed)
    {
      precision = Precision::full;
      if (!(may_symmetrize && smoother.fits))
        return;
    }
    may_symmetrize = false;
    smoother.fits = true;
    smoother.columns = thin;
    smoother.symmetry = Symmetry::required;
    theta = 1;
    for (LevelPlan &level : levels)
    {
      level.pre_smoothing_steps = level.post_smoothing_steps =
        std::max(level.pre_smoothing_steps, level.post_smoothing_steps);
      for (AxisOverlap &overlap : level.overlap)
        overlap = {std::vector<Index>(overlap.layers.size()),
                   overlap.whole_axis && smoother.layer_axis};
    }
  }

  Choices Plan::describe() const
  {
    if (method == Method::direct)
      return {method, Precision::full, CoarseSolver::direct, {{levels.back().element.degree}}};
    Choices choices{method,
                    precision,
                    coarse_solver,
                    {},
                    smoother.columns,
                    smoother.layer_axis,
                    smoother.symmetry == Symmetry::required};
    for (const LevelPlan &level : levels)
    {
      LevelDescription description{
        level.element.degree, {}, {}, level.pre_smoothing_steps, level.post_smoothing_steps};
      for (int d = 0; d < 3; ++d)
      {
        description.whole_axis[d] = level.overlap[d].whole_axis;
        description.overlap_nodes[d] =
          level.overlap[d].whole_axis
            ? std::min((n_cells[d] - 1) * (level.element.degree + 1), longest_subdomain)
            : level.overlap[d].most_layers();
      }
      choices.levels.push_back(description);
    }
    return choices;
  }

  Index3 finest_margins(const Situation &situation, const Settings &settings)
  {
    const ReferenceCell reference(situation.element);
    Index3 margins = {};
    for (int d = 0; d < situation.grid.dim; ++d)
      margins[d] = choose_overlap(situation.grid, d, reference, settings.multigrid).most_layers();
    return margins;
  }

  std::array<bool, 3> axes_to_keep_whole(const Situation &situation, const Settings &settings)
  {
    std::array<bool, 3> whole = {};
    if (settings.multigrid.overlap == Overlap::automatic && settings.method != Method::direct &&
        choose_method(situation, settings.method) != Method::direct)
      for (int d = 0; d < situation.grid.dim; ++d)
        whole[d] = is_thin(situation.grid, d, situation.element);
    return whole;
  }
} // namespace SchwarzMG::internal
