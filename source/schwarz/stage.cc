#include "schwarz/stage.h"

#include "discretization/operator/layers.h"
#include "schwarz/cell_stage.h"
#include "schwarz/columns/columns.h"

namespace SchwarzMG::internal
{
  template <Index bits, typename Number>
  SmoothingStages<Number>
  make_stages(const Space &space, const Coefficients<double> *coefficients, const double reaction,
              const std::array<AxisOverlap, 3> &overlap, const SmootherPlan &plan)
  {
    using namespace SCHWARZMG_WIDTH;
    SmoothingStages<Number> stages;
    if (coefficients == nullptr)
      stages.list.push_back(
        std::make_unique<ExactStage<Number>>(space, space.axes, overlap, plan.weight, plan.taper));
    else
    {
      FitData data(space, *coefficients, reaction);
      if (plan.fits || !plan.layer_axis)
      {
        auto cells = std::make_unique<CellStage<Number>>(data, overlap, plan);
        stages.n_special = cells->counts();
        stages.list.push_back(std::move(cells));
      }
      for (int d = 0; d < space.dim; ++d)
        for (int color = 0; color < 2 && plan.columns[d]; ++color)
          stages.list.push_back(std::make_unique<Columns<Number>>(
            space, data.profiles(), data.effective(), d, color, plan.symmetry));
      if (plan.layer_axis)
        stages.list.push_back(std::make_unique<ExactStage<Number>>(
          space, layered_axes(space, *coefficients, *plan.layer_axis, reaction), overlap,
          plan.weight, Taper::none));
    }
    return stages;
  }

  template SmoothingStages<float>
  make_stages<SCHWARZMG_SIMD_BITS>(const Space &, const Coefficients<double> *, double,
                                   const std::array<AxisOverlap, 3> &, const SmootherPlan &);
  template SmoothingStages<double>
  make_stages<SCHWARZMG_SIMD_BITS>(const Space &, const Coefficients<double> *, double,
                                   const std::array<AxisOverlap, 3> &, const SmootherPlan &);
} // namespace SchwarzMG::internal
