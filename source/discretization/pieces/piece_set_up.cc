#include "discretization/pieces/piece_set_up.h"

#include "kernels/dense/lapack.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    struct FormThresholds
    {
      /// That of a linear function in a whole cell with one face. No piece gets less.
      static constexpr double least_trace_constant = 0.5;

      /// As CyclePlan::theta. With 0, the coarse levels overcorrect a stiff disc that touches a
      /// wall until the cycle diverges. With 1, it takes 34 cycles for 19 at degree 8.
      static constexpr double theta = 0.55;

      /// The stiffness along a sliver is lost in the round-off of that across it.
      static constexpr double stiffness_shift = 1e-13;

      /// In half widths. A face that wraps around a solid passes by the centroid.
      static constexpr double around_centroid = 0.25;
    };

    /// Without the constant, which has no gradient.
    Block without_constant(const Block &matrix, const Index n_active)
    {
      Block result(n_active - 1, n_active - 1);
      for (Index i = 1; i < n_active; ++i)
        std::copy(matrix[i] + 1, matrix[i] + n_active, result[i - 1]);
      return result;
    }
  } // namespace

  PieceForms::PieceSetUp::PieceSetUp(PieceForms &forms, const double *reaction)
    : forms(forms), mesh(forms.space.pieces()), medium(forms.medium), reaction(reaction),
      n(mesh.n_modes())
  {
  }

  void PieceForms::PieceSetUp::run(const Index3 &cell, std::vector<double> &cancellations)
  {
    const auto &[cut, first_piece] = *mesh.find(cell);
    volume_rules.clear();
    for (piece = first_piece; piece < first_piece + cut.n_pieces(); ++piece)
    {
      basis = &mesh.pieces[piece].basis;
      if (reaction != nullptr)
        set_reaction_mass();
      set_stiffness();
      flux_squares.reinit(n, n);
      add_inner_fluxes();
      tabulate_outer_faces();
      flux_squares.mirror();
      cancellations[piece] = set_trace_constants();

      // A mode that a piece lacks is held at 0.
      for (Index i = basis->n_active(); i < n; ++i)
        stiffness[i][i] = forms.usual_stiffness(piece);
      for (auto &[degree, level] : forms.levels)
        add_outer_faces(degree, level);
    }
  }

  const PointRule &PieceForms::PieceSetUp::volume_rule()
  {
    const Index3 &cell = mesh.pieces[piece].cell;
    if (volume_rules.empty())
      volume_rules = mesh.volume_rules(cell);
    return volume_rules[piece - mesh.find(cell)->first_piece];
  }

  void PieceForms::PieceSetUp::set_reaction_mass()
  {
    const double *values = reaction + piece * n, mass = forms.space.piece_mass(piece);
    Block &result = forms.reaction_masses[piece];
    if (std::count(values, values + n, values[0]) == n)
    {
      result.reinit(1, 1);
      result[0][0] = mass * values[0];
      return;
    }
    result.reinit(n, n);
    const PointRule &rule = volume_rule();
    const std::vector<double> lambda = basis->evaluate(basis->to_modes(values).data(), rule.points);
    for_each_stretch(rule.size(),
                     [&](const Index first, const Index count)
                     {
                       basis->tabulate(&rule.points[first], nullptr, count, scaled);
                       add_squares(result, scaled,
                                   [&](const Index p) {
                                     return mass / basis->volume() * rule.weights[first + p] *
                                            std::max(lambda[first + p], 0.);
                                   });
                     });
    result.mirror();
  }

  void PieceForms::PieceSetUp::set_stiffness()
  {
    // The derivative of a mode is a sum of modes, so a constant ν needs no quadrature at all.
    const bool is_uniform = medium.is_uniform(piece);
    const Index n_lower = mesh.n_modes(mesh.degree - 1);
    std::vector<Block> masses(is_uniform ? 0 : mesh.dim, Block(n_lower, n_lower));
    if (!is_uniform)
      for_each_stretch(volume_rule().size(),
                       [&, &rule = volume_rule()](const Index first, const Index count)
                       {
                         basis->tabulate(&rule.points[first], nullptr, count, table.values);
                         const std::vector<Position> c = medium.conductivities(piece, table.values);
                         for (int d = 0; d < mesh.dim; ++d)
                           add_squares(masses[d], scaled = table.values.leading(count, n_lower),
                                       [&](const Index p)
                                       { return rule.weights[first + p] * c[p][d]; });
                       });

    stiffness.reinit(n, n);
    for (int d = 0; d < mesh.dim; ++d)
    {
      Block derivative = basis->derivative(d);
      if (is_uniform)
        add_squares(stiffness, derivative,
                    [factor = basis->volume() * medium.mean_conductivity(piece)[d]](Index)
                    { return factor; });
      else
      {
        masses[d].mirror();
        add_transposed_product(stiffness, derivative, masses[d] * derivative);
      }
    }
    stiffness.mirror();
  }

  void PieceForms::PieceSetUp::add_inner_fluxes()
  {
    for (const auto &[f, side] : forms.sides[piece])
    {
      const InnerFace &face = mesh.inner_faces[f];
      if (face.d)
      {
        scaled = forms.traces.at(mesh.degree).of_faces.fluxes(forms.traces[f].matrices[side]);
        add_squares(flux_squares, scaled,
                    [weight = forms.traces[f].area * forms.traces[f].conductances[side]](Index)
                    { return weight; });
        continue;
      }
      for_each_stretch(face.rule.size(),
                       [&, rule = face.rule.full()](const Index first, const Index count)
                       {
                         medium.tabulate_fluxes(piece, rule, first, count, table);
                         add_squares(flux_squares, table.fluxes,
                                     [&](const Index p)
                                     { return table.weights[p] / table.conductances[p]; });
                       });
    }
  }

  void PieceForms::PieceSetUp::tabulate_outer_faces()
  {
    const Boundary &boundary = forms.space.boundary();
    outer_rules.clear();
    n_stretches = 0;
    for (Index f = mesh.outer_faces_of(piece).begin, end = mesh.outer_faces_of(piece).end; f < end;
         ++f)
    {
      const WallType type = boundary.parts[boundary.piece_parts()[f]].type;
      if (type == WallType::neumann)
        continue;
      const SurfaceRule &rule = outer_rules[f] = mesh.outer_faces[f].rule.full();
      for_each_stretch(rule.size(),
                       [&](const Index first, const Index count)
                       {
                         stretches.resize(std::max(length(stretches), n_stretches + 1));
                         Stretch &stretch = stretches[n_stretches++];
                         stretch.face = f;
                         stretch.first = first;
                         const FaceTable &own = stretch.table;
                         medium.tabulate(piece, rule, first, count, stretch.table);
                         const std::vector<OuterPoint> points =
                           type == WallType::dirichlet ? std::vector<OuterPoint>()
                                                       : forms.outer_points(f, rule, first, own, 1);
                         add_squares(flux_squares, scaled = own.fluxes,
                                     [&](const Index p) {
                                       return (points.empty() ? 1 : points[p].flux_share) *
                                              own.weights[p] / own.conductances[p];
                                     });
                       });
    }
  }

  double PieceForms::PieceSetUp::set_trace_constants()
  {
    // The factor is triangular, so the problem of a lower degree is a leading block.
    const Index n_active = basis->n_active();
    const Block factor =
      inverse_factor(without_constant(stiffness, n_active), FormThresholds::stiffness_shift);
    double largest = 1;
    for (Index i = 0; i < factor.n_rows(); ++i)
      largest = std::max(
        largest, stiffness[i + 1][i + 1] *
                   std::inner_product(factor[i] + i, factor[i] + n_active - 1, factor[i] + i, 0.));
    scaled.reinit(n_active - 1, n_active - 1);
    add_product(scaled, without_constant(flux_squares, n_active), factor,
                Skip::below_diagonal_of_b);
    Block &ratios = sum;
    ratios.reinit(n_active - 1, n_active - 1);
    add_transposed_product(ratios, factor, scaled, Skip::above_diagonal_of_a);

    for (auto &[degree, level] : forms.levels)
    {
      const Index size = std::min(mesh.n_modes(degree), n_active) - 1;
      level.trace_constants[piece] = std::max(eigenvalue_bound(ratios.leading(size, size)),
                                              FormThresholds::least_trace_constant);
    }
    const double finest = forms.levels.rbegin()->second.trace_constants[piece];
    for (auto &[degree, level] : forms.levels)
      level.trace_constants[piece] *=
        std::pow(finest / level.trace_constants[piece], FormThresholds::theta);
    return largest;
  }

  void PieceForms::PieceSetUp::add_outer_faces(const Index degree, Level &level)
  {
    // With the value v and the flux q of a function, the form is v·h + h·v for h = μ v / 2 - q.
    const Index size = mesh.n_modes(degree);
    sum.reinit(size, size);
    for (Index s = 0; s < n_stretches; ++s)
    {
      const auto &[f, first, own] = stretches[s];
      const std::vector<OuterPoint> points =
        forms.outer_points(f, outer_rules[f], first, own, level.trace_constants[piece]);
      combine_rows(scaled, size, own.values, own.fluxes,
                   [&](const Index p)
                   {
                     return std::pair(points[p].weight * points[p].stiffness / 2,
                                      -points[p].weight * points[p].flux_share);
                   });
      add_transposed_product(sum, own.values, scaled);
      if (degree == mesh.degree)
        add_holds(stretches[s], points);
    }
    Block block = stiffness.leading(size, size);
    add_symmetrized(block, sum);
    level.form.diagonal.set(piece, block);
    std::copy_n(block[0], size, level.form.holds[piece]);
  }

  void PieceForms::PieceSetUp::add_holds(const Stretch &stretch,
                                         const std::vector<OuterPoint> &points)
  {
    const SurfaceRule &rule = outer_rules[stretch.face];
    const double least_distance =
      std::min(FormThresholds::around_centroid,
               basis->plain_volume() / (4 * mesh.outer_faces[stretch.face].rule.area()));
    double of_fixed = 0, grounding = 0;
    for (Index p = 0; p < length(points); ++p)
    {
      const OuterPoint &point = points[p];
      const double hold = point.weight * point.stiffness;
      of_fixed += point.flux_share * hold;
      add_padded(forms.outflows[stretch.face], hold, stretch.table.values[p], n);
      add_padded(forms.outflows[stretch.face], -point.weight * point.flux_share,
                 stretch.table.fluxes[p], n);

      const Position &area = rule.areas[stretch.first + p];
      const double distance =
        std::abs(dot(moved(rule.points[stretch.first + p], -1, basis->centroid()), area)) /
        norm(area);
      const double conductance =
        stretch.table.conductivities[p] / std::max(distance, least_distance);
      grounding += point.flux_share > 0 ? point.weight * conductance
                                        : hold / (1 + point.stiffness / conductance);
    }
    forms.dirichlet_holds[piece] += of_fixed;
    forms.groundings[piece] += grounding;
  }
} // namespace SchwarzMG::internal
