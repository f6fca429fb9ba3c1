#include "discretization/pieces/piece_ties.h"

#include "base/disjoint_sets.h"
#include "discretization/pieces/piece_forms.h"

#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    struct TieThresholds
    {
      /// A face may be a tie if it is this much stronger than the softest slope of each piece. Two
      /// boxes whose width is 1 / a of their length have a² / 4.
      static constexpr double over_slope = 1.5;

      /// It is one if it is also this much stronger than all else that holds each piece.
      static constexpr double over_hold = 1;

      /// A tie is eased to this multiple of that hold. The contact resistance then costs as many
      /// digits of the change of u over a cell as round-off does.
      static constexpr double tightest = 1e7;
    };

    /**
     * Of a linear function along an axis of the piece's box that runs from -1 to 1 over the cell:
     * the least energy. So a speck, as where thin channels meet, holds nothing.
     */
    double softest_slope(const PieceForms &forms, const Index piece)
    {
      const PieceBasis &basis = forms.space.pieces().pieces[piece].basis;
      const Position nu = forms.medium.mean_conductivity(piece);
      double least = HUGE_VAL;
      for (int d = 0; d < forms.space.dim; ++d)
      {
        const Position &slope = basis.slopes()[d];
        least =
          std::min(least, dot(nu, {slope[0] * slope[0], slope[1] * slope[1], slope[2] * slope[2]}) /
                            dot(slope, slope));
      }
      return basis.volume() * least;
    }

    double in_series(const double a, const double b)
    {
      return a * b / (a + b);
    }

    /// How much thinner a piece is than its moments say. A box has half this trace constant.
    double hollowness(const PieceMesh &mesh, const double trace_constant)
    {
      return std::max(1., trace_constant / (mesh.degree * (mesh.degree + 1)));
    }

    double inner_strength(const PieceForms &forms, const std::vector<double> &trace_constants,
                          const InnerFace &face)
    {
      const SurfaceRule rule = face.rule.sketch();
      const auto of_side = [&](const Index piece)
      {
        return forms.medium.strength(piece, rule) *
               hollowness(forms.space.pieces(), trace_constants[piece]);
      };
      return in_series(of_side(face.pieces[0]), of_side(face.pieces[1]));
    }

    double outer_strength(const PieceForms &forms, const Index number)
    {
      const Space &space = forms.space;
      const OuterFace &face = space.pieces().outer_faces[number];
      const WallType type = space.boundary().parts[space.boundary().piece_parts()[number]].type;
      if (type == WallType::neumann)
        return 0;
      const SurfaceRule rule = face.rule.sketch();
      const double fixed = forms.medium.strength(face.piece, rule);
      if (type == WallType::dirichlet)
        return fixed;
      const std::vector<double> &alpha = space.mesh.piece_robin[number];
      return in_series(fixed, *std::max_element(alpha.begin(), alpha.end()) * face.rule.area() *
                                forms.load_unit(face.piece, rule.areas[0]));
    }

    /// What the whole cells beside a piece hold it with. Across a thin cell they give way.
    double coupling_strength(const PieceForms &forms, const Index piece)
    {
      const PieceMesh &mesh = forms.space.pieces();
      const Position nu = forms.medium.mean_conductivity(piece);
      const double softest = *std::min_element(nu.begin(), nu.begin() + mesh.dim);
      double sum = 0;
      for (int face = 0; face < 2 * mesh.dim; ++face)
        sum += mesh.pieces[piece].meets_whole_cell[face] ? std::sqrt(nu[face / 2] * softest) : 0;
      return std::ldexp(sum, mesh.dim - 1) * mesh.weight(mesh.pieces[piece].cell, {});
    }
  } // namespace

  void spread_maxima(const PieceMesh &mesh, const std::vector<bool> &is_chosen,
                     std::vector<double> &values)
  {
    DisjointSets sets(length(mesh.pieces));
    for (Index f = 0; f < length(is_chosen); ++f)
      if (is_chosen[f])
        sets.join(mesh.inner_faces[f].pieces[0], mesh.inner_faces[f].pieces[1]);

    // Each round carries the values one rank further.
    for (bool has_changed = true; has_changed;)
    {
      mesh.halo.import(values.data(), 1);
      std::vector<double> maxima = values;
      for (Index piece = 0; piece < length(values); ++piece)
        maxima[sets.find(piece)] = std::max(maxima[sets.find(piece)], values[piece]);
      has_changed = false;
      for (Index piece = 0; piece < mesh.n_own; ++piece)
        if (const double largest = maxima[sets.find(piece)]; largest > values[piece])
        {
          values[piece] = largest;
          has_changed = true;
        }
      has_changed = mesh.partition.communicator().max(has_changed ? 1 : 0) > 0;
    }
  }

  PieceTies::PieceTies(const PieceForms &forms, const std::vector<double> &trace_constants)
  {
    const PieceMesh &mesh = forms.space.pieces();
    const Index n_faces = length(mesh.inner_faces);
    constexpr Index cost_of_face = 500;
    std::vector<double> strengths(n_faces), of_outer(mesh.outer_faces.size());
    for_each_in_parallel(n_faces, cost_of_face,
                         [&](const Index f) {
                           strengths[f] =
                             inner_strength(forms, trace_constants, mesh.inner_faces[f]);
                         });
    for_each_in_parallel(length(of_outer), cost_of_face,
                         [&](const Index f) { of_outer[f] = outer_strength(forms, f); });

    std::vector<double> slopes(mesh.pieces.size());
    for (Index piece = 0; piece < length(slopes); ++piece)
      slopes[piece] = softest_slope(forms, piece);
    const auto larger = [&](const std::vector<double> &values, const Index f) {
      return std::max(values[mesh.inner_faces[f].pieces[0]], values[mesh.inner_faces[f].pieces[1]]);
    };

    std::vector<double> holds = slopes;
    std::vector<bool> may_be_tie(n_faces);
    for (Index f = 0; f < n_faces; ++f)
    {
      may_be_tie[f] = strengths[f] > TieThresholds::over_slope * larger(slopes, f);
      for (const Index piece : mesh.inner_faces[f].pieces)
        holds[piece] += may_be_tie[f] ? 0 : strengths[f];
    }
    for (Index f = 0; f < length(of_outer); ++f)
      holds[mesh.outer_faces[f].piece] += of_outer[f];
    for (Index piece = 0; piece < mesh.n_own; ++piece)
      holds[piece] += coupling_strength(forms, piece);
    mesh.halo.import(holds.data(), 1);
    for (Index f = 0; f < n_faces; ++f)
      is_tie.push_back(may_be_tie[f] && strengths[f] > TieThresholds::over_hold * larger(holds, f));

    // In a stack of thin pieces, any face may carry what holds the outermost.
    spread_maxima(mesh, may_be_tie, holds);
    std::vector<double> shares(holds.size());
    for (Index piece = 0; piece < length(shares); ++piece)
    {
      const Position nu = forms.medium.mean_conductivity(piece);
      shares[piece] = holds[piece] / (*std::min_element(nu.begin(), nu.begin() + mesh.dim) *
                                      mesh.weight(mesh.pieces[piece].cell, {}));
    }
    for (Index f = 0; f < n_faces; ++f)
    {
      const double ratio = is_tie[f] ? strengths[f] / larger(holds, f) : 1;
      easings.push_back(std::min(1., TieThresholds::tightest / ratio));
      tightness = std::max(tightness, ratio);
      if (mesh.inner_faces[f].d)
        narrowness = std::max(narrowness, 1 / larger(shares, f));
    }
    const Communicator &communicator = forms.space.communicator();
    tightness = communicator.max(tightness);
    has_easing = tightness > TieThresholds::tightest;
    tightness = std::min(tightness, TieThresholds::tightest);
    narrowness = communicator.max(narrowness);
  }
} // namespace SchwarzMG::internal
