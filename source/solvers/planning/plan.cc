#include "solvers/planning/plan.h"

#include "base/text.h"
#include "multigrid/coarse_solver.h"
#include "solvers/planning/cost_model.h"

#include <schwarzmg/base/exceptions.h>

#include <limits>
#include <tuple>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Up to where float serves. The spread is ProblemTraits::spread().
    struct FloatLimits
    {
      /// For the cycle. Beyond them float costs cycles: twice as many on a box of 1:1:20000.
      static constexpr double aspect_ratio = 2000;
      static constexpr double contrast = 1e5;
      static constexpr double spread = 1e7;
      static constexpr double robin_stiffness = 1e3;

      /// A ball that reaches 10⁻⁸ cells across a face has 10⁸, and takes 27 cycles for 11.
      static constexpr double piece_cancellation = 1e6;

      /// For CG's own vectors too. A checkerboard of 10⁴ takes 28 cycles for 25 with them in float.
      static constexpr double tame_contrast = 3e3;
      static constexpr double tame_spread = 1e4;

      /// Of λ h² / ν. Its square must stay below the largest float.
      static constexpr double reaction = 1e20;
    };

    struct CycleThresholds
    {
      /// Beyond this spread AMG is slow on layers, and the direct solver takes their coarse level.
      static constexpr double layered_direct_spread = 1e7;

      /// A subdomain that spans a thin axis meets all the contrast along it. Beyond this one it
      /// needs a fit: the smooth ν in a slab gains 0.9 orders per cycle with fits, 0.1 without.
      static constexpr double contrast_along_thin_axis = 30;

      /// Where this share of the cells has a jump, 3D fits get one layer of overlap. They miss the
      /// edges of their subdomains, so on a random ν more layers take half as long again.
      static constexpr double jumps_everywhere = 0.5;

      /// There, and below this contrast, a cycle gains little, and so needs little from AMG. That
      /// saves a random ν at degree 2 a quarter of its time. So do balls in 3D, whose pieces make
      /// the coarse level dear.
      static constexpr double mild_contrast = 10;
      static constexpr double loose_reduction = 0.1;

      /// A few stiff bodies need their levels exactly: an inclusion takes 12 cycles for 16.
      static constexpr double tight_reduction = 0.004;

      /// Up to here the degree-1 level has so large a share of the unknowns that CG on it takes
      /// more time than the cycles that it saves, and a fifth more memory.
      static constexpr unsigned int highest_bare_degree = 2;

      /// With a rough ν. With 0 a block takes 18 cycles for 9, and with 1 an inclusion 15 for 12.
      static constexpr double theta = 0.55;

      /// With Gauss nodes, a box up to this degree skips the levels above 1, which cost more time
      /// than they save. Steeper weights then save step-59 one of 7 cycles.
      static constexpr unsigned int low_gauss_degree = 4;
      static constexpr double low_gauss_steepness = 1.5;

      /// With Gauss nodes no subdomain overlaps across a column. Above this degree, and up to this
      /// aspect ratio, a wide overlap does better: beside a patch, columns take up to 25 cycles.
      static constexpr unsigned int high_gauss_degree = 7;
      static constexpr double high_gauss_stretch = 5;

      /// With cut cells their coupling to the whole ones sets the rate, and a ball takes no fewer
      /// cycles with more than one layer of overlap per this many degrees. In 2D more costs little.
      static constexpr Index degrees_per_layer_at_pieces = 4;
    };

    std::string needs_constant_nu(const std::string &setting, const ProblemTraits &traits)
    {
      return text(
        setting,
        " = direct needs a constant diffusivity, because only then does the operator "
        "separate by axis, but ",
        traits.nu_varies()
          ? text("this one varies by a factor of ", traits.contrast)
          : "here a solid, a patch, or a variable reaction or Robin coefficient keeps it from that",
        ". Use auto.");
    }

    TwinPolicy choose_twin_policy(const Settings &settings)
    {
      const auto choices = [](const MultigridSettings &given)
      {
        return std::tuple(given.weight, given.pre_smoothing_steps, given.post_smoothing_steps,
                          given.smoothing_growth, given.coarse_solver);
      };
      if (settings.multigrid.overlap != Overlap::automatic)
        return TwinPolicy::never;
      return settings.method == Method::automatic && choices(settings.multigrid) == choices({})
               ? TwinPolicy::if_cheaper
               : TwinPolicy::last_resort;
    }

    CoarseSolver choose_coarse_solver(const ProblemTraits &traits, const CoarseSolver wanted)
    {
      if (wanted == CoarseSolver::direct && !traits.is_separable())
        throw InvalidInput(needs_constant_nu("Coarse solver", traits));
      if (wanted != CoarseSolver::automatic)
        return wanted;
      // AMG suits layers too, unless their scales are extreme.
      if ((traits.is_separable() ||
           (traits.layer_axis && traits.spread() > CycleThresholds::layered_direct_spread)) &&
          direct_is_faster_than_amg(traits))
        return CoarseSolver::direct;
      return CoarseSolver::amg;
    }

    Precision choose_precision(const ProblemTraits &traits, const Precision wanted)
    {
      if (!float_has_range(traits.reaction))
        return Precision::full;
      if (wanted != Precision::automatic)
        return wanted;
      const bool float_suffices = traits.grid.aspect_ratio() <= FloatLimits::aspect_ratio &&
                                  traits.contrast <= FloatLimits::contrast &&
                                  traits.spread() <= FloatLimits::spread &&
                                  traits.robin_stiffness <= FloatLimits::robin_stiffness &&
                                  traits.piece_cancellation <= FloatLimits::piece_cancellation;
      return float_suffices ? Precision::mixed : Precision::full;
    }

    bool is_low_gauss(const Element &element)
    {
      return element.basis == Basis::gauss && element.degree <= CycleThresholds::low_gauss_degree;
    }

    /// Whether the continuous functions of degree 1 can be the level below the lowest DG one.
    bool has_continuous_level(const ProblemTraits &traits)
    {
      return !traits.has_pieces && continuous_space_suffices(traits.grid);
    }
  } // namespace

  Method choose_method(const ProblemTraits &traits, const Method wanted)
  {
    if (wanted == Method::direct && !traits.is_separable())
      throw InvalidInput(needs_constant_nu("Method", traits));
    if (wanted != Method::automatic)
      return wanted;
    return traits.is_separable() && direct_is_faster(traits) ? Method::direct
                                                             : Method::multigrid_cg;
  }

  bool float_has_range(const double reaction)
  {
    return reaction < FloatLimits::reaction;
  }

  Plan::Plan(const ProblemTraits &traits, const Settings &settings)
    : method(choose_method(traits, settings.method)),
      precision(choose_precision(traits, settings.precision)), n_cells(traits.grid.n_cells()),
      has_automatic_overlap(settings.multigrid.overlap == Overlap::automatic),
      has_automatic_precision(settings.precision == Precision::automatic),
      twin_policy(choose_twin_policy(settings))
  {
    is_tame = has_automatic_overlap && has_automatic_precision && method != Method::direct &&
              traits.contrast <= FloatLimits::tame_contrast &&
              traits.spread() <= FloatLimits::tame_spread;
    coarse_solver = choose_coarse_solver(traits, settings.multigrid.coarse_solver);
    if (is_tame && coarse_solver == CoarseSolver::amg && has_continuous_level(traits))
      vertices = traits.element.degree <= CycleThresholds::highest_bare_degree ? VertexUse::bare
                                                                               : VertexUse::rounded;
    is_tame = is_tame && (traits.element.degree > 1 || vertices == VertexUse::bare);
    plan_smoother(traits, settings.multigrid);
    plan_levels(traits, settings.multigrid);
    if (vertices == VertexUse::bare && levels.size() == 1) // The jumps that it leaves set the rate.
      amg_reduction = CycleThresholds::loose_reduction;

    constexpr Index most_amg_unknowns = std::numeric_limits<int>::max();
    if (coarse_solver == CoarseSolver::amg && method != Method::direct &&
        product(n_cells) > most_amg_unknowns >> traits.grid.dim)
      throw InvalidInput(
        text("The degree-1 level has more than ", most_amg_unknowns,
             " unknowns, the limit of AMG's indices. Use fewer cells of a higher degree."));
  }

  void Plan::plan_smoother(const ProblemTraits &traits, const MultigridSettings &settings)
  {
    smoother.weight = settings.weight;
    if (has_automatic_overlap && traits.is_separable())
      smoother.taper = Taper::high_modes;
    if (!traits.roughness)
      return;
    if (has_automatic_overlap && traits.roughness->is_resolved())
      coarse_nu = CoarseNu::interpolated;
    std::array<bool, 3> thin = {};
    bool has_robin_along_layers = false;
    for (int d = 0; d < traits.grid.dim; ++d)
    {
      thin[d] = has_automatic_overlap && is_thin(traits.grid, d, traits.element);
      for (const int wall : {2 * d, 2 * d + 1})
        has_robin_along_layers =
          has_robin_along_layers ||
          (d != traits.layer_axis && traits.walls[wall].type == WallType::robin);
    }

    const bool is_rough = traits.roughness->needs_fits() ||
                          (thin != std::array<bool, 3>{} &&
                           traits.contrast > CycleThresholds::contrast_along_thin_axis);
    if (traits.layer_axis && (is_rough || coarse_solver == CoarseSolver::direct))
    {
      smoother.layer_axis = traits.layer_axis;
      smoother.fits = has_robin_along_layers;
    }
    else
      smoother.fits = is_rough;
    if (smoother.fits && !(traits.element.basis == Basis::gauss &&
                           traits.element.degree > CycleThresholds::high_gauss_degree &&
                           traits.contrast < CycleThresholds::mild_contrast &&
                           traits.grid.aspect_ratio() <= CycleThresholds::high_gauss_stretch))
      smoother.columns = thin;

    smoother.has_jacobi_at_degree_2 =
      is_tame && smoother.fits && !smoother.layer_axis && traits.roughness->is_scalar_per_cell &&
      traits.element.basis == Basis::gauss_lobatto && has_continuous_level(traits) &&
      smoother.n_column_axes() == 0 && settings.weight == MultigridSettings().weight;

    const double share_with_jumps = traits.roughness->share_with_jumps;
    if (smoother.fits && (share_with_jumps > CycleThresholds::jumps_everywhere ||
                          traits.contrast < CycleThresholds::mild_contrast ||
                          (traits.has_pieces && traits.grid.dim == 3)))
      amg_reduction = CycleThresholds::loose_reduction;
    else if (smoother.fits && share_with_jumps > 0)
      amg_reduction = CycleThresholds::tight_reduction;
    theta = is_rough ? CycleThresholds::theta : 0;
  }

  void Plan::plan_levels(const ProblemTraits &traits, const MultigridSettings &settings)
  {
    const bool may_skip =
      has_automatic_overlap && traits.is_separable() && coarse_solver != CoarseSolver::amg;
    const bool has_columns = smoother.n_column_axes() > 0;

    const bool jumps_everywhere =
      has_automatic_overlap && smoother.fits && traits.grid.dim == 3 &&
      traits.roughness->share_with_jumps > CycleThresholds::jumps_everywhere;

    // AMG works on vertices, which are GLL nodes.
    const Element coarsest{1, coarse_solver == CoarseSolver::amg ? Basis::gauss_lobatto
                                                                 : traits.element.basis};
    unsigned int growth = 1;
    for (Element element = traits.element;
         element.degree > 1 || (levels.empty() && element.basis != coarsest.basis);
         element.degree = may_skip && is_low_gauss(element) ? 1 : (element.degree + 1) / 2)
    {
      LevelPlan level{
        element, {}, growth * settings.pre_smoothing_steps, growth * settings.post_smoothing_steps};
      const ReferenceCell reference(element);
      for (int d = 0; d < traits.grid.dim; ++d)
      {
        level.overlap[d] = choose_overlap(traits.grid, d, reference, settings);
        const Index beside_columns =
          element.basis == Basis::gauss && !smoother.columns[d] ? 0 : 1; // More would diverge.
        for (Index &layers : level.overlap[d].layers)
          layers =
            std::min({layers,
                      has_columns        ? beside_columns
                      : jumps_everywhere ? 1
                                         : layers,
                      levels.empty() ? traits.most_layers[d] : layers,
                      has_automatic_overlap && traits.has_pieces && traits.grid.dim == 3
                        ? ceil_div(element.degree, CycleThresholds::degrees_per_layer_at_pieces)
                        : layers});
        if (smoother.taper == Taper::high_modes && is_low_gauss(element))
          level.overlap[d].steepness = CycleThresholds::low_gauss_steepness;
        level.overlap[d].whole_axis =
          level.overlap[d].whole_axis && (!smoother.fits || smoother.layer_axis);
      }
      levels.insert(levels.begin(), level);
      growth *= settings.smoothing_growth;
    }
    levels.insert(levels.begin(), {coarsest, {}});
  }

  Choices Plan::describe() const
  {
    if (!has_cycle())
      return {method,
              Precision::full,
              method == Method::direct ? CoarseSolver::direct : CoarseSolver::amg,
              {{levels.back().element.degree}}};
    Choices choices{method, precision, coarse_solver, {}, smoother.columns, smoother.layer_axis};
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
} // namespace SchwarzMG::internal
