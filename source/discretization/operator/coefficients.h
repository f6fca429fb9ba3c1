#pragma once

#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  class PieceMatrix;

  template <typename Number>
  using SharedField = std::shared_ptr<const Field<Number>>;

  /**
   * The coefficients of an operator that is not a Kronecker sum, on one level and in the solver's
   * units. The boundary is in the face terms, so the operator needs to know nothing else of it.
   * A plain box with constant coefficients has none.
   */
  template <typename Number>
  struct Coefficients
  {
    /// ν at the nodes, for the flux in each direction. Equal directions share a field.
    std::array<SharedField<Number>, 3> nu;

    /// The FaceTerms, in Layout::faces(). Between cells, ν is the harmonic mean of both sides.
    std::array<SharedField<Number>, 3> face_nu;
    std::array<SharedField<Number>, 3> face_alpha; ///< Null where it is zero throughout.

    /// λ over its largest value. Null if λ is constant.
    SharedField<Number> reaction;

    std::shared_ptr<const SheetValues> robin; ///< α on the Robin sheets.

    /// The largest ratio between the two sides of a face.
    double largest_jump = 1;

    /// Null unless some rank has a cut cell.
    std::shared_ptr<const PieceMatrix> pieces = nullptr;

    FaceTerms terms(const int d, const Index offset) const
    {
      return {(*face_nu[d])[offset], face_alpha[d] ? (*face_alpha[d])[offset] : 0.};
    }
  };

  /// The same coefficients in the precision of a cycle. In double they share the fields.
  template <typename Number>
  std::optional<Coefficients<Number>> rounded(const std::optional<Coefficients<double>> &exact);

  /// Adds the face terms to the values at the nodes. `robin` is in the user's units. Collective.
  Coefficients<double> make_coefficients(const Space &space, SheetValues robin,
                                         const std::array<SharedField<double>, 3> &nu,
                                         SharedField<double> reaction = nullptr);

  /// Derives the face terms and the largest jump from the rest. Collective.
  void add_face_terms(const Space &space, Coefficients<double> &coefficients);

  /// Applies `convert` to ν in each direction, once for directions that share a field.
  template <typename Number, typename Convert>
  std::array<SharedField<Number>, 3> convert_each(const std::array<SharedField<double>, 3> &nu,
                                                  const Convert &convert)
  {
    std::array<SharedField<Number>, 3> result;
    for (int d = 0; d < 3; ++d)
    {
      const auto first = std::find(nu.begin(), nu.end(), nu[d]) - nu.begin();
      result[d] = first < d ? result[first] : convert(nu[d]);
    }
    return result;
  }

  /// ν at one end of the line through a cell that starts at `line`.
  double value_at_side(const Space &space, const double *line, Index stride, int side);
} // namespace SchwarzMG::internal
