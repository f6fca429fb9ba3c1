#pragma once

#include "discretization/brick_mesh.h"
#include "solvers/vector_store.h"

namespace SchwarzMG::internal
{
  /// A p4est triangulation and its FE_DGQ numbering for a BrickMesh, behind light headers.
  class DofMesh
  {
  public:
    /// Collective.
    static std::unique_ptr<DofMesh> create(const BrickMesh &mesh);

    virtual ~DofMesh() = default;

    /// One of deal.II's distributed vectors in that numbering. It must not outlive this object.
    virtual std::unique_ptr<StoredVector> make_vector() const = 0;
  };
} // namespace SchwarzMG::internal
