#include "studies/effective_diffusivity.h"

#include "base/text.h"

#include "postprocess/energy.h"
#include "postprocess/integrals.h"
#include "solvers/stopping/error_bounds.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Whether the walls are those for one direction of CellProblem::walls already.
    bool has_study_walls(const BrickMesh &mesh, const int d)
    {
      const std::array<WallType, 6> wanted = study_walls(CellProblem::walls, d);
      const std::vector<BoundaryPart> &parts = mesh.boundary.parts;
      for (Index p = 0; p < length(parts); ++p)
        if (parts[p].kind == PartKind::patch || parts[p].kind == PartKind::marked ||
            (parts[p].kind == PartKind::wall &&
             (parts[p].type != wanted[p] || parts[p].role != WallRole::plain)))
          return false;
      return true;
    }

    /// The medium of a solver between the walls for one direction.
    class Sample
    {
    public:
      Sample(const SolverCore &core, const int d)
        : settings(core.settings), mesh(with_walls(core.mesh(), d)),
          fine(mesh, core.fine().diffusivity, core.fine().reaction())
      {
      }

      Report solve(const Loads &loads, Field<double> &u, Field<double> &b)
      {
        assemble_right_hand_side(fine.matrix(), loads, Scrutiny::suspects, b);
        Iterate x(fine);
        CurrentMethod method(fine, settings);
        WallState no_walls;
        const Reader load = [&](const double factor, Field<double> &field)
        { BrickVector(b).reader()(factor * fine.units().matrix(), field); };
        const Stopwatch stopwatch;
        BrickVector solution(u);
        Report report = internal::solve(x, method, settings, solution.writer(), load, {}, no_walls);
        report.seconds = stopwatch.seconds();
        return report;
      }

      const Settings &settings;
      const BrickMesh mesh;
      FineOperator fine;

    private:
      static BrickMesh with_walls(const BrickMesh &old, const int d)
      {
        Geometry geometry;
        for (int wall = 0; wall < 2 * old.grid.dim; ++wall)
          geometry.set_wall(wall, study_walls(CellProblem::walls, d)[wall], {});
        for (const BoundaryPart &part : old.boundary.parts)
          if (part.kind == PartKind::solid)
            geometry.solids.push_back({{part.kind, part.name, WallType::neumann, {}},
                                       static_cast<int>(geometry.solids.size()) + 1,
                                       {}});
        return {old.grid,
                old.element,
                geometry,
                old.penalty_factor,
                old.partition,
                old.margins,
                old.domain.contents,
                &old.domain.pieces()};
      }
    };

    /**
     * Without a path, u is constant in each part of a region that the ends of the axis cut off, and
     * these levels differ by whole multiples of the drop. So u is rounded to them. That has no
     * energy, whatever the tolerance of the solve, while along a path it has a whole step
     * somewhere.
     */
    bool has_path(const FineOperator &fine, const CellProblem kind, const int d,
                  const Potential &solution, Field<double> &steps)
    {
      // A step costs about ν across a whole face. This is far above the round-off of no step.
      constexpr double least_energy = 1e-12;
      const Space &space = fine.space();
      const Regions &regions = space.domain().regions();
      if (!space.domain().has_solids())
        return true;

      const bool is_periodic = kind == CellProblem::periodic;
      std::vector<double> levels(regions.size(), is_periodic ? -HUGE_VAL : 0);
      if (is_periodic)
        space.mesh.for_each_run([&](const Index offset, Index, const Index region)
                                { levels[region] = std::max(levels[region], solution.u[offset]); });
      space.communicator().max(levels.data(), length(levels));

      const double drop = is_periodic ? space.mesh.grid.extent(d) : 1;
      steps.set_zero();
      space.mesh.for_each_run(
        [&](const Index offset, const Index count, const Index region)
        {
          for (Index i = offset; i < offset + count; ++i)
            steps[i] = drop * std::round((solution.u[i] - levels[region]) / drop);
        });
      return energies(fine, {{steps, solution.loads}})(0, 0) >
             least_energy * fine.least_nu() * drop * drop * fine.units().matrix();
    }

    /// The energy has the square of the error of u.
    void excuse_round_off(const Settings &settings, Report &report)
    {
      if (report.outcome != Outcome::ill_conditioned ||
          std::pow(report.error_estimate, 2) > ErrorTolerances(settings.relative_tolerance).enough)
        return;
      report.outcome = Outcome::round_off_floor;
      report.unmet = Report().unmet;
      report.warnings.emplace_back("The effective diffusivity has twice as many digits as u.");
    }

    /// Adds the porosity and the tortuosities, and clears the directions without a path.
    void complete(const FineOperator &fine, const std::vector<bool> &paths,
                  EffectiveDiffusivity &study)
    {
      const Grid &grid = fine.mesh.grid;
      study.porosity = fine.mesh.volume() / box_volume(grid);
      const bool is_constant =
        std::all_of(fine.diffusivity.begin(), fine.diffusivity.end(),
                    [](const SampledField &nu) { return nu.least == nu.largest; });
      for (int d = 0; d < grid.dim; ++d)
      {
        const SampledField &nu = fine.diffusivity[d];
        if (is_constant)
          study.tortuosity.push_back(
            paths[d] ? study.porosity * nu.scale * nu.least / study.matrix[d][d] : HUGE_VAL);
        if (paths[d])
          continue;
        for (int e = 0; e < grid.dim; ++e)
          study.matrix[d][e] = study.matrix[e][d] = 0;
        study.reports[d].warnings.push_back(text("No path leads through the box in ", "xyz"[d],
                                                 ", so its effective diffusivity is 0."));
      }
    }
  } // namespace

  std::array<WallType, 6> study_walls(const CellProblem kind, const int d)
  {
    std::array<WallType, 6> types;
    for (int wall = 0; wall < 6; ++wall)
      types[wall] = kind == CellProblem::periodic ? WallType::periodic
                    : wall / 2 == d               ? WallType::dirichlet
                                                  : WallType::neumann;
    return types;
  }

  Loads driving_loads(const BrickMesh &mesh, const CellProblem kind, const int d)
  {
    Loads loads{{}, std::vector<Sampler>(mesh.boundary.parts.size()), {}};
    if (kind == CellProblem::periodic)
      loads.mean_gradient[d] = 1;
    else
      loads.boundary[2 * d] = {1., "The value 1 on " + wall_name(2 * d), mesh.grid.dim,
                               Admissible::finite};
    return loads;
  }

  void check_cell_problem(const FineOperator &fine, const CellProblem kind)
  {
    const BrickMesh &mesh = fine.mesh;
    const std::string start = "An effective diffusivity needs ";
    if (mesh.grid.is_radial(0))
      throw InvalidInput(start + "Cartesian coordinates.", Argument::coordinates);
    for (int d = 0; d < mesh.grid.dim; ++d)
      if (const bool is_periodic = mesh.grid.periodic[d];
          is_periodic != (kind == CellProblem::periodic))
        throw InvalidInput(text("The walls in ", "xyz"[d],
                                is_periodic ? " are periodic, but an effective diffusivity between "
                                              "walls needs walls. Give them any other type."
                                            : " are not periodic, but a periodic effective "
                                              "diffusivity needs that of all walls."),
                           Argument::walls);
    if (fine.reaction().scale != 0)
      throw InvalidInput(start + "a problem without a reaction. Set it to 0.", Argument::reaction);
    for (Index p = 0; p < length(mesh.boundary.parts); ++p)
      if (const BoundaryPart &part = mesh.boundary.parts[p];
          (part.kind == PartKind::solid || part.kind == PartKind::marked) &&
          part.type != WallType::neumann && mesh.boundary.has_faces(p))
        throw InvalidInput(text(start, "solids that let nothing through. Give ", part.name,
                                " the type Neumann, or make it a material."),
                           Argument::solids);
  }

  EffectiveDiffusivity study_diffusivity(SolverCore &core, const CellProblem kind,
                                         const DirectionListener &listener, const Reader &guess)
  {
    check_cell_problem(core.fine(), kind);
    const BrickMesh &mesh = core.mesh();
    const int dim = mesh.grid.dim;
    const bool is_periodic = kind == CellProblem::periodic;
    std::vector<Field<double>> fields(is_periodic ? dim + 1 : 2);
    for (Field<double> &field : fields)
      field = mesh.make_field();
    Field<double> &work = fields.back();

    EffectiveDiffusivity study{std::vector(dim, std::vector<double>(dim))};
    std::array<Loads, 3> loads;
    std::vector<Potential> solutions;
    std::vector<bool> paths;
    for (int d = 0; d < dim; ++d)
    {
      const Writer keep = listener ? listener(d) : nullptr;
      std::optional<Sample> sample;
      if (!is_periodic && !has_study_walls(mesh, d))
      {
        core.drop_method();
        sample.emplace(core, d);
      }
      const FineOperator &fine = sample ? sample->fine : core.fine();
      Field<double> &u = fields[is_periodic ? d : 0];
      loads[d] = driving_loads(fine.mesh, kind, d);
      BrickVector solution(u), b(work);
      if (!sample)
        core.assemble_right_hand_side(b.writer(), loads[d]);
      study.reports.push_back(
        sample ? sample->solve(loads[d], u, work)
               : core.solve(solution.writer(), b.reader(), d == 0 ? guess : nullptr));
      for (std::string &warning : core.take_warnings()) // A sample's solve has not taken them.
        study.reports.back().warnings.push_back(std::move(warning));
      excuse_round_off(core.settings, study.reports.back());
      if (keep)
        keep(u, 1);
      if (!study.reports.back().converged())
        return study;

      solutions.push_back({u, loads[d]});
      paths.push_back(has_path(fine, kind, d, solutions.back(), work));
      if (!is_periodic)
        study.matrix[d][d] = energies(fine, {solutions.back()})(0, 0) *
                             std::pow(mesh.grid.extent(d), 2) / box_volume(mesh.grid);
    }
    if (is_periodic)
    {
      const Matrix products = energies(core.fine(), solutions);
      for_each_index({dim, dim, 1}, [&](const Index3 &i)
                     { study.matrix[i[0]][i[1]] = products(i[0], i[1]) / box_volume(mesh.grid); });
    }
    complete(core.fine(), paths, study);
    return study;
  }
} // namespace SchwarzMG::internal
