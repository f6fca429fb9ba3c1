#include "deal_ii/dof_mesh.h"

#include "deal_ii/element.h"
#include "deal_ii/recognition.h"
#include "deal_ii/triangulation.h"
#include "deal_ii/vector_map.h"

#include <deal.II/lac/la_parallel_vector.h>

namespace SchwarzMG::internal
{
  namespace
  {
    class DofVector final : public StoredVector
    {
    public:
      DofVector(const dealii::IndexSet &owned, MPI_Comm communicator, const VectorMap &map)
        : vector(owned, communicator), map(map)
      {
      }

      Reader reader() const override
      {
        return [this](const double factor, Field<double> &field)
        { map.to_field(vector.begin(), factor, field); };
      }

      Writer writer() override
      {
        return [this](const Field<double> &field, const double factor)
        { map.to_vector(field, factor, vector.begin()); };
      }

    private:
      dealii::LinearAlgebra::distributed::Vector<double> vector;
      const VectorMap &map;
    };

    template <int dim>
    class DofMeshOf final : public DofMesh
    {
    public:
      explicit DofMeshOf(const BrickMesh &mesh)
        : triangulation(make_triangulation<dim>(mesh.grid, mesh.communicator().handle())),
          communicator(mesh.communicator().handle()),
          map(number_cells(mesh), mesh.partition, mesh.layout)
      {
      }

      std::unique_ptr<StoredVector> make_vector() const override
      {
        return std::make_unique<DofVector>(owned, communicator, map);
      }

    private:
      /// The DoFHandler ends here, so that the vectors can take its memory.
      DofCells number_cells(const BrickMesh &mesh)
      {
        dealii::DoFHandler<dim> dof_handler(*triangulation);
        dof_handler.distribute_dofs(*make_finite_element<dim>(mesh.element));
        owned = dof_handler.locally_owned_dofs();
        return locate_cells(dof_handler, mesh.grid);
      }

      const std::unique_ptr<dealii::Triangulation<dim>> triangulation;
      const MPI_Comm communicator;
      dealii::IndexSet owned;
      const VectorMap map;
    };
  } // namespace

  std::unique_ptr<DofMesh> DofMesh::create(const BrickMesh &mesh)
  {
    if (mesh.grid.dim == 2)
      return std::make_unique<DofMeshOf<2>>(mesh);
    return std::make_unique<DofMeshOf<3>>(mesh);
  }
} // namespace SchwarzMG::internal
