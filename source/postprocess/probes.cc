#include "postprocess/probes.h"

#include "base/text.h"
#include "discretization/space/cell_interpolation.h"
#include "mesh/contacts.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    /// For each point the open cell in which it is evaluated, if that is an own one.
    template <typename Domain>
    std::vector<std::optional<Contact>> locate(const Grid &grid, const Partition &partition,
                                               const Domain &domain, const PieceMesh *pieces,
                                               const std::vector<Position> &points)
    {
      std::vector<std::optional<Contact>> found(points.size());
      std::vector<double> ranks(points.size());
      for (Index p = 0; p < length(points); ++p)
      {
        check_inside(grid, points[p]);
        for (const Contact &contact : own_contacts(grid, partition, points[p]))
          if ((domain.is_open(contact.cell) || piece_at(pieces, contact)) &&
              contact.rank > ranks[p])
            ranks[p] = found[p].emplace(contact).rank;
      }
      partition.communicator().max(ranks.data(), length(ranks));
      for (Index p = 0; p < length(points); ++p)
        if (ranks[p] == 0)
          throw InvalidInput(
            text("The point ", point_text(points[p], grid.dim),
                 " is inside a solid, where there is no u. Move it into the domain."),
            Argument::points);
        else if (found[p] && found[p]->rank < ranks[p])
          found[p].reset();
      return found;
    }
  } // namespace

  void check_probes(const Grid &grid, const Partition &partition, const Boundary &boundary,
                    const std::vector<Position> &points)
  {
    locate(grid, partition, boundary, boundary.pieces(), points);
  }

  std::vector<Probe> probe(const NodalField &field, const std::vector<Position> &points)
  {
    const Grid &grid = field.grid;
    const std::vector<std::optional<Contact>> contacts =
      locate(grid, field.partition, field, field.pieces.get(), points);
    std::vector<double> numbers(4 * points.size()); // The gradient and then the value.
    for (Index p = 0; p < length(points); ++p)
      if (const std::optional<Index> piece =
            contacts[p] ? piece_at(field.pieces.get(), *contacts[p]) : std::nullopt)
      {
        std::copy_n(field.gradients_on_piece(*piece, {contacts[p]->xi})[0].begin(), 3,
                    &numbers[4 * p]);
        numbers[4 * p + 3] = field.on_piece(field.values, *piece, {contacts[p]->xi})[0];
      }
      else
        for (int wanted = 0; wanted < 4 && contacts[p]; ++wanted)
          if (const Contact &contact = *contacts[p]; wanted < grid.dim || wanted == 3)
          {
            std::vector<Matrix> polynomials(grid.dim);
            for (int d = 0; d < grid.dim; ++d)
              polynomials[d] =
                lagrange(field.reference.rule.points, {contact.xi[d]}, d == wanted ? 1 : 0);
            const double scale =
              wanted == 3
                ? 1
                : 2 / grid.width(wanted, field.partition.on_whole_axes(contact.cell)[wanted]);
            numbers[4 * p + wanted] =
              scale * CellInterpolation(polynomials)(field.cell_values(contact.cell))[0];
          }
    field.communicator.sum(numbers.data(), length(numbers));

    std::vector<Probe> probes;
    for (Index i = 0; i < length(numbers); i += 4)
      probes.push_back({numbers[i + 3], {numbers[i], numbers[i + 1], numbers[i + 2]}});
    return probes;
  }
} // namespace SchwarzMG::internal
