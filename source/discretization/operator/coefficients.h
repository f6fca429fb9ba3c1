#pragma once

#include "discretization/operator/coefficient_field.h"

namespace SchwarzMG::internal
{
  class PieceMatrix;

  /// One for each direction. Equal directions share their values.
  template <typename Number>
  using Directional = std::array<CoefficientField<Number>, 3>;

  /**
   * The coefficients of an operator that is not a Kronecker sum, on one level and in the solver's
   * units. The boundary is in the face terms, so the operator needs to know nothing else of it.
   * A plain box with constant coefficients has none.
   *
   * ν and the face terms are all stored per cell, or all per node.
   */
  template <typename Number>
  struct Coefficients
  {
    Directional<Number> nu; ///< For the flux in each direction.

    /// The FaceTerms, as in Layout::faces(). Between cells, ν is the harmonic mean of both sides.
    Directional<Number> face_nu;
    Directional<Number> face_alpha; ///< Empty where it is zero throughout.

    /// λ over its largest value. Null if λ is constant.
    SharedField<Number> reaction;

    std::shared_ptr<const SheetValues> robin; ///< α on the Robin sheets.

    /// The largest ratio between the two sides of a face.
    double largest_jump = 1;

    /// Null unless some rank has a cut cell.
    std::shared_ptr<const PieceMatrix> pieces = nullptr;

    bool is_per_cell() const { return nu[0].is_per_cell(); }

    /// At a node of the faces across `d`.
    FaceTerms terms(const int d, const Index3 &node) const
    {
      const Index offset = face_nu[d].offset(node);
      return {(*face_nu[d].values)[offset], face_alpha[d] ? (*face_alpha[d].values)[offset] : 0.};
    }
  };

  /// The same coefficients in the precision of a cycle. In double they share the fields.
  template <typename Number>
  std::optional<Coefficients<Number>> rounded(const std::optional<Coefficients<double>> &exact);

  /// Adds the face terms to the values in the cells. `robin` is in the user's units. Collective.
  Coefficients<double> make_coefficients(const Space &space, SheetValues robin,
                                         Directional<double> nu,
                                         SharedField<double> reaction = nullptr);

  /// Derives the face terms and the largest jump from the rest. Collective.
  void add_face_terms(const Space &space, Coefficients<double> &coefficients);

  /// Applies `convert` to each direction, once for those that share their values.
  template <typename Convert>
  auto convert_each(const Directional<double> &fields, const Convert &convert)
  {
    std::array<decltype(convert(fields[0])), 3> result;
    for (int d = 0; d < 3; ++d)
    {
      const auto first = std::find(fields.begin(), fields.end(), fields[d]) - fields.begin();
      result[d] = first < d ? result[first] : convert(fields[d]);
    }
    return result;
  }

  /// ν at one end of the line through a cell that starts at `line`.
  double value_at_side(const Space &space, const double *line, Index stride, int side);
} // namespace SchwarzMG::internal
