#include "deal_ii/element.h"

#include "base/text.h"
#include "deal_ii/recognition.h"
#include "discretization/space/basis.h"
#include "kernels/simd/width.h"

#include <schwarzmg/base/exceptions.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>

#include <optional>

namespace SchwarzMG::internal
{
  namespace
  {
    bool has_kernels(const unsigned int degree)
    {
      return degree >= 1 && degree <= max_degree;
    }

    template <int dim>
    std::optional<Element> element_of(const dealii::FiniteElement<dim> &fe)
    {
      if (dynamic_cast<const dealii::FE_DGQ<dim> *>(&fe) == nullptr || !fe.has_support_points() ||
          !has_kernels(fe.degree))
        return std::nullopt;
      for (const Basis basis : {Basis::gauss_lobatto, Basis::gauss})
      {
        const std::vector<double> points = quadrature_rule(basis, fe.degree + 1).points;
        if (std::equal(points.begin(), points.end(), fe.get_unit_support_points().begin(),
                       [](const double xi, const dealii::Point<dim> &unit)
                       { return std::abs(2 * unit[0] - 1 - xi) < 1e-12; }))
          return Element{fe.degree, basis};
      }
      return std::nullopt;
    }
  } // namespace

  template <int dim>
  std::unique_ptr<dealii::FiniteElement<dim>> make_finite_element(const Element &element)
  {
    element.check();
    if (element.basis == Basis::gauss)
      return std::make_unique<dealii::FE_DGQArbitraryNodes<dim>>(
        dealii::QGauss<1>(element.degree + 1));
    return std::make_unique<dealii::FE_DGQ<dim>>(element.degree);
  }

  template <int dim>
  Element recognize_element(const dealii::DoFHandler<dim> &dof_handler,
                            const Communicator &communicator)
  {
    const auto element = element_of(dof_handler.get_fe());
    const bool several = dof_handler.get_fe_collection().size() > 1;
    communicator.collectively(
      [&]
      {
        for (const auto &cell : dof_handler.active_cell_iterators())
          if (cell->is_locally_owned() && (!element || several))
            throw InvalidInput(
              text(cell_text<dim>(*cell), " has the element ", cell->get_fe().get_name(),
                   several ? " of an hp collection" : "",
                   ". SchwarzMG needs one discontinuous element throughout: FE_DGQ, or "
                   "FE_DGQArbitraryNodes on Gauss points, of a degree from 1 to ",
                   max_degree, "."));
      });
    return element.value();
  }

  template std::unique_ptr<dealii::FiniteElement<2>> make_finite_element<2>(const Element &);
  template std::unique_ptr<dealii::FiniteElement<3>> make_finite_element<3>(const Element &);
  template Element recognize_element<2>(const dealii::DoFHandler<2> &, const Communicator &);
  template Element recognize_element<3>(const dealii::DoFHandler<3> &, const Communicator &);
} // namespace SchwarzMG::internal
