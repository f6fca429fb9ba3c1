#pragma once

#include "base/text.h"
#include "deal_ii/dof_problem.h"
#include "deal_ii/function_sampler.h"
#include "deal_ii/vector_map.h"
#include "studies/session.h"

#include <schwarzmg/solvers/solver.h>

#include <deal.II/base/mpi.h>

namespace SchwarzMG
{
  /// A SolverCore, and the way between its bricks and the vectors of a DoFHandler.
  template <int dim>
  struct Solver<dim>::Implementation
  {
    using Reader = internal::Reader;
    using Writer = internal::Writer;

    /// The objects of deal.II that hold on to MPI.
    struct Mesh
    {
      std::unique_ptr<dealii::Triangulation<dim>> own_triangulation;
      std::unique_ptr<dealii::DoFHandler<dim>> own_dof_handler;
      const dealii::DoFHandler<dim> *dof_handler = nullptr;
      std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner = nullptr;
    };

    Implementation(std::unique_ptr<const internal::Communicator> its_communicator,
                   std::unique_ptr<Mesh> its_mesh, const internal::ProblemDescription &description,
                   const Problem<dim> &problem, const Settings &settings)
      : communicator(std::move(its_communicator)), mesh(std::move(its_mesh)),
        dof_handler(*mesh->dof_handler), session(description, *communicator, settings),
        map(internal::locate_cells(dof_handler, description.grid), core.mesh().partition,
            core.mesh().layout)
    {
      for (const auto &condition : problem.boundary_conditions)
        ids.push_back(condition.first);
    }

    Implementation(const Implementation &) = delete;
    Implementation &operator=(const Implementation &) = delete;

    ~Implementation()
    {
      // p4est talks to MPI as it is destroyed, which after MPI_Finalize would abort the program.
      if (!internal::Communicator::mpi_is_running() && mesh->own_triangulation)
        static_cast<void>(mesh.release()); // NOLINT(bugprone-unused-return-value)
    }

    /// Throws InvalidInput on all ranks if the size is wrong on one.
    template <typename Entry>
    Entry *entries_of(const internal::VectorView<Entry> &vector) const
    {
      communicator->collectively(
        [&]
        {
          if (vector.size != dof_handler.n_locally_owned_dofs())
            throw InvalidInput(internal::text("A vector has ", vector.size, " entries on rank ",
                                              communicator->rank(), ", where the DoFHandler has ",
                                              dof_handler.n_locally_owned_dofs(),
                                              ". Use initialize_dof_vector()."));
        });
      return vector.entries;
    }

    template <typename Entry>
    Reader reader(const internal::VectorView<Entry> &vector) const
    {
      return
        [this, entries = entries_of(vector)](const double factor, internal::Field<double> &field)
      { map.to_field(entries, factor, field); };
    }

    /// It also refreshes the ghost values.
    Writer writer(const OutputVector &vector) const
    {
      return [this, vector, entries = entries_of(vector)](const internal::Field<double> &field,
                                                          const double factor)
      {
        map.to_vector(field, factor, entries);
        if (vector.distributed != nullptr && vector.distributed->has_ghost_elements())
          vector.distributed->update_ghost_values();
      };
    }

    internal::Field<double> copy_of(const InputVector &vector) const
    {
      internal::Field<double> values = core.mesh().make_field();
      reader(vector)(1, values);
      return values;
    }

    /// Empty if the vector is 0 on all ranks.
    Reader guess_in(const OutputVector &vector) const
    {
      const bool is_zero =
        internal::all_zero(vector.entries, static_cast<internal::Index>(vector.size));
      return communicator->min(is_zero ? 1 : 0) > 0 ? Reader() : reader(vector);
    }

    internal::Loads loads(const WallData<dim> &wall_data, const BoundaryData<dim> &boundary_data,
                          const VectorSource<dim> &vector_source) const
    {
      internal::Loads result{
        {},
        internal::boundary_samplers<dim>(core.mesh().boundary, ids, wall_data, boundary_data),
        {}};
      for (int d = 0; d < dim; ++d)
      {
        result.vector_source.given.emplace_back(internal::make_sampler(
          vector_source.components[d],
          internal::text("The ", internal::axis_letter(d), " vector source")));
        result.mean_gradient[d] = vector_source.mean_gradient[d];
      }
      return result;
    }

    /// Keeps the report of a solve, and throws NoConvergence unless it has converged.
    const Report &close(Report latest)
    {
      report = std::move(latest);
      if (!report.converged())
        throw dealii::SolverControl::NoConvergence(report.n_iterations(), report.residuals.back());
      return report;
    }

    Fluxes by_part(const std::vector<std::pair<std::string, double>> &list) const
    {
      Fluxes result{};
      auto next = list.begin();
      for (int wall = 0; wall < 2 * dim; ++wall)
        if (core.mesh().boundary.parts[wall].takes_data())
          result.walls[wall] = next++->second;
      next = list.end() - internal::length(ids);
      for (const unsigned int id : ids)
        result.by_id[id] = next++->second;
      return result;
    }

    const std::unique_ptr<const internal::Communicator> communicator;
    std::unique_ptr<Mesh> mesh;
    const dealii::DoFHandler<dim> &dof_handler;
    internal::Session session;
    internal::SolverCore &core = session.core;
    const internal::VectorMap map;
    std::vector<unsigned int> ids; ///< Of the conditions by boundary id.

    Report report;
    const Operator system{*this, Operator::Kind::system};
    const Operator mass{*this, Operator::Kind::mass};
    const Operator cycle{*this, Operator::Kind::cycle};

    /// deal.II finalizes p4est, which aborts if a triangulation is still alive.
    const boost::signals2::scoped_connection before_finalize =
      dealii::Utilities::MPI::MPI_InitFinalize::signals.at_mpi_finalize.connect(
        [this]
        {
          mesh->own_dof_handler.reset();
          mesh->own_triangulation.reset();
        });
  };
} // namespace SchwarzMG
