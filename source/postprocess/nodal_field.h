#pragma once

#include "discretization/brick_mesh.h"
#include "discretization/operator/coefficient_field.h"

namespace SchwarzMG::internal
{
  class SingularPart;

  /// A further quantity beside u: a scalar, or a vector with one field per direction.
  struct NamedField
  {
    std::string name;
    std::vector<SharedField<double>> components;
    bool is_bounded = false; ///< Whether it must be shown within its nodal values, like a steep ν.

    /// If it holds the slopes of a singular part: those at the nodes, and their factors unless 1.
    std::vector<SharedField<double>> singular_slopes = {}, factors = {};
  };

  /// A result on the finest level, in the user's units. It keeps its mesh alive, and so may outlast
  /// its solver.
  struct NodalField
  {
    /// The function 0. Collective.
    explicit NodalField(std::shared_ptr<const BrickMesh> its_mesh)
      : mesh(std::move(its_mesh)), values(mesh->make_field())
    {
    }

    /// Those at the points of an element.
    std::vector<double> values_in(ElementValues &element) const;

    /// The same for a component of an extra.
    std::vector<double> values_in(ElementValues &element, const NamedField &extra, Index c) const;

    /// The `values` less those of the singular part, which must exist. Collective.
    Field<double> smooth_part() const;

    std::shared_ptr<const BrickMesh> mesh;
    Field<double> values;

    /// If there is one, u is not the polynomial of its `values` near point sources.
    std::shared_ptr<const SingularPart> singular = nullptr;

    std::vector<NamedField> extras;

    /// E, if u - E·x is periodic in place of u.
    Position mean_gradient = {};

    bool shows_values = true; ///< Whether VTU has u beside the extras.
  };
} // namespace SchwarzMG::internal
