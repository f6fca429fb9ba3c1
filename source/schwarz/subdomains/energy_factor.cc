#include "schwarz/subdomains/energy_factor.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <map>
#include <numeric>

// With the slopes g at the nodes, their weights m = ν M and the jumps j on the faces, the energy is
// Σ m g² - 2 Σ m g ℓ + Σ μ j², where ℓ spreads the jumps over the nodes. Completing the square
// leaves Σ m (g - ℓ)², and a form in the jumps alone that the penalty keeps positive.

namespace SchwarzMG::internal
{
  namespace
  {
    /// √m ℓ for a unit jump on one face of a cell, without the part that no slope can see.
    std::vector<double> lift(const Axis &axis, const Index cell, const int side)
    {
      const ReferenceCell &reference = axis.reference;
      std::vector<double> result(reference.n), unseen(reference.n);
      for (Index q = 0; q < reference.n; ++q)
      {
        const Index node = cell * reference.n + q;
        const double root = std::sqrt(axis.nu(node) * axis.mass(node));
        if (root == 0) // The slope on the axis has no weight, so the others are free.
          continue;
        result[q] = axis.face_weight(cell + side) * axis.terms(cell + side).nu *
                    reference.value(side, q) / (2 * root);
        unseen[q] = reference.rule.weights[q] *
                    std::legendre(reference.element.degree, reference.rule.points[q]) / root;
      }
      if (axis.mass(cell * reference.n) == 0)
        return result;
      const double share = std::inner_product(result.begin(), result.end(), unseen.begin(), 0.) /
                           std::inner_product(unseen.begin(), unseen.end(), unseen.begin(), 0.);
      for (Index q = 0; q < reference.n; ++q)
        result[q] -= share * unseen[q];
      return result;
    }

    /// Overwrites the upper triangle with R, where Rᵀ R is the matrix. Zero rows stay zero.
    void factorize(Matrix &form)
    {
      const Index n = form.n_rows();
      for (Index i = 0; i < n; ++i)
      {
        if (form(i, i) < 0)
          throw InvalidInput("The stiffness matrix of an axis is not positive definite. Raise the "
                             "Penalty factor.");
        const double pivot = std::sqrt(form(i, i));
        for (Index j = i; j < n && pivot > 0; ++j)
          form(i, j) /= pivot;
        for (Index k = i + 1; k < n; ++k)
          for (Index j = k; j < n && form(i, k) != 0; ++j)
            form(k, j) -= form(i, k) * form(i, j);
      }
    }
  } // namespace

  Matrix energy_factor(const Axis &axis, const Range nodes)
  {
    const ReferenceCell &reference = axis.reference;
    const Index n = reference.n;
    const auto face_of = [&](const Index cell, const int side)
    { return axis.is_periodic() ? wrap(cell + side, axis.n_cells()) : cell + side; };
    const auto node_of = [&](const Index column)
    { return wrap(nodes.begin + column, axis.n_nodes()); };

    // The cells and faces that the nodes touch, each with its number among those.
    std::map<Index, Index> cells, faces;
    for (Index column = 0; column < nodes.size(); ++column)
    {
      const Index cell = node_of(column) / n;
      cells.emplace(cell, length(cells));
      for (int side = 0; side < 2; ++side)
        faces.emplace(face_of(cell, side), length(faces));
    }

    const Index n_slopes = n * length(cells);
    const bool reacts = axis.layers && axis.layers->reaction > 0;
    Matrix factor(n_slopes + length(faces) + (reacts ? nodes.size() : 0), nodes.size());
    const auto weight = [&](const Index node) { return axis.nu(node) * axis.mass(node); };
    Matrix jumps(length(faces), nodes.size());
    for (Index column = 0; column < nodes.size(); ++column)
    {
      const Index cell = node_of(column) / n;
      const Index i = node_of(column) % n;
      for (int side = 0; side < 2; ++side)
        jumps(faces[face_of(cell, side)], column) += (2 * side - 1) * reference.value(side, i);
      for (Index q = 0; q < n; ++q)
        factor(cells[cell] * n + q, column) =
          std::sqrt(weight(cell * n + q)) * 2 / axis.widths[cell] * reference.derivative(q, i);
      if (reacts)
        factor(n_slopes + length(faces) + column, column) =
          std::sqrt(axis.layers->reaction * axis.mass(node_of(column)));
    }

    Matrix form(length(faces), length(faces));
    for (const auto &[face, number] : faces)
      form(number, number) = axis.face_weight(face) * axis.face(face).penalty;
    for (const auto &[cell, number] : cells)
    {
      const std::array<std::vector<double>, 2> lifts = {lift(axis, cell, 0), lift(axis, cell, 1)};
      for (int side = 0; side < 2; ++side)
        for (Index q = 0; q < n; ++q)
        {
          const Index face = faces[face_of(cell, side)];
          for (Index column = 0; column < nodes.size(); ++column)
            factor(number * n + q, column) -= lifts[side][q] * jumps(face, column);
          for (int other = 0; other < 2; ++other)
            form(face, faces[face_of(cell, other)]) -= lifts[side][q] * lifts[other][q];
        }
    }

    factorize(form);
    for (Index i = 0; i < length(faces); ++i)
      for (Index j = i; j < length(faces); ++j)
        for (Index column = 0; column < nodes.size() && form(i, j) != 0; ++column)
          factor(n_slopes + i, column) += form(i, j) * jumps(j, column);
    return factor;
  }
} // namespace SchwarzMG::internal
