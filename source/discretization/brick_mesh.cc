#include "discretization/brick_mesh.h"

#include "discretization/sampling/piece_sampling.h"
#include "discretization/sampling/sheet_sampling.h"
#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  namespace
  {
    Contents completed(Contents contents, const Grid &grid, const Partition &partition,
                       const Geometry &geometry, const Element &element)
    {
      if (!contents.solids)
        contents.solids =
          std::make_shared<const Bodies>(grid, partition, element, selections_of(geometry.solids),
                                         BodyKind::solid, Placing::first);
      if (!contents.materials)
        contents.materials =
          std::make_shared<const Bodies>(grid, partition, element, std::vector<CellSelection>(),
                                         BodyKind::material, Placing::first);
      if (!contents.zones)
        contents.zones = std::make_shared<const Zones>(grid, partition, element, geometry);
      return contents;
    }
  } // namespace

  BrickMesh::BrickMesh(Grid its_grid, const Element &element, const Geometry &geometry,
                       const double penalty_factor, Partition its_partition, const Index3 &margins,
                       const Contents &contents, const PieceMesh *earlier)
    : grid(std::move(its_grid)), element(element), walls(geometry.plain_walls()),
      penalty_factor(penalty_factor), partition(std::move(its_partition)),
      domain(grid, partition, element, completed(contents, grid, partition, geometry, element),
             earlier),
      boundary(grid, partition, geometry, domain),
      used_rows(partition.n_own_cells(), domain.regions()),
      nodes(ReferenceCell(element).rule.points), robin(sample_robin(*this)),
      piece_robin(sample_piece_robin(*this)), margins(margins),
      layout(partition, ReferenceCell(element).nodes_per_cell(grid.dim), margins,
             domain.n_piece_values(element.degree)),
      parts{make_whole_cells(*this), make_pieces(*this)}
  {
  }

  Field<double> BrickMesh::make_field() const
  {
    return communicator().agreed([this] { return Field<double>(layout.size); });
  }

  void BrickMesh::sample(const Sampler &function, const Inset inset, const Checks checks,
                         Field<double> &field) const
  {
    for (const auto &part : parts)
      part->sample(function, inset, checks, field);
  }

  void BrickMesh::from_nodes(Field<double> &field) const
  {
    for (const auto &part : parts)
      part->from_nodes(field);
  }

  void BrickMesh::multiply_by_mass(const double factor, Field<double> &field) const
  {
    for (const auto &part : parts)
      part->multiply_by_mass(factor, field);
  }

  void BrickMesh::for_each_run(const FieldPart::RunVisitor &visit) const
  {
    for (const auto &part : parts)
      part->for_each_run(visit);
  }

  void BrickMesh::interpolate(const Sampler &function, Field<double> &field) const
  {
    sample(function, Inset::data, Checks::in_domain, field);
    from_nodes(field);
  }

  double BrickMesh::integrate(const Field<double> &u) const
  {
    double own = 0;
    for (const auto &part : parts)
      own += part->integrate(u);
    return communicator().sum(own);
  }

  double BrickMesh::volume() const
  {
    double own = 0;
    for (const auto &part : parts)
      own += part->volume();
    return communicator().sum(own);
  }
} // namespace SchwarzMG::internal
