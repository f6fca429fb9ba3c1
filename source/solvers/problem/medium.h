#pragma once

#include "discretization/brick_mesh.h"
#include "discretization/operator/right_hand_side.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// The materials on a mesh. It makes one function of theirs and that of the rest of the box.
  class MaterialMap
  {
  public:
    /// If they have a shape, they are those of the mesh. Collective.
    MaterialMap(const BrickMesh &mesh, std::shared_ptr<const Bodies> its_bodies);

    const std::shared_ptr<const Bodies> &bodies() const { return materials; }

    /// That of the part of each material that is not solid, by name.
    const std::vector<std::pair<std::string, double>> &volumes() const { return its_volumes; }

    const std::vector<std::string> &warnings() const { return its_warnings; }

    /// A material for which `own` has no function takes `rest`.
    Sampler combine(const Sampler &rest, const std::vector<std::optional<Sampler>> &own) const;

    /// The same loads with one source. Throws InvalidInput if a material has data for a surface,
    /// but no shape.
    Loads combine(Loads loads) const;

    /// About data on a surface that others hide.
    std::vector<std::string> idle_warnings(const Loads &loads) const;

  private:
    const BrickMesh *mesh;
    std::shared_ptr<const Bodies> materials;
    const BodyMap *cells;
    std::vector<BodyNumber> of_pieces; ///< The own ones.
    std::vector<double> has_surface;   ///< By number, on any rank.
    std::vector<std::pair<std::string, double>> its_volumes;
    std::vector<std::string> its_warnings;
  };

  /// ν and λ as they are given: for the rest of the box, and for each material.
  class Medium
  {
  public:
    /// With materials, or with solids that `may_move`, it keeps the values of all functions. Else
    /// it only borrows. Collective.
    Medium(const BrickMesh &mesh, DiffusivitySamplers diffusivity, Sampler reaction,
           std::vector<MaterialDescription> materials, std::shared_ptr<const Bodies> bodies,
           bool may_move);

    /// That of a problem, on the mesh that was made for it.
    Medium(const BrickMesh &mesh, const ProblemDescription &description)
      : Medium(mesh, description.diffusivity, description.reaction, description.materials,
               mesh.domain.contents.materials, description.may_move)
    {
    }

    const MaterialMap &map() const { return its_map; }
    bool keeps_values() const { return keeps; }

    /// Only their coefficients last.
    const std::vector<MaterialDescription> &material_list() const { return materials; }

    /// Copies in which one thing of the rest of the box differs. Collective.
    Medium with_diffusivity(const DiffusivitySamplers &diffusivity) const;
    Medium with_reaction(const Sampler &reaction) const;

    const DiffusivitySamplers &rest_diffusivity() const { return nu; }
    const Sampler &rest_reaction() const { return lambda; }

    /// In the whole box.
    DiffusivitySamplers diffusivity() const;
    Sampler reaction() const;

  private:
    void keep_values();

    const BrickMesh *mesh;
    DiffusivitySamplers nu;
    Sampler lambda;
    std::vector<MaterialDescription> materials;
    MaterialMap its_map;
    bool keeps;
  };
} // namespace SchwarzMG::internal
