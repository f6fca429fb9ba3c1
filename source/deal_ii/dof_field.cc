#include "deal_ii/dof_field.h"

#include "deal_ii/element.h"
#include "deal_ii/recognition.h"
#include "deal_ii/vector_map.h"

namespace SchwarzMG::internal
{
  template <int dim>
  std::unique_ptr<NodalField> make_nodal_field(const dealii::DoFHandler<dim, dim> &dof_handler,
                                               const double *u)
  {
    auto communicator = std::make_unique<Communicator>(dof_handler.get_communicator());
    const Grid grid = recognize_grid(dof_handler.get_triangulation(), *communicator);
    const Element element = recognize_element(dof_handler, *communicator);
    auto field = std::make_unique<NodalField>(std::move(communicator), grid, element);
    VectorMap(locate_cells(dof_handler, grid), field->partition, field->layout)
      .to_field(u, 1, field->values);
    return field;
  }

  template std::unique_ptr<NodalField> make_nodal_field<2>(const dealii::DoFHandler<2, 2> &,
                                                           const double *);
  template std::unique_ptr<NodalField> make_nodal_field<3>(const dealii::DoFHandler<3, 3> &,
                                                           const double *);
} // namespace SchwarzMG::internal
