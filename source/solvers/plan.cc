#include "solvers/plan.h"

#include "base/communicator.h"
#include "base/text.h"
#include "solvers/cost_model.h"

#include <schwarzmg/base/exceptions.h>

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    std::string needs_constant_nu(const std::string &setting, const Situation &situation)
    {
      return text(setting,
                  " = direct needs a constant diffusivity, because only then does the operator "
                  "separate by axis, but this one varies by a factor of ",
                  situation.contrast, ". Use auto.");
    }

    Method choose_method(const Situation &situation, const Method wanted)
    {
      if (wanted == Method::direct && situation.nu_varies())
        throw InvalidInput(needs_constant_nu("Method", situation));
      if (wanted != Method::automatic)
        return wanted;
      return !situation.nu_varies() && direct_is_faster(situation) ? Method::direct
                                                                   : Method::multigrid_cg;
    }

    CoarseSolver choose_coarse_solver(const Situation &situation, const CoarseSolver wanted)
    {
      if (wanted == CoarseSolver::direct && situation.nu_varies())
        throw InvalidInput(needs_constant_nu("Coarse solver", situation));
      const bool has_mpi = Communicator::mpi_is_running();
      if (wanted == CoarseSolver::amg && !has_mpi)
        throw InvalidInput("The AMG coarse solver needs MPI. Create a "
                           "dealii::Utilities::MPI::MPI_InitFinalize first.");
      if (wanted != CoarseSolver::automatic)
        return wanted;
      if (!situation.nu_varies() && direct_is_faster_than_amg(situation))
        return CoarseSolver::direct;
      return has_mpi ? CoarseSolver::amg : CoarseSolver::cg;
    }

    Precision choose_precision(const Situation &situation, const Precision wanted)
    {
      if (!float_has_range(situation.reaction))
        return Precision::full;
      if (wanted != Precision::automatic)
        return wanted;
      return situation.grid.aspect_ratio() <= 2000 && situation.contrast <= 1e5 ? Precision::mixed
                                                                                : Precision::full;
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
      precision(choose_precision(situation, settings.precision)),
      coarse_solver(choose_coarse_solver(situation, settings.multigrid.coarse_solver)),
      weight(settings.multigrid.weight), n_cells(situation.grid.n_cells()),
      may_drop_overlap(situation.nu_varies() && settings.multigrid.overlap == Overlap::automatic),
      may_leave_float(method != Method::direct && settings.precision == Precision::automatic)
  {
    const MultigridSettings &multigrid = settings.multigrid;
    const bool may_skip = multigrid.overlap == Overlap::automatic && !situation.nu_varies() &&
                          coarse_solver != CoarseSolver::amg;

    // The matrix for AMG is assembled in the GLL basis, in which it is an M-matrix.
    const Element coarsest{1, coarse_solver == CoarseSolver::amg ? Basis::gauss_lobatto
                                                                 : situation.element.basis};
    unsigned int growth = 1;
    for (Element element = situation.element;
         element.degree > 1 || (levels.empty() && element.basis != coarsest.basis);
         element.degree = next_coarser(element, may_skip))
    {
      LevelPlan level{element,
                      {},
                      growth * multigrid.pre_smoothing_steps,
                      growth * multigrid.post_smoothing_steps};
      const ReferenceCell reference(element);
      for (int d = 0; d < situation.grid.dim; ++d)
        level.overlap[d] = choose_overlap(situation.grid, d, reference, multigrid);
      levels.insert(levels.begin(), level);
      growth *= multigrid.smoothing_growth;
    }
    levels.insert(levels.begin(), {coarsest, {}});

    constexpr Index most_amg_unknowns = std::numeric_limits<int>::max();
    if (coarse_solver == CoarseSolver::amg && method != Method::direct &&
        product(n_cells) > most_amg_unknowns >> situation.grid.dim)
      throw InvalidInput(
        text("The degree-1 level has more than ", most_amg_unknowns,
             " unknowns, the limit of Trilinos's indices. Use fewer cells of a higher degree."));
  }

  void Plan::fall_back()
  {
    if (!may_drop_overlap)
      precision = Precision::full;
    else
      for (LevelPlan &level : levels)
        for (AxisOverlap &overlap : level.overlap)
          overlap = {std::vector<Index>(overlap.layers.size())};
    may_drop_overlap = false;
  }

  Choices Plan::describe() const
  {
    if (method == Method::direct)
      return {method, Precision::full, CoarseSolver::direct, {{levels.back().element.degree}}};
    Choices choices{method, precision, coarse_solver, {}};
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
