#include "schwarz/subdomains/eigenproblem.h"

#include "kernels/dense/lapack.h"
#include "schwarz/subdomains/energy_factor.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Matrices that differ by less are equal. It covers the rounding of computed edges.
    constexpr double round_off = 1e-12;

    /// Of the lowest scale. A wall with a tiny α has an eigenvalue below the round-off of the
    /// shift.
    constexpr double least_eigenvalue = 1e-14;

    /// Beyond this ratio of eigenvalues, only the energy factor gives the small ones well enough.
    constexpr double widest_spectrum = 1e15;

    /// Stands for the infinite eigenvalue of a node without mass. Float has the range for it.
    constexpr double massless_eigenvalue = 1e34;

    Modes checked(std::optional<Modes> modes)
    {
      if (!modes)
        throw InvalidInput("The stiffness matrix of an axis is not positive definite in double "
                           "precision. Grade the mesh less, or raise the Penalty factor.");
      return std::move(*modes);
    }

    /// The modes from the even and the odd half of a matrix that is symmetric under reversal.
    Modes diagonalize_by_parity(const Matrix &matrix, const double shift)
    {
      const Index n = matrix.n_rows();
      const auto norm = [n](const Index i) { return 2 * i + 1 == n ? 0.5 : std::sqrt(0.5); };
      Modes modes{std::vector<double>(n), Matrix(n, n), true};
      for (const Index odd : {0, 1})
      {
        const Index size = (n + 1 - odd) / 2;
        const double sign = odd == 0 ? 1 : -1;
        Matrix half(size, size);
        for (Index i = 0; i < size; ++i)
          for (Index j = 0; j < size; ++j)
            half(i, j) = norm(i) * norm(j) *
                         (matrix(i, j) + matrix(n - 1 - i, n - 1 - j) +
                          sign * (matrix(i, n - 1 - j) + matrix(n - 1 - i, j)));
        const Modes part = checked(diagonalize(half, shift));
        for (Index mode = 0; mode < size; ++mode)
        {
          modes.eigenvalues[2 * mode + odd] = part.eigenvalues[mode];
          for (Index i = 0; i < size; ++i)
          {
            modes.vectors(2 * mode + odd, i) += norm(i) * part.vectors(mode, i);
            modes.vectors(2 * mode + odd, n - 1 - i) += sign * norm(i) * part.vectors(mode, i);
          }
        }
      }
      return modes;
    }
  } // namespace

  bool nearly_equal(const std::vector<double> &a, const std::vector<double> &b, const double slack)
  {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [slack](const double x, const double y)
                      { return std::abs(x - y) <= round_off * std::abs(x) + slack; });
  }

  Eigenproblem::Eigenproblem(const Axis &axis, const Range nodes)
    : scaled(nodes.size(), nodes.size()),
      singular(axis.is_singular() && nodes.size() == axis.n_nodes())
  {
    const auto node = [&](const Index i) { return wrap(nodes.begin + i, axis.n_nodes()); };
    double extent = 0, total = 0;
    double least_nu = HUGE_VAL;
    for (Index i = 0; i < nodes.size(); ++i)
    {
      mass.push_back(axis.nu(node(i)) * axis.mass(node(i)));
      extent += axis.plain_mass(node(i));
      total += axis.nu(node(i)) * axis.plain_mass(node(i));
      least_nu = std::min(least_nu, axis.nu(node(i)));
    }
    lowest_scale = least_nu / (extent * total);

    const Index reach = 2 * axis.reference.n;
    for (Index i = 0; i < size(); ++i)
      for (Index j = 0; j <= i; ++j)
        if (i - j < reach || i - j > axis.n_nodes() - reach)
          scaled(i, j) = scaled(j, i) = axis.stiffness(node(i), node(j));
    if (mass[0] == 0)
      condense();
    for (Index i = 0; i < size(); ++i)
      for (Index j = 0; j < size(); ++j)
        if (scaled(i, j) != 0)
          scaled(i, j) /= std::sqrt(mass[i] * mass[j]);

    double highest = 0;
    for (Index i = 0; i < size(); ++i)
      highest = std::max(highest, scaled(i, i));
    if (highest < widest_spectrum * lowest_scale)
      return;
    factor = energy_factor(axis, nodes);
    for (Index row = 0; row < factor.n_rows(); ++row)
    {
      for (Index i = 1; i < length(axis_row); ++i)
        factor(row, i) -= axis_row[i] * factor(row, 0);
      for (Index i = 0; i < size(); ++i)
        factor(row, i) /= std::sqrt(mass[i]);
    }
  }

  void Eigenproblem::condense()
  {
    for (Index i = 0; i < size(); ++i)
      axis_row.push_back(scaled(0, i) / scaled(0, 0));
    double bound = lowest_scale; // Gershgorin's, for the other eigenvalues.
    for (Index i = 1; i < size(); ++i)
    {
      double sum = 0;
      for (Index j = 1; j < size(); ++j)
        sum += std::abs(scaled(i, j) -= axis_row[i] * axis_row[j] * scaled(0, 0)) /
               std::sqrt(mass[i] * mass[j]);
      scaled(i, 0) = scaled(0, i) = 0;
      bound = std::max(bound, sum);
    }
    mass[0] = scaled(0, 0) / (2 * bound);
  }

  bool Eigenproblem::is_close(const Index i, const Index j, const double entry) const
  {
    return std::pow(scaled(i, j) - entry, 2) <= round_off * round_off * scaled(i, i) * scaled(j, j);
  }

  bool Eigenproblem::equals(const Eigenproblem &other) const
  {
    if (is_wide() || other.is_wide() || axis_row != other.axis_row || singular != other.singular ||
        !nearly_equal(mass, other.mass, 0))
      return false;
    for (Index i = 0; i < size(); ++i)
      for (Index j = 0; j <= i; ++j)
        if (!is_close(i, j, other.scaled(i, j)))
          return false;
    return true;
  }

  bool Eigenproblem::is_symmetric() const
  {
    for (Index i = 0; i < size(); ++i)
      for (Index j = 0; j <= i; ++j)
        if (!is_close(i, j, scaled(size() - 1 - i, size() - 1 - j)))
          return false;
    return !is_wide() && axis_row.empty() && nearly_equal(mass, {mass.rbegin(), mass.rend()}, 0);
  }

  Modes Eigenproblem::solve(const bool use_parity) const
  {
    Modes modes = is_wide()    ? checked(diagonalize_factor(factor))
                  : use_parity ? diagonalize_by_parity(scaled, lowest_scale)
                               : checked(diagonalize(scaled, lowest_scale));
    for (Index mode = 0; mode < size(); ++mode)
      for (Index i = 0; i < size(); ++i)
        modes.vectors(mode, i) /= std::sqrt(mass[i]);

    if (const Index last = size() - 1; !axis_row.empty())
    {
      for (Index mode = 0; mode < last; ++mode)
      {
        modes.vectors(mode, 0) =
          -std::inner_product(axis_row.begin() + 1, axis_row.end(), &modes.vectors(mode, 1), 0.);
        modes.vectors(last, mode + 1) = 0;
      }
      modes.vectors(last, 0) = std::sqrt(massless_eigenvalue / (scaled(0, 0) * mass[0]));
      modes.eigenvalues[last] = massless_eigenvalue;
    }
    modes.eigenvalues[0] =
      singular ? 0 : std::max(modes.eigenvalues[0], least_eigenvalue * lowest_scale);
    return modes;
  }
} // namespace SchwarzMG::internal
