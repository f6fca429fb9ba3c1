#include "multigrid/coarse_solver.h"

#include "direct/direct.h"
#include "discretization/operator/diagonal.h"
#include "discretization/operator/layers.h"
#include "low_order/inner_cg.h"
#include "multigrid/vertex_cycle.h"
#include "schwarz/piece_sweeps.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct CoarseThresholds
    {
      /// Of the cells. Beyond it Jacobi no longer damps the jumps across the long faces.
      static constexpr double continuous_aspect_ratio = 2.5;

      /// The steps of a VertexCycle inside conjugate gradients, and what it asks of its network.
      static constexpr int steps_inside_cg = 2;
      static constexpr double reduction_inside_cg = 0.2;

      /// Those of a bare one. From 2 to 4 they take the same time, and more save outer cycles.
      static constexpr int bare_steps = 3;

      /// By CG with Jacobi. The paper's rates need the level to be solved all but exactly.
      static constexpr double exact_reduction = 1e-6;

      /// Layers are inverted exactly but for Robin walls along them, so a few steps gain this.
      static constexpr double layered_reduction = 1e-3;

      /// These only end a breakdown. Jacobi's steps grow with the cells along the box.
      static constexpr Index most_steps = 50;
      static constexpr Index most_jacobi_steps = 10000;

      /// A preconditioner is made anew once λ has changed by this factor, which costs CG a step.
      static constexpr double stale_reaction = 2;

      /// The same without CG, where each cycle leaves the difference.
      static constexpr double stale_reaction_of_cycle = 1.05;
    };

    bool differ_by(const double factor, const double a, const double b)
    {
      return std::max(a, b) > factor * std::min(a, b);
    }

    /// z ≈ A⁻¹ r
    using Preconditioner = std::function<void(Field<double> &z, const Field<double> &r)>;
    using PreconditionerMaker = std::function<Preconditioner(const FloatingModes &)>;

    Preconditioner make_jacobi(const LaplaceOperator<double> &matrix)
    {
      const auto pieces = matrix.space.pieces().is_empty()
                            ? nullptr
                            : std::make_shared<PieceSweeps<double>>(
                                matrix.space, matrix.coefficients->pieces, matrix.reaction());
      return [inverse = std::make_shared<Field<double>>(Diagonal(matrix).inverse<double>()),
              pieces](Field<double> &z, const Field<double> &r)
      {
        assign(z, std::multiplies<>(), *inverse, r);
        if (!pieces)
          return;
        Field<double> own(z.size()); // Beside Jacobi, and not after it, which keeps it symmetric.
        pieces->apply(own, r, Start::zero, Order::forward);
        pieces->apply(own, r, Start::given, Order::backward);
        add_scaled(z, 1, own);
      };
    }

    Preconditioner make_layered(const LaplaceOperator<double> &matrix, const int d)
    {
      const std::shared_ptr solver = DirectSolver<double>::create(
        matrix.space, layered_axes(matrix.space, *matrix.coefficients, d, matrix.reaction()));
      return [solver](Field<double> &z, const Field<double> &r) { solver->solve(z, r, 0); };
    }

    template <typename Number>
    Preconditioner make_vertex_cycle(LaplaceOperator<Number> &matrix,
                                     const LaplaceOperator<double> &exact,
                                     const FloatingModes &floating)
    {
      const auto cycle = std::make_shared<VertexCycle<Number>>(
        matrix, exact, floating, CoarseThresholds::steps_inside_cg,
        CoarseThresholds::reduction_inside_cg);
      if constexpr (std::is_same_v<Number, double>)
        return [cycle](Field<double> &z, const Field<double> &r) { cycle->apply(z, r); };
      else
        return [cycle, load = std::make_shared<Field<Number>>(matrix.space.usage),
                result = std::make_shared<Field<Number>>(matrix.space.usage)](
                 Field<double> &z, const Field<double> &r)
        {
          assign_scaled(*load, 1, r);
          cycle->apply(*result, *load);
          assign_scaled(z, 1, *result);
        };
    }

    template <typename Number>
    Preconditioner make_amg(LaplaceOperator<double> &matrix,
                            std::optional<LaplaceOperator<Number>> &rounded,
                            const FloatingModes &floating)
    {
      const Space &space = matrix.space;
      if (!continuous_space_suffices(space.mesh.grid.stretched(space.units.length)))
        return [twin = std::make_shared<Twin>(matrix, floating, NodeNumbering(space))](
                 Field<double> &z, const Field<double> &r) { twin->vmult(z, r); };

      return rounded ? make_vertex_cycle(*rounded, matrix, floating)
                     : make_vertex_cycle(matrix, matrix, floating);
    }

    /// Preconditioned conjugate gradients, in double.
    template <typename Number>
    class Iterative final : public CoarseLevelSolver<Number>
    {
    public:
      Iterative(LaplaceOperator<double> &matrix, PreconditionerMaker maker, const double reduction,
                const Index most_steps)
        : matrix(matrix), maker(std::move(maker)), reduction(reduction), most_steps(most_steps),
          values(matrix.space.usage), cg(values.usage())
      {
        build();
      }

      void solve(Field<Number> &u, const Field<Number> &b) override
      {
        if (differ_by(CoarseThresholds::stale_reaction, built_for, matrix.reaction()))
          build();
        assign_scaled(values, 1, b);
        cg.solve(values, most_steps, reduction, &matrix.space.communicator(),
                 [this](Field<double> &z, Field<double> &r, Field<double> &image)
                 {
                   singular->balance(r);
                   preconditioner(z, r);
                   matrix.vmult(image, z);
                 });
        assign_scaled(u, 1, values);
      }

    private:
      void build()
      {
        built_for = matrix.reaction();
        preconditioner = maker(singular.emplace(matrix, 0));
      }

      LaplaceOperator<double> &matrix;
      const PreconditionerMaker maker;
      const double reduction;
      const Index most_steps;
      Field<double> values;
      InnerCg cg;
      double built_for = 0;
      std::optional<FloatingModes> singular;
      Preconditioner preconditioner;
    };

    template <typename Number>
    class BareCycle final : public CoarseLevelSolver<Number>
    {
    public:
      BareCycle(LaplaceOperator<Number> &matrix, const LaplaceOperator<double> &exact,
                const double reduction)
        : matrix(matrix), exact(exact), reduction(reduction)
      {
        build();
      }

      void solve(Field<Number> &u, const Field<Number> &b) override
      {
        if (differ_by(CoarseThresholds::stale_reaction_of_cycle, built_for, matrix.reaction()))
          build();
        cycle->apply(u, b);
      }

    private:
      void build()
      {
        built_for = matrix.reaction();
        cycle.reset();
        cycle.emplace(matrix, exact, singular.emplace(exact, 0), CoarseThresholds::bare_steps,
                      reduction);
      }

      LaplaceOperator<Number> &matrix;
      const LaplaceOperator<double> &exact;
      const double reduction;
      double built_for = 0;
      std::optional<FloatingModes> singular;
      std::optional<VertexCycle<Number>> cycle;
    };

    /// Fast diagonalization in the precision `Inner`.
    template <typename Number, typename Inner>
    class Direct final : public CoarseLevelSolver<Number>
    {
    public:
      explicit Direct(const LaplaceOperator<double> &matrix)
        : matrix(matrix), solver(DirectSolver<Inner>::create(matrix.space, matrix.space.axes)),
          copy(std::is_same_v<Number, Inner> ? 0 : matrix.space.layout.size)
      {
      }

      void solve(Field<Number> &u, const Field<Number> &b) override
      {
        if constexpr (std::is_same_v<Number, Inner>)
          solver->solve(u, b, matrix.reaction());
        else
        {
          assign_scaled(copy, 1, b);
          solver->solve(copy, copy, matrix.reaction());
          assign_scaled(u, 1, copy);
        }
      }

    private:
      const LaplaceOperator<double> &matrix;
      std::unique_ptr<DirectSolver<Inner>> solver;
      Field<Inner> copy;
    };
  } // namespace

  bool continuous_space_suffices(const Grid &grid)
  {
    return grid.aspect_ratio() <= CoarseThresholds::continuous_aspect_ratio;
  }

  template <typename Number>
  std::unique_ptr<CoarseLevelSolver<Number>>
  make_coarse_solver(const CyclePlan &plan, LaplaceOperator<double> &matrix,
                     std::optional<LaplaceOperator<Number>> &rounded)
  {
    using Limits = CoarseThresholds;
    if (plan.vertices == VertexUse::bare)
      return std::make_unique<BareCycle<Number>>(*rounded, matrix, plan.amg_reduction);
    if (plan.coarse_solver == CoarseSolver::amg)
      return std::make_unique<Iterative<Number>>(
        matrix,
        [&matrix, &rounded](const FloatingModes &floating)
        { return make_amg(matrix, rounded, floating); },
        plan.amg_reduction, Limits::most_steps);
    if (plan.coarse_solver == CoarseSolver::cg)
      return std::make_unique<Iterative<Number>>(
        matrix, [&matrix](const FloatingModes &) { return make_jacobi(matrix); },
        Limits::exact_reduction, Limits::most_jacobi_steps);
    if (matrix.coefficients)
      return std::make_unique<Iterative<Number>>(
        matrix,
        [&matrix, d = *plan.smoother.layer_axis](const FloatingModes &)
        { return make_layered(matrix, d); },
        Limits::layered_reduction, Limits::most_steps);
    if (plan.is_tame)
      return std::make_unique<Direct<Number, Number>>(matrix);
    return std::make_unique<Direct<Number, double>>(matrix);
  }

  template std::unique_ptr<CoarseLevelSolver<float>>
  make_coarse_solver(const CyclePlan &, LaplaceOperator<double> &,
                     std::optional<LaplaceOperator<float>> &);
  template std::unique_ptr<CoarseLevelSolver<double>>
  make_coarse_solver(const CyclePlan &, LaplaceOperator<double> &,
                     std::optional<LaplaceOperator<double>> &);
} // namespace SchwarzMG::internal
