#include "arrays/agreement.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    /// For each entry, whether it is the same on all ranks.
    std::vector<bool> are_alike(const Communicator &communicator, const std::vector<double> &own)
    {
      std::vector<double> extremes;
      for (const double value : own)
        extremes.insert(extremes.end(), {value, -value});
      communicator.max(extremes.data(), length(extremes));
      std::vector<bool> result(own.size());
      for (Index i = 0; i < length(own); ++i)
        result[i] = extremes[2 * i] == -extremes[2 * i + 1];
      return result;
    }

    void harmonize_all(const Communicator &communicator, const std::vector<Sampler *> &samplers)
    {
      std::vector<double> forms;
      for (const Sampler *sampler : samplers)
        forms.insert(forms.end(), {sampler->constant()   ? 0.
                                   : sampler->is_nodal() ? 1.
                                                         : 2.,
                                   sampler->constant().value_or(0)});
      const std::vector<bool> alike = are_alike(communicator, forms);
      for (Index i = 0; i < length(samplers); ++i)
        if (!(alike[2 * i] && alike[2 * i + 1]))
          *samplers[i] = samplers[i]->as_nodal();
    }

    void harmonize_body(const Communicator &communicator, const std::string &name,
                        std::vector<Sampler> &where, std::optional<ImplicitShape> &shape)
    {
      require_alike(communicator, {shape ? static_cast<double>(shape->level_sets.size()) : 0.},
                    "the level sets of " + name);
      std::vector<Sampler *> samplers;
      for (Sampler &function : shape ? shape->level_sets : where)
        samplers.push_back(&function);
      harmonize_all(communicator, samplers);
    }
  } // namespace

  void require_alike(const Communicator &communicator, const std::vector<double> &own,
                     const std::string &what)
  {
    const std::vector<bool> alike = are_alike(communicator, own);
    if (std::count(alike.begin(), alike.end(), false) > 0)
      throw InvalidInput("The ranks differ in " + what + ". Pass the same on all.");
  }

  void harmonize(const Communicator &communicator, ProblemDescription &description)
  {
    const int dim = description.grid.dim;
    Geometry &geometry = description.geometry;
    std::vector<double> outline(3);
    std::transform(description.grid.edges.begin(), description.grid.edges.end(), outline.begin(),
                   [](const auto &edges) { return length(edges); });
    for (const Index number :
         {Index(dim), Index(description.grid.coordinates), Index(description.element.degree),
          Index(description.element.basis), length(geometry.solids), length(geometry.patches)})
      outline.push_back(static_cast<double>(number));
    std::vector<Sampler *> samplers = {&description.reaction};
    for (BoundaryPart &wall : geometry.walls)
    {
      outline.insert(outline.end(),
                     {static_cast<double>(wall.type), static_cast<double>(wall.role)});
      if (wall.type == WallType::robin)
        samplers.push_back(&wall.robin_coefficient);
    }
    require_alike(communicator, outline,
                  "the edges, the element, the walls, or the number of solids or patches");

    for (PatchShape &patch : geometry.patches)
      samplers.insert(samplers.end(), {&patch.part.robin_coefficient, &patch.where});
    harmonize_all(communicator, samplers);
    harmonize(communicator, geometry.solids);
    harmonize(communicator, description.diffusivity);
    harmonize(communicator, description.materials);
  }

  void harmonize(const Communicator &communicator, std::vector<SolidShape> &solids)
  {
    require_alike(communicator, {static_cast<double>(solids.size())}, "the number of solids");
    for (SolidShape &solid : solids)
    {
      harmonize(communicator, solid.part.robin_coefficient);
      harmonize_body(communicator, solid.part.name, solid.where, solid.shape);
    }
  }

  void harmonize(const Communicator &communicator, std::vector<MaterialDescription> &materials)
  {
    require_alike(communicator, {static_cast<double>(materials.size())}, "the number of materials");
    for (MaterialDescription &material : materials)
    {
      require_alike(communicator, {material.diffusivity ? 1. : 0., material.reaction ? 1. : 0.},
                    "the coefficients that " + material.cells.name + " has");
      harmonize_body(communicator, material.cells.name, material.cells.where, material.cells.shape);
      if (material.diffusivity)
        harmonize(communicator, *material.diffusivity);
      if (material.reaction)
        harmonize(communicator, *material.reaction);
    }
  }

  void harmonize(const Communicator &communicator, DiffusivitySamplers &diffusivity)
  {
    std::vector<Sampler *> samplers = {&diffusivity.scalar};
    std::vector<double> is_given;
    for (std::optional<Sampler> &nu : diffusivity.directional)
    {
      is_given.push_back(nu ? 1 : 0);
      if (nu)
        samplers.push_back(&*nu);
    }
    require_alike(communicator, is_given, "the directions that have a diffusivity of their own");
    harmonize_all(communicator, samplers);
  }

  void harmonize(const Communicator &communicator, Sampler &function)
  {
    harmonize_all(communicator, {&function});
  }

  void harmonize(const Communicator &communicator, Loads &loads)
  {
    std::vector<Sampler *> samplers = {&loads.source};
    std::vector<double> outline = {static_cast<double>(loads.n_points())};
    for (std::optional<Sampler> &source : loads.material_sources)
    {
      outline.push_back(source ? 1 : 0);
      if (source)
        samplers.push_back(&*source);
    }
    for (const double slope : loads.mean_gradient) // A NaN is refused later, and on all ranks.
      outline.push_back(std::isnan(slope) ? HUGE_VAL : slope);
    require_alike(communicator, outline,
                  "the number of point sources, the materials with a source, or the mean gradient");
    for (Sampler &component : loads.vector_source)
      samplers.push_back(&component);
    for (Sampler &value : loads.boundary)
      samplers.push_back(&value);
    for (InterfaceData &data : loads.interfaces)
      samplers.insert(samplers.end(), {&data.jump, &data.source});
    harmonize_all(communicator, samplers);
  }
} // namespace SchwarzMG::internal
