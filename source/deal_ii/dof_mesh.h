#pragma once

#include "solvers/problem/discretization.h"
#include "solvers/vector_store.h"

namespace SchwarzMG::internal
{
  /// A p4est triangulation and its FE_DGQ numbering for a Discretization, behind light headers.
  class DofMesh
  {
  public:
    /// Collective.
    static std::unique_ptr<DofMesh> create(const Discretization &discretization);

    virtual ~DofMesh() = default;

    /// One of deal.II's distributed vectors in that numbering. It must not outlive this object.
    virtual std::unique_ptr<StoredVector> make_vector() const = 0;
  };
} // namespace SchwarzMG::internal
