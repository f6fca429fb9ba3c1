#pragma once

#include "arrays/array_vectors.h"
#include "arrays/solid_data.h"
#include "arrays/translation.h"
#include "discretization/sampling/nodal_values.h"
#include "postprocess/derived_fields.h"
#include "postprocess/probes.h"
#include "solvers/planning/partitioning.h"
#include "studies/session.h"

#include <schwarzmg/solvers/array_solver.h>

#include <utility>

namespace SchwarzMG
{
  using namespace internal;

  /// A SolverCore, and the way between it and a caller's fields and arrays.
  struct ArraySolver::Implementation
  {
    Implementation(const ArrayProblem &problem, const Element &element, MPI_Comm parent,
                   const Settings &settings)
      : communicator(parent),
        grid(communicator.agreed([&] { return checked_grid(problem, element, settings); })),
        brick(problem.brick), fields(grid, element, communicator, brick),
        session(describe(problem, element, settings), communicator, settings)
    {
      core.warn(doubts);
      core.warn(idle_z_warnings(problem));
      check_solid_alphas();
      follow_pieces();
      fields.earlier_pieces = fields.pieces;
    }

    /// Lets the arrays for α reach beyond the brick.
    void extend_alphas(std::vector<SolidShape> &solids, const Partition &partition)
    {
      solid_alphas.clear();
      for (SolidShape &solid : solids)
      {
        Sampler &alpha = solid.part.robin_coefficient;
        solid_alphas.push_back(alpha = with_neighbors(alpha, grid, partition, fields.nodes()));
      }
    }

    void check_solid_alphas()
    {
      const std::vector<BoundaryPart> &parts = core.mesh().boundary.parts;
      const std::vector<Sampler> alphas = std::exchange(solid_alphas, {});
      auto alpha = alphas.begin();
      for (Index part = 0; part < length(parts); ++part)
        if (parts[part].kind == PartKind::solid)
          if (const Sampler &own = *alpha++; parts[part].type == WallType::robin)
            core.warn(misplaced_value_warnings(core.mesh(), part, own));
    }

    /// After a call that may have moved a surface.
    void follow_pieces() { fields.pieces = core.mesh().domain.shared_pieces(); }

    /// It also settles the brick, so that arrays of its shape can be read.
    ProblemDescription describe(const ArrayProblem &problem, const Element &element,
                                const Settings &settings)
    {
      ProblemDescription description =
        fields.translated([&] { return translate(problem, grid, element, fields); });
      require_alike(communicator, description);

      description.may_balance = communicator.min(description.may_balance ? 1 : 0) > 0;
      if (communicator.max(brick ? 1 : 0) > 0)
        description.cuts = cuts_from_bricks(grid, brick.value_or(Brick()), communicator);
      const Partition partition = cut_box(description, communicator, settings);
      description.cuts = partition.its_cuts();
      brick = {partition.on_whole_axes({}), partition.n_own_cells()};
      doubts = fields.settle(nullptr);

      extend_alphas(description.geometry.solids, partition);
      return description;
    }

    /// The result of `task`, which translates the fields of one call, as all ranks understand it.
    template <typename Task>
    auto understood(const Task &task)
    {
      auto result = fields.translated(task);
      core.warn(fields.settle(&core.mesh()));
      return result;
    }

    Sampler sampler(const ScalarField &field, const FieldEntry &entry)
    {
      return understood([&] { return fields.sampler(field, entry.name(), entry); });
    }

    Loads loads(const ArrayLoads &given)
    {
      const BrickMesh &mesh = core.mesh();
      Loads result = understood(
        [&] { return translate(given, mesh.boundary, *core.materials().bodies(), fields); });
      require_alike(communicator, result);
      for (Index part = 0; part < length(result.boundary); ++part)
        if (Sampler &g = result.boundary[part]; mesh.boundary.parts[part].kind == PartKind::solid)
        {
          g = with_neighbors(g, grid, mesh.partition, mesh.nodes);
          core.warn(misplaced_value_warnings(mesh, part, g));
        }
      return result;
    }

    Reader reader(const InputArray &array, const Role role, const std::string &name) const
    {
      return array_reader(core.mesh(), array, role, name);
    }

    Writer writer(const OutputArray &array, const Role role, const std::string &name) const
    {
      return array_writer(core.mesh(), array, role, name);
    }

    /// Empty if the array is 0 on all ranks.
    Reader guess_in(const InputArray &u, const std::string &name) const
    {
      bool is_zero = u.pieces == nullptr || all_zero(u.pieces, u.n_piece_values);
      for_each_index(with(core.mesh().layout.n_nodes, 0, 1),
                     [&](const Index3 &row)
                     {
                       if (is_zero && u.shape[0] > 0)
                         is_zero = all_zero(&u(0, row[1], row[2]), u.shape[0], u.strides[0]);
                     });
      return communicator.min(is_zero ? 1 : 0) > 0 ? Reader() : reader(u, Role::function, name);
    }

    /// Keeps the report of a solve, and throws SolveFailed unless it has converged.
    const Report &close(Report latest)
    {
      report = std::move(latest);
      if (!report.converged())
        throw SolveFailed(failure_text(report));
      return report;
    }

    NodalField copy_of(const InputArray &u, const Role role = Role::solution) const
    {
      NodalField field(core.shared_mesh());
      reader(u, role, "u")(1, field.values);
      core.mesh().domain.clear_solids(core.mesh().layout, field.values);
      field.singular = session.singular_part_of(field.values);
      return field;
    }

    /// The same, ready for its values at these points.
    NodalField copy_for(const InputArray &u, const Points &points) const
    {
      NodalField field = copy_of(u);
      if (session.has_mean_gradients() &&
          communicator.max(leaves_period(field.mesh->grid, points) ? 1 : 0) > 0)
        field.mean_gradient = session.mean_gradient_of(field.values);
      return field;
    }

    const Communicator communicator;
    const Grid grid;
    std::optional<Brick> brick;
    ArrayFields fields;

    // What describe() has to say to the core, which does not exist yet.
    std::vector<std::string> doubts;
    std::vector<Sampler> solid_alphas;

    Session session;
    SolverCore &core = session.core;
    Report report;
  };
} // namespace SchwarzMG
