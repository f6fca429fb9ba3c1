#pragma once

#include "discretization/brick_mesh.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// The materials on a mesh. It makes one function of theirs and that of the rest of the box.
  class MaterialMap
  {
  public:
    /// Throws InvalidInput if a material selects no cell. Collective.
    MaterialMap(const BrickMesh &mesh, const std::vector<MaterialDescription> &materials);

    /// That of each material's open cells, by name.
    const std::vector<std::pair<std::string, double>> &volumes() const { return its_volumes; }

    const std::vector<std::string> &warnings() const { return its_warnings; }

    /// A material for which `own` has no function takes `rest`.
    Sampler combine(const Sampler &rest, const std::vector<std::optional<Sampler>> &own) const;

  private:
    const BrickMesh *mesh;
    std::shared_ptr<const CellMap> cells; ///< Null without materials.
    std::vector<std::pair<std::string, double>> its_volumes;
    std::vector<std::string> its_warnings;
  };

  /// ν and λ as they are given: for the rest of the box, and for each material.
  class Medium
  {
  public:
    /// With materials, it keeps the values of all functions. Without, it only borrows. Collective.
    Medium(const BrickMesh &mesh, DiffusivitySamplers diffusivity, Sampler reaction,
           std::vector<MaterialDescription> materials);

    const MaterialMap &map() const { return its_map; }
    bool has_materials() const { return !materials.empty(); }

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
  };
} // namespace SchwarzMG::internal
