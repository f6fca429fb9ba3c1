#pragma once

// The 1D interior penalty form. Every matrix along an axis is made of these terms: those of whole
// axes, of fitted subdomains and of columns, and the factors that the operator's kernel gets.

#include "discretization/space/basis.h"
#include "discretization/space/face_terms.h"

namespace SchwarzMG::internal
{
  /// What node `q` adds to ∫ ν u' v' over a cell, for the polynomials `i` and `j` and ν = 1.
  inline double cell_entry(const ReferenceCell &reference, const double width, const Index q,
                           const Index i, const Index j)
  {
    return reference.rule.weights[q] * 2 / width * reference.derivative(q, i) *
           reference.derivative(q, j);
  }

  /// What a function adds to the jump across a face, and to the mean derivative there.
  struct FaceTrace
  {
    double jump, slope;
  };

  /// That of polynomial `i` on one side of its cell.
  inline FaceTrace face_trace(const ReferenceCell &reference, const double width, const int side,
                              const Index i)
  {
    const double sign = 2 * side - 1;
    return {sign * reference.value(side, i), sign * reference.slope(side, i) / width};
  }

  /// The terms of one face: stiffness [u][v] - nu ({u'}[v] + [u]{v'}).
  struct FaceForm
  {
    FaceForm(const FaceTerms &terms, const double mu)
      : stiffness(terms.nu * mu + terms.alpha), nu(terms.nu)
    {
    }

    /// What multiplies the jump and the slope of v.
    FaceTrace times(const FaceTrace &u) const
    {
      return {stiffness * u.jump - nu * u.slope, -nu * u.jump};
    }

    double operator()(const FaceTrace &u, const FaceTrace &v) const
    {
      const FaceTrace image = times(u);
      return image.jump * v.jump + image.slope * v.slope;
    }

    double stiffness, nu;
  };

  /// The ν of a face between two cells.
  inline double harmonic_mean(const double a, const double b)
  {
    return 2 * a * (b / (a + b));
  }
} // namespace SchwarzMG::internal
