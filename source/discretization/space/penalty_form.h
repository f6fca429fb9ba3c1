#pragma once

// The 1D stiffness matrix term by term, for lines whose coefficients are their own.

#include "discretization/space/axis.h"

namespace SchwarzMG::internal
{
  /// Where a cell's first node is in a matrix. Nodes outside the matrix are left out.
  using CellStart = Index;

  /// Adds ∫ ν u' v' over one cell.
  inline void add_cell_term(const ReferenceCell &reference, const double width, const double *nu,
                            const CellStart start, Matrix &matrix)
  {
    const Index begin = std::max<Index>(0, -start);
    const Index end = std::min(reference.n, matrix.n_rows() - start);
    for (Index q = 0; q < reference.n; ++q)
      for (Index i = begin; i < end; ++i)
      {
        const double factor =
          nu[q] * reference.rule.weights[q] * 2 / width * reference.derivative(q, i);
        for (Index j = begin; j < end; ++j)
          matrix(start + i, start + j) += factor * reference.derivative(q, j);
      }
  }

  /// What a node adds to the jump across a face of its cell, and to the mean derivative there.
  struct FaceTrace
  {
    double jump, slope;
  };

  inline FaceTrace face_trace(const ReferenceCell &reference, const double width, const int side,
                              const Index i)
  {
    const double sign = 2 * side - 1;
    return {sign * reference.value(side, i), sign * reference.slope(side, i) / width};
  }

  /// The entry that a face with the penalty μ gives to two nodes.
  inline double face_entry(const FaceTerms &terms, const double mu, const FaceTrace &a,
                           const FaceTrace &b)
  {
    return (terms.nu * mu + terms.alpha) * a.jump * b.jump -
           terms.nu * (a.jump * b.slope + a.slope * b.jump);
  }

  /// Adds the terms of the face below the node `face`, between cells of these widths.
  inline void add_face_term(const Axis &axis, const std::array<double, 2> &widths,
                            const FaceTerms &terms, const CellStart face, Matrix &matrix)
  {
    const Index n = axis.reference.n;
    const Index begin = std::max<Index>(0, face - n);
    const Index end = std::min(face + n, matrix.n_rows());
    std::array<FaceTrace, 2 * (max_degree + 1)> traces;
    for (Index i = begin; i < end; ++i)
      traces[i - begin] = i < face ? face_trace(axis.reference, widths[0], 1, i - face + n)
                                   : face_trace(axis.reference, widths[1], 0, i - face);
    const double mu = (axis.penalty(widths[0]) + axis.penalty(widths[1])) / 2;
    for (Index i = begin; i < end; ++i)
      for (Index j = begin; j < end; ++j)
        matrix(i, j) += face_entry(terms, mu, traces[i - begin], traces[j - begin]);
  }

  /// Whether the axis is one cell that is its own neighbour.
  inline bool meets_itself(const Axis &axis)
  {
    return axis.is_periodic() && axis.n_cells() == 1;
  }

  /// The trace on the one face of such a cell.
  inline FaceTrace trace_of_both_ends(const Axis &axis, const Index i)
  {
    const FaceTrace lower = face_trace(axis.reference, axis.widths[0], 0, i);
    const FaceTrace upper = face_trace(axis.reference, axis.widths[0], 1, i);
    return {lower.jump + upper.jump, lower.slope + upper.slope};
  }

  /// Adds the terms of that face.
  inline void add_face_term_of_both_ends(const Axis &axis, const double nu, Matrix &matrix)
  {
    for (Index i = 0; i < matrix.n_rows(); ++i)
      for (Index j = 0; j < matrix.n_rows(); ++j)
        matrix(i, j) += face_entry({nu, 0}, axis.penalty(axis.widths[0]),
                                   trace_of_both_ends(axis, i), trace_of_both_ends(axis, j));
  }

  inline double harmonic_mean(const double a, const double b)
  {
    return 2 * a * (b / (a + b));
  }

  /// The width of a cell that may lie beyond the ends of the axis. At a wall it is a mirror image.
  inline double width_near(const Axis &axis, const Index cell)
  {
    return axis.widths[axis.is_periodic() ? wrap(cell, axis.n_cells())
                                          : std::clamp<Index>(cell, 0, axis.n_cells() - 1)];
  }
} // namespace SchwarzMG::internal
