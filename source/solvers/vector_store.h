#pragma once

#include "mesh/layout.h"

#include <functional>

namespace SchwarzMG::internal
{
  /// Copies a caller's values, times a factor, into a field. Collective.
  using Reader = std::function<void(double factor, Field<double> &field)>;

  /// The other way round.
  using Writer = std::function<void(const Field<double> &field, double factor)>;

  /// Whether a caller's values are all 0. It stops after the first chunk that has another.
  inline bool all_zero(const double *values, const Index count, const Index stride = 1)
  {
    constexpr Index chunk = 4096; // A loop without an exit is vectorized.
    Index n_others = 0;
    for (Index start = 0; start < count && n_others == 0; start += chunk)
      for (Index i = start, end = std::min(start + chunk, count); i < end; ++i)
        n_others += values[i * stride] != 0 ? 1 : 0;
    return n_others == 0;
  }

  /// One vector of a caller's, in whatever form the caller keeps it.
  class StoredVector
  {
  public:
    virtual ~StoredVector() = default;
    virtual Reader reader() const = 0;
    virtual Writer writer() = 0;
  };

  /// A vector that stays in the layout of the bricks.
  class BrickVector final : public StoredVector
  {
  public:
    /// The field must outlive this object.
    explicit BrickVector(Field<double> &values) : values(values) {}

    Reader reader() const override;
    Writer writer() override;

  private:
    Field<double> &values;
  };

  /// A vector that stays in the work array from which it is written, and so takes no memory. It
  /// lasts until the solver next uses that array.
  class BorrowedVector final : public StoredVector
  {
  public:
    Reader reader() const override;
    Writer writer() override;

  private:
    const Field<double> *home = nullptr;
    mutable double scale = 1; ///< The vector is this times the array.
  };
} // namespace SchwarzMG::internal
