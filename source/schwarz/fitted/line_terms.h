#pragma once

// Adds the terms of the penalty form to the matrix of a line whose coefficients are its own.

#include "discretization/space/axis.h"

namespace SchwarzMG::internal
{
  /// Where a cell's first node is in a matrix. Nodes outside the matrix are left out.
  using CellStart = Index;

  /// `cell` is the one of the axis whose weights it has.
  inline void add_cell_term(const Axis &axis, const Index cell, const double width,
                            const double *nu, const CellStart start, Matrix &matrix)
  {
    const ReferenceCell &reference = axis.reference;
    const Index begin = std::max<Index>(0, -start);
    const Index end = std::min(reference.n, matrix.n_rows() - start);
    for (Index q = 0; q < reference.n; ++q)
    {
      const double weight = nu[q] * axis.weight(cell * reference.n + q);
      for (Index i = begin; i < end; ++i)
        for (Index j = begin; j < end; ++j)
          matrix(start + i, start + j) += weight * cell_entry(reference, width, q, i, j);
    }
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
    const FaceForm form(terms, axis.penalty(widths[0], widths[1]));
    for (Index i = begin; i < end; ++i)
      for (Index j = begin; j < end; ++j)
        matrix(i, j) += form(traces[i - begin], traces[j - begin]);
  }

  /// Adds the one face of a cell that is its own neighbour.
  inline void add_face_term_of_both_ends(const Axis &axis, const double nu, Matrix &matrix)
  {
    const FaceForm form({nu, 0}, axis.penalty(axis.widths[0]));
    for (Index i = 0; i < matrix.n_rows(); ++i)
      for (Index j = 0; j < matrix.n_rows(); ++j)
        matrix(i, j) += form(axis.trace(0, i), axis.trace(0, j));
  }
} // namespace SchwarzMG::internal
