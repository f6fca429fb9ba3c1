#include "arrays/agreement.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    class AsNodalValues final : public GridFunction
    {
    public:
      explicit AsNodalValues(Sampler sampler) : sampler(std::move(sampler)) {}

      std::string name() const override { return sampler.name(); }
      bool is_nodal() const override { return true; }

      void evaluate(const Coordinates &points, double *values) const override
      {
        std::vector<double> samples;
        sampler.unchecked(points, samples);
        std::copy(samples.begin(), samples.end(), values);
      }

    private:
      Sampler sampler;
    };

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

    void require_alike(const Communicator &communicator, const std::vector<double> &own,
                       const std::string &what)
    {
      const std::vector<bool> alike = are_alike(communicator, own);
      if (std::count(alike.begin(), alike.end(), false) > 0)
        throw InvalidInput("The ranks differ in " + what + ". Pass the same on all.");
    }

    void harmonize_all(const Communicator &communicator, const int dim,
                       const std::vector<Sampler *> &samplers, const Admissible admissible)
    {
      std::vector<double> forms;
      for (const Sampler *sampler : samplers)
        forms.insert(forms.end(), {sampler->constant()   ? 0.
                                   : sampler->is_nodal() ? 1.
                                                         : 2.,
                                   sampler->constant().value_or(0)});
      const std::vector<bool> alike = are_alike(communicator, forms);
      for (Index i = 0; i < length(samplers); ++i)
        if (!(alike[2 * i] && alike[2 * i + 1]) && !samplers[i]->is_nodal())
          *samplers[i] = {std::make_shared<AsNodalValues>(*samplers[i]), dim, admissible};
    }
  } // namespace

  void harmonize(const Communicator &communicator, Description &description)
  {
    const int dim = description.grid.dim;
    Geometry &geometry = description.geometry;
    std::vector<double> outline(3);
    std::transform(description.grid.edges.begin(), description.grid.edges.end(), outline.begin(),
                   [](const auto &edges) { return length(edges); });
    for (const Index number :
         {Index(dim), Index(description.element.degree), Index(description.element.basis),
          length(geometry.solids), length(geometry.patches)})
      outline.push_back(static_cast<double>(number));
    std::vector<Sampler *> alphas;
    for (int wall = 0; wall < 6; ++wall)
    {
      std::optional<Sampler> &alpha = geometry.variable_robin[wall];
      outline.push_back(static_cast<int>(description.walls[wall].type) + (alpha ? 0.5 : 0.));
      if (alpha)
        alphas.push_back(&*alpha);
    }
    require_alike(communicator, outline,
                  "the edges, the element, the walls, or the number of solids or patches");

    std::vector<Sampler *> shapes;
    for (PatchShape &patch : geometry.patches)
    {
      alphas.push_back(&patch.part.robin_coefficient);
      shapes.push_back(&patch.where);
    }
    for (SolidShape &solid : geometry.solids)
    {
      alphas.push_back(&solid.part.robin_coefficient);
      shapes.push_back(&solid.where.front());
    }
    harmonize_all(communicator, dim, alphas, Admissible::non_negative);
    harmonize_all(communicator, dim, shapes, Admissible::finite);
    harmonize(communicator, dim, description.diffusivity);
    harmonize(communicator, dim, description.reaction);
  }

  void harmonize(const Communicator &communicator, const int dim, DiffusivitySamplers &diffusivity)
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
    harmonize_all(communicator, dim, samplers, Admissible::positive);
  }

  void harmonize(const Communicator &communicator, const int dim, Sampler &reaction)
  {
    harmonize_all(communicator, dim, {&reaction}, Admissible::non_negative);
  }

  void harmonize(const Communicator &communicator, const int dim, Loads &loads)
  {
    require_alike(communicator, {static_cast<double>(loads.points.size())},
                  "the number of point sources");
    std::vector<Sampler *> samplers = {&loads.source};
    for (Sampler &value : loads.boundary)
      samplers.push_back(&value);
    harmonize_all(communicator, dim, samplers, Admissible::finite);
  }
} // namespace SchwarzMG::internal
