#include "schwarz/columns/column_fit.h"

#include "kernels/dense/batched_eigenproblems.h"
#include "schwarz/fitted/line_terms.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    std::vector<double> exponentials(const float *logarithms, const Index n)
    {
      std::vector<double> result(n);
      for (Index i = 0; i < n; ++i)
        result[i] = i > 0 && logarithms[i] == logarithms[i - 1]
                      ? result[i - 1]
                      : std::exp(static_cast<double>(logarithms[i]));
      return result;
    }

    double nu_at_side(const Space &space, const CellProfile &profile, const int side)
    {
      return value_at_side(space, exponentials(profile.log_nu, space.reference.n).data(), 1, side);
    }

    /// The terms of a cell's face by the profiles on both sides.
    FaceTerms terms_at(const Space &space, const CellProfiles &profiles, const Index3 &cell,
                       const int d, const int side)
    {
      const CellProfile profile = profiles(cell, d);
      const double own = nu_at_side(space, profile, side);
      if (profile.is_boundary(side))
        return end_terms(space.axes[d],
                         space.axes[d].widths[space.partition().cells(d).begin + cell[d]],
                         profile.beyond(side),
                         {profile.face_factor(side) * own, std::exp(profile.log_alpha(side))});
      const CellProfile beyond = profiles(with(cell, d, cell[d] + 2 * side - 1), d);
      return {harmonic_mean(own, nu_at_side(space, beyond, 1 - side)), 0};
    }

    /// The widths below and above a face of an own cell. A boundary face has the cell's twice.
    std::array<double, 2> widths_at(const Space &space, const CellProfiles &profiles,
                                    const Index3 &cell, const int d, const int side)
    {
      const Index index = space.partition().cells(d).begin + cell[d];
      std::array<double, 2> widths = {space.axes[d].widths[index], space.axes[d].widths[index]};
      if (!profiles(cell, d).is_boundary(side))
        widths[side] = space.axes[d].width_near(index + 2 * side - 1);
      return widths;
    }
  } // namespace

  CrossFit fit_across(const Space &space, const CellProfiles &profiles, const ColumnCells &column,
                      const int e)
  {
    if (e >= space.dim)
    {
      CrossFit point{{{0.}, Matrix(1, 1)}, {1.}};
      point.modes.vectors(0, 0) = 1;
      return point;
    }

    const ReferenceCell &reference = space.reference;
    const Index n = reference.n;
    std::vector<double> nu(n), ratios(n);
    std::array<FaceTerms, 2> faces = {{{0, 0}, {0, 0}}};
    std::array<std::array<double, 2>, 2> widths = {};
    std::array<double, 2> log_ratios = {}, n_inner = {};
    for (Index c = 0; c < column.count; ++c)
    {
      const CellProfile profile = profiles(column[c], e);
      const double log_nu = profiles.mean(profile.log_nu);
      const double log_effective = profiles.mean(profile.log_effective);
      for (Index i = 0; i < n; ++i)
      {
        nu[i] += (profile.log_nu[i] - log_nu) / column.count;
        ratios[i] += (profile.log_effective[i] - log_effective) / column.count;
      }
      for (int side = 0; side < 2; ++side)
      {
        const bool is_boundary = profile.is_boundary(side);
        const double factor = is_boundary ? profile.face_factor(side) : 1;
        if (factor >= faces[side].nu)
          widths[side] = widths_at(space, profiles, column[c], e, side);
        faces[side] = {std::max(faces[side].nu, factor),
                       std::max(faces[side].alpha,
                                is_boundary ? std::exp(profile.log_alpha(side) - log_nu) : 0.)};
        if (is_boundary)
          continue;
        const CellProfile beyond = profiles(with(column[c], e, column[c][e] + 2 * side - 1), e);
        log_ratios[side] +=
          std::log(nu_at_side(space, beyond, 1 - side) / nu_at_side(space, profile, side));
        ++n_inner[side];
      }
    }
    for (int side = 0; side < 2; ++side)
      if (n_inner[side] > 0)
        faces[side].nu =
          std::max(faces[side].nu, harmonic_mean(1, std::exp(log_ratios[side] / n_inner[side])));
    for (Index i = 0; i < n; ++i)
    {
      nu[i] = std::exp(nu[i]);
      ratios[i] = std::exp(ratios[i]);
    }

    const Axis &axis = space.axes[e];
    const Index cell = space.partition().cells(e).begin + column.first[e];
    const std::array<double, 2> ends = {value_at_side(space, nu.data(), 1, 0),
                                        value_at_side(space, nu.data(), 1, 1)};
    Matrix matrix(n, n);
    add_cell_term(axis, cell, axis.widths[cell], nu.data(), 0, matrix);
    if (axis.meets_itself())
      add_face_term_of_both_ends(axis, harmonic_mean(ends[0], ends[1]), matrix);
    for (int side = 0; side < 2 && !axis.meets_itself(); ++side)
      add_face_term(axis, widths[side],
                    FaceTerms{faces[side].nu * ends[side], faces[side].alpha}.times(
                      axis.face_weight(cell + side)),
                    side * n, matrix);

    std::vector<double> scales(n);
    for (Index i = 0; i < n; ++i)
      scales[i] = 1 / std::sqrt(ratios[i] * axis.plain_mass(cell * n + i) *
                                axis.positive_weight(cell * n + i));
    for (Index i = 0; i < n; ++i)
      for (Index j = 0; j < n; ++j)
        matrix(i, j) *= scales[i] * scales[j];
    CrossFit fit{diagonalize_batch({matrix})[0], ratios};
    for (Index mode = 0; mode < n; ++mode)
      for (Index i = 0; i < n; ++i)
        fit.modes.vectors(mode, i) *= scales[i];
    return fit;
  }

  template <typename Number>
  LineSystems<Number> systems_along(const Space &space, const CellProfiles &profiles,
                                    const ColumnCells &column, const std::array<int, 2> &across,
                                    const std::array<CrossFit, 2> &fits)
  {
    using Systems = LineSystems<Number>;
    const ReferenceCell &reference = space.reference;
    const Index n = reference.n;
    const int d = column.d;
    const Axis &axis = space.axes[d];
    const bool is_ring = space.partition().wraps(d) && column.count == axis.n_cells();
    const typename Systems::Pair zeros = {std::vector<double>(n), std::vector<double>(n)};
    std::vector<typename Systems::Cell> cells(column.count, {Matrix(n, n), zeros, zeros, zeros});
    typename Systems::Closure closure{zeros, zeros, {}};

    // A column that nothing holds is the whole of a singular region. This keeps it definite.
    // It is four digits below the column's lowest mode, and eight below a cell's.
    const double least_shift = std::min(1e-8, 1e-4 / std::pow(space.extent(d), 2));
    for (Index c = 0; c < column.count; ++c)
    {
      typename Systems::Cell &cell = cells[c];
      const CellProfile profile = profiles(column[c], d);
      const Index number = space.partition().cells(d).begin + column[c][d];
      const double width = axis.widths[number];
      const std::vector<double> nu = exponentials(profile.log_nu, n);
      const std::vector<double> reaction = exponentials(profile.log_reaction, n);
      add_cell_term(axis, number, width, nu.data(), 0, cell.block);
      for (int k = 0; k < 2 && across[k] < space.dim; ++k)
      {
        const double ratio = std::exp(profiles.mean(profiles(column[c], across[k]).log_nu) -
                                      profiles.mean(profile.log_nu));
        for (Index i = 0; i < n; ++i)
          cell.masses[k][i] = ratio * nu[i] * axis.mass(number * n + i);
      }
      for (Index i = 0; i < n; ++i)
        cell.block(i, i) += reaction[i] * axis.mass(number * n + i);

      for (int side = 0; side < 2; ++side)
      {
        const FaceTerms terms =
          terms_at(space, profiles, column[c], d, side).times(axis.face_weight(number + side));
        const std::array<double, 2> widths = widths_at(space, profiles, column[c], d, side);
        const FaceForm form({terms.nu, 0}, axis.penalty(widths[0], widths[1]));
        const bool closes = is_ring && c == side * (column.count - 1);
        if (closes)
          closure.k = {{{form.stiffness, -form.nu}, {-form.nu, 0}}};
        else
          add_face_term(axis, widths, terms, side * n, cell.block);
        typename Systems::Pair &pair = !closes     ? (side == 0 ? cell.lower : cell.upper)
                                       : side == 0 ? closure.first
                                                   : closure.last;
        for (Index i = 0; i < n; ++i)
        {
          const FaceTrace own = face_trace(reference, width, side, i);
          const FaceTrace trace = side == 0 && !closes ? form.times(own) : own;
          pair[0][i] = trace.jump;
          pair[1][i] = trace.slope;
        }
      }
    }

    typename Systems::Pair shifts;
    for (const double slow : fits[1].modes.eigenvalues)
      for (const double fast : fits[0].modes.eigenvalues)
      {
        shifts[0].push_back(slow + fast < least_shift ? least_shift : fast);
        shifts[1].push_back(slow);
      }
    return {cells, shifts, is_ring ? &closure : nullptr};
  }

  template LineSystems<float> systems_along(const Space &, const CellProfiles &,
                                            const ColumnCells &, const std::array<int, 2> &,
                                            const std::array<CrossFit, 2> &);
  template LineSystems<double> systems_along(const Space &, const CellProfiles &,
                                             const ColumnCells &, const std::array<int, 2> &,
                                             const std::array<CrossFit, 2> &);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
