#include "solvers/problem/medium.h"

#include "base/text.h"
#include "discretization/sampling/nodal_values.h"
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Calls `visit(own cell)` for each point of a grid in the brick, x running fastest.
    template <typename Visitor>
    void for_each_cell_of(const BrickMesh &mesh, const Coordinates &points, const Visitor &visit)
    {
      std::array<std::vector<Index>, 3> cells;
      for (int d = 0; d < 3; ++d)
        for (const double x : points[d])
          cells[d].push_back(
            std::clamp<Index>(mesh.grid.cell_at(d, x) - mesh.partition.cells(d).begin, 0,
                              mesh.layout.n_cells[d] - 1));
      for (const Index k : cells[2])
        for (const Index j : cells[1])
          for (const Index i : cells[0])
            visit(Index3{i, j, k});
    }

    /// Calls `visit(row, material, function)` for the data on surfaces that are not 0.
    template <typename Visitor>
    void for_each_surface_datum(const Loads &loads, const Visitor &visit)
    {
      for_each_load(
        [&](const FieldEntry &entry, const auto &member)
        {
          if constexpr (std::is_same_v<decltype(member), const FieldList &>)
            for (Index m = 0; m < length(member.given) && entry.owner == Owner::surface; ++m)
              if (!member[m].is_zero())
                visit(entry, m, member[m]);
        },
        loads);
    }
  } // namespace

  MaterialMap::MaterialMap(const BrickMesh &mesh, std::shared_ptr<const Bodies> its_bodies)
    : mesh(&mesh), materials(std::move(its_bodies)),
      cells(materials->has_shapes() ? &mesh.domain.material_cells() : &materials->cells),
      has_surface(materials->list.size() + 1), its_warnings(materials->warnings)
  {
    if (materials->list.empty())
      return;
    std::vector<long double> own(has_surface.size());
    for_each_index(mesh.layout.n_cells,
                   [&](const Index3 &cell)
                   {
                     if (mesh.domain.is_whole(cell))
                       own[*(*cells)[cell]] += mesh.grid.volume(mesh.partition.on_whole_axes(cell));
                   });
    const PieceMesh &pieces = mesh.domain.pieces();
    for (Index p = 0; p < pieces.n_own; ++p)
    {
      const Piece &piece = pieces.pieces[p];
      own[of_pieces.emplace_back(
        materials->has_shapes() ? piece.material : *(*cells)[piece.cell])] += pieces.volume(p);
    }
    for (const InnerFace &face : pieces.inner_faces)
      has_surface[pieces.owner(face)] = 1;
    mesh.communicator().max(has_surface.data(), length(has_surface));
    std::vector<double> all(own.begin() + 1, own.end());
    mesh.communicator().sum(all.data(), length(all));
    for (Index m = 0; m < length(all); ++m)
    {
      its_volumes.emplace_back(materials->list[m].name, all[m]);
      if (all[m] == 0)
        its_warnings.push_back(materials->list[m].name +
                               " has no effect, because solids or materials "
                               "that come later cover all its cells.");
    }
  }

  Sampler MaterialMap::combine(const Sampler &rest,
                               const std::vector<std::optional<Sampler>> &own) const
  {
    std::vector<Sampler> branches = {rest};
    std::vector<BodyNumber> branch_of(its_volumes.size() + 1);
    for (Index m = 0; m < length(own); ++m)
      if (own[m] && !(rest.constant() && own[m]->constant() == rest.constant()))
      {
        branch_of[m + 1] = static_cast<BodyNumber>(branches.size());
        branches.push_back(*own[m]);
      }
    if (branches.size() == 1)
      return rest;
    std::vector<BodyNumber> in_pieces = of_pieces;
    for (BodyNumber &number : in_pieces)
      number = branch_of[number];
    return Sampler::piecewise(
      std::move(branches),
      [mesh = mesh, cells = cells, branch_of](const Coordinates &points, BodyNumber *result)
      {
        for_each_cell_of(*mesh, points,
                         [&](const Index3 &cell) { *result++ = branch_of[*(*cells)[cell]]; });
      },
      std::move(in_pieces));
  }

  Loads MaterialMap::combine(Loads loads) const
  {
    for_each_surface_datum(loads,
                           [&](const FieldEntry &entry, const Index m, const Sampler &datum)
                           {
                             if (!materials->list[m].shape_name)
                               throw InvalidInput(text(datum.name(), " needs a surface, but ",
                                                       materials->list[m].name,
                                                       " is made of whole cells. Give it a Shape."),
                                                  entry.argument);
                           });
    loads.source = combine(loads.source, std::exchange(loads.material_sources.given, {}));
    return loads;
  }

  std::vector<std::string> MaterialMap::idle_warnings(const Loads &loads) const
  {
    std::vector<std::string> warnings;
    for_each_surface_datum(
      loads,
      [&](const FieldEntry &, const Index m, const Sampler &datum)
      {
        if (has_surface[m + 1] == 0)
          warnings.push_back(text(datum.name(), " has no effect, because ", materials->list[m].name,
                                  " has no surface of its own. Where two materials meet, the "
                                  "surface is that of the later one."));
      });
    return warnings;
  }

  Medium::Medium(const BrickMesh &mesh, DiffusivitySamplers diffusivity, Sampler reaction,
                 std::vector<MaterialDescription> its_materials,
                 std::shared_ptr<const Bodies> bodies, const bool may_move)
    : mesh(&mesh), nu(std::move(diffusivity)), lambda(std::move(reaction)),
      materials(std::move(its_materials)), its_map(mesh, std::move(bodies)),
      keeps(!materials.empty() || (may_move && mesh.domain.has_solids()))
  {
    keep_values();
  }

  void Medium::keep_values()
  {
    if (!keeps)
      return;
    const auto keep = [this](Sampler &function) { function = kept_coefficient(*mesh, function); };
    nu.for_each(keep);
    keep(lambda);
    for (MaterialDescription &material : materials)
    {
      if (material.diffusivity)
        material.diffusivity->for_each(keep);
      if (material.reaction)
        keep(*material.reaction);
    }
  }

  Medium Medium::with_diffusivity(const DiffusivitySamplers &diffusivity) const
  {
    Medium result = *this;
    result.nu = diffusivity;
    result.keep_values();
    return result;
  }

  Medium Medium::with_reaction(const Sampler &reaction) const
  {
    Medium result = *this;
    result.lambda = reaction;
    result.keep_values();
    return result;
  }

  DiffusivitySamplers Medium::diffusivity() const
  {
    std::vector<std::optional<Sampler>> own(materials.size());
    const auto combine = [&](const auto &pick)
    {
      for (Index m = 0; m < length(own); ++m)
        if (materials[m].diffusivity)
          own[m] = pick(*materials[m].diffusivity);
      return its_map.combine(pick(nu), own);
    };
    DiffusivitySamplers result{combine([](const DiffusivitySamplers &one) { return one.scalar; })};
    for (int d = 0; d < 3; ++d)
      if (nu.directional[d] ||
          std::any_of(materials.begin(), materials.end(),
                      [d](const MaterialDescription &material)
                      { return material.diffusivity && material.diffusivity->directional[d]; }))
        result.directional[d] = combine([d](const DiffusivitySamplers &one) { return one[d]; });
    return result;
  }

  Sampler Medium::reaction() const
  {
    std::vector<std::optional<Sampler>> own;
    own.reserve(materials.size());
    for (const MaterialDescription &material : materials)
      own.push_back(material.reaction);
    return its_map.combine(lambda, own);
  }
} // namespace SchwarzMG::internal
