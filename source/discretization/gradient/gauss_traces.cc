#include "discretization/gradient/gauss_traces.h"

#include <mutex>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    using Pair = std::array<double, 2>;

    /// One line through one cell.
    struct CellLine
    {
      const double *masses, *nu;
      Index stride; ///< Of ν.
      Pair shares;
      Pair penalties; ///< The part of each face's penalty that covers this side.
    };

    /// The factors of `top`, the pattern that vanishes on the polynomials of degree P - 1.
    Pair damping_factors(const ReferenceCell &reference, const std::vector<double> &top,
                         const CellLine &line)
    {
      // ∫ ν |Gu|² may be this multiple of a(u, u). Beyond 2 a projection would amplify.
      constexpr double largest_ratio = 1.9;
      Pair overlaps = {}, spare = line.penalties;
      double top_norm = 0, coupling = 0;
      for (Index q = 0; q < reference.n; ++q)
      {
        const double weight = 1 / (line.masses[q] * line.nu[q * line.stride]);
        const Pair lifted = {line.shares[0] * reference.value(0, q),
                             line.shares[1] * reference.value(1, q)};
        top_norm += weight * top[q] * top[q];
        coupling -= weight * lifted[0] * lifted[1];
        for (int side = 0; side < 2; ++side)
        {
          overlaps[side] += weight * lifted[side] * top[q];
          spare[side] -= weight * lifted[side] * lifted[side];
        }
      }

      // The 2 by 2 matrix of what the penalty has left for the top part.
      coupling += overlaps[0] * overlaps[1] / top_norm;
      for (int side = 0; side < 2; ++side)
        spare[side] =
          line.shares[side] == 0 ? 1 : spare[side] + overlaps[side] * overlaps[side] / top_norm;
      const double determinant = spare[0] * spare[1] - coupling * coupling,
                   demand =
                     (spare[1] * overlaps[0] * overlaps[0] + spare[0] * overlaps[1] * overlaps[1] -
                      2 * coupling * overlaps[0] * overlaps[1]) /
                     top_norm;
      const double kept = !(spare[0] > 0 && determinant > 0) ? 0
                          : largest_ratio * determinant < demand
                            ? std::sqrt(largest_ratio * determinant / demand)
                            : 1;
      return {(kept - 1) * overlaps[0] / top_norm, (kept - 1) * overlaps[1] / top_norm};
    }

    /// The factors of the weights, once those of `top` are known.
    Pair restoring_factors(const Space &space, const std::vector<double> &top, const Pair &damping,
                           const CellLine &line)
    {
      const ReferenceCell &reference = space.reference;
      Pair given = {}; // To {F}, for F = 1.
      double sum = 0;
      bool varies = false;
      for (Index q = 0; q < reference.n; ++q)
      {
        const double nu = line.nu[q * line.stride];
        varies = varies || nu != line.nu[0];
        sum += reference.rule.weights[q] / nu;
        for (int side = 0; side < 2; ++side)
          given[side] +=
            (line.shares[side] * reference.value(side, q) + damping[side] * top[q]) / nu;
      }
      Pair factors = {};
      for (int side = 0; side < 2 && varies; ++side)
        factors[side] =
          (line.shares[side] / value_at_side(space, line.nu, line.stride, side) - given[side]) /
          sum;
      return factors;
    }

    /// Both, for a line with the whole penalties of its faces.
    std::array<Pair, 2> factors_of(const LineTiles &tiles, const std::vector<double> &top,
                                   const Index own_cell, CellLine line)
    {
      if (!(line.nu[0] > 0))
        return {};
      const Axis &axis = tiles.space.axes[tiles.d];
      const Index cell = tiles.on_axis(own_cell);
      for (int side = 0; side < 2; ++side)
      {
        if (line.shares[side] == 0)
          continue;
        // Two sides divide a penalty as their weights in the mean over their widths.
        const double weight =
          std::min(1., line.shares[side] / axis.face_weight(cell + side) /
                         value_at_side(tiles.space, line.nu, line.stride, side));
        line.penalties[side] *= weight / (weight + (1 - weight) * axis.widths[cell] /
                                                     axis.width_near(cell + 2 * side - 1));
      }
      const Pair damping = damping_factors(tiles.space.reference, top, line);
      return {damping, restoring_factors(tiles.space, top, damping, line)};
    }
  } // namespace

  std::vector<TraceCorrection>
  trace_corrections(const LineTiles &tiles, const std::optional<Coefficients<double>> &coefficients,
                    const Field<double> *nodal_nu, const FaceValues &shares)
  {
    const Space &space = tiles.space;
    const ReferenceCell &reference = space.reference;
    const Axis &axis = space.axes[tiles.d];
    if (reference.element.basis != Basis::gauss)
      return {};
    std::vector<TraceCorrection> corrections = {{reference.rule.points}, {reference.rule.weights}};
    std::vector<double> &top = corrections[0].pattern; // The barycentric weights.
    for (Index q = 0; q < reference.n; ++q)
      top[q] = reference.value(0, q) * (1 + top[q]);
    const FaceValues penalties = tiles.of_terms(
      coefficients, [&](const Index f, const FaceTerms &terms)
      { return axis.face_weight(f) * FaceForm(terms, axis.face_penalty(f)).stiffness; });

    std::array<std::once_flag, 2> allocated;
    const auto correct = [&](const LineTiles::Tile &tile, Block &nu)
    {
      tiles.read(tile, nodal_nu, nu);
      const Index lower = tiles.face(tile, 0), upper = tiles.face(tile, 1);
      std::array<Pair, 2> found = {};
      std::array<bool, 2> has_room = {};
      for (Index l = 0; l < tile.count; ++l)
      {
        bool is_new = l == 0; // Most lines are like the one before.
        for (const double *values :
             {&shares[lower], &shares[upper], &penalties[lower], &penalties[upper]})
          is_new = is_new || values[l] != values[l - 1];
        for (Index q = 0; q < reference.n; ++q)
          is_new = is_new || nu[q][l] != nu[q][l - 1];
        if (is_new)
          found = factors_of(tiles, top, tile.cell,
                             {&space.masses[tiles.d][tile.cell * reference.n],
                              &nu[0][l],
                              nu.stride(),
                              {shares[lower + l], shares[upper + l]},
                              {penalties[lower + l], penalties[upper + l]}});
        for (int k = 0; k < 2; ++k)
        {
          if (found[k] == Pair{})
            continue;
          auto &factors = corrections[k].factors;
          if (!std::exchange(has_room[k], true))
            std::call_once(allocated[k],
                           [&]
                           {
                             for (auto &of_side : factors)
                               of_side.resize(tiles.n_cells * tiles.n_lines);
                           });
          for (int side = 0; side < 2; ++side)
            factors[side][lower + l] = found[k][side];
        }
      }
    };
    in_parallel(tiles.n_tiles(), 4 * tiles.tile_cost(),
                [&](const Range numbers)
                {
                  Block nu = tiles.make_block();
                  tiles.for_each(numbers, [&](const LineTiles::Tile &tile) { correct(tile, nu); });
                });
    corrections.erase(std::remove_if(corrections.begin(), corrections.end(),
                                     [](const TraceCorrection &term)
                                     { return term.factors[0].empty(); }),
                      corrections.end());
    return corrections;
  }
} // namespace SchwarzMG::internal
