#include "discretization/pieces/piece_forms.h"

#include "kernels/dense/lapack.h"
#include <numeric>
#include <utility>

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

      /// What is left of a mouth's resistance is then about as small as the round-off it brings.
      static constexpr double firmest_mouth = 1e6;

      /// In half widths. A face that wraps around a solid passes by the centroid.
      static constexpr double around_centroid = 0.25;
    };

    /// Adds a block and its transpose.
    void add_symmetrized(Block &sum, const Block &half)
    {
      for (Index i = 0; i < sum.n_rows(); ++i)
        for (Index j = 0; j < sum.n_columns(); ++j)
          sum[i][j] += half[i][j] + half[j][i];
    }

    /// Sets row p of `result` to a(p) times that of `first`, plus b(p) times that of `second`.
    template <typename Factors>
    void combine_rows(Block &result, const Index n_columns, const Block &first, const Block &second,
                      const Factors &factors)
    {
      result.reinit(first.n_rows(), n_columns);
      vectorized(
        [&]
        {
          for (Index p = 0; p < first.n_rows(); ++p)
          {
            const std::pair<double, double> both = factors(p);
            double *row = result[p];
            const double *x = first[p], *y = second[p];
#pragma omp simd
            for (Index j = 0; j < n_columns; ++j)
              row[j] = both.first * x[j] + both.second * y[j];
          }
        });
    }

    /// The least extent of a face in 3D: its area over the length that its spread gives it.
    double width_of(const SurfaceRule &rule, const double area)
    {
      Position mean = {};
      double square = 0;
      for (Index p = 0; p < rule.size(); ++p)
      {
        const Position step = moved(rule.points[p], -1, rule.points[0]);
        const double share = norm(rule.areas[p]) / area;
        mean = moved(mean, share, step);
        square += share * dot(step, step);
      }
      return area / std::sqrt(std::max(12 * (square - dot(mean, mean)), area));
    }

    std::array<double, 2> mouth_factors(const PieceMesh &mesh, const InnerFace &face,
                                        const std::vector<double> &trace_constants)
    {
      const double area = area_of(face.rule),
                   width = mesh.dim == 2 ? area : width_of(face.rule, area);
      std::array<double, 2> slopes = {}, cross_sections, factors;
      for (int side = 0; side < 2; ++side)
      {
        const PieceBasis &basis = mesh.pieces[face.pieces[side]].basis;
        for (const Position &element : face.rule.areas)
          slopes[side] += basis.slope_along(element) / area;
        cross_sections[side] = basis.plain_volume() * slopes[side];
      }
      for (int side = 0; side < 2; ++side)
      {
        // The other piece must be narrow and end here. Beside a seam, a narrow one may be part of a
        // wide space.
        const double narrowing = mesh.is_seam(face)
                                   ? HUGE_VAL
                                   : std::min(cross_sections[side] / cross_sections[1 - side],
                                              1 / (width * slopes[1 - side]));
        const double wanted = 1 / (width * slopes[side] * trace_constants[face.pieces[side]]);
        factors[side] = std::clamp(std::min(wanted, narrowing), 1., FormThresholds::firmest_mouth);
      }
      return factors;
    }

    /// Without the constant, which has no gradient.
    Block without_constant(const Block &matrix, const Index n_active)
    {
      Block result(n_active - 1, n_active - 1);
      for (Index i = 1; i < n_active; ++i)
        std::copy(matrix[i] + 1, matrix[i] + n_active, result[i - 1]);
      return result;
    }
  } // namespace

  PieceForms::PieceForms(const Space &space, const std::array<const double *, 3> &nu,
                         const double *reaction)
    : space(space), medium(space, nu)
  {
    const PieceMesh &mesh = space.pieces();
    const Index cost_of_block = 10 * mesh.n_modes() * mesh.n_modes();
    for (Index degree = space.reference.element.degree; levels.count(1) == 0;
         degree = (degree + 1) / 2)
      levels[std::min<Index>(degree, mesh.degree)].trace_constants.resize(mesh.pieces.size());

    space.communicator().collectively(
      [&]
      {
        std::vector<std::vector<std::pair<Index, int>>> inner_faces(mesh.pieces.size());
        for (Index f = 0; f < length(mesh.inner_faces); ++f)
          for (int side = 0; side < 2; ++side)
            inner_faces[mesh.inner_faces[f].pieces[side]].emplace_back(f, side);

        for (auto &[degree, level] : levels)
          level.diagonal.resize(mesh.n_own);
        reaction_masses.resize(reaction != nullptr ? mesh.n_own : 0);
        const std::vector<Index3> cells = mesh.own_cells();
        std::vector<double> cancellations(mesh.n_own + 1, 1);
        run_tasks(length(cells), cost_of_block,
                  [&](const Index c)
                  {
                    const PieceMesh::Cell &cell = *mesh.find(cells[c]);
                    std::vector<PointRule> rules;
                    for (Index piece = cell.first_piece;
                         piece < cell.first_piece + cell.cut.n_pieces(); ++piece)
                    {
                      if ((reaction != nullptr || !medium.is_uniform(piece)) && rules.empty())
                        rules = mesh.volume_rules(cells[c]);
                      cancellations[piece] =
                        set_up_piece(piece, rules, reaction, inner_faces[piece]);
                    }
                  });
        cancellation = *std::max_element(cancellations.begin(), cancellations.end());
      });

    for (auto &[degree, level] : levels)
      mesh.halo.import(level.trace_constants.data(), 1);
    const std::vector<double> &trace_constants = levels.rbegin()->second.trace_constants;
    for (const InnerFace &face : mesh.inner_faces)
      mouths.push_back(mouth_factors(mesh, face, trace_constants));
    ties = PieceTies(*this, trace_constants);
    clusters = PieceClusters(mesh, ties.is_tie);

    space.communicator().collectively(
      [&]
      {
        for (auto &[degree, level] : levels)
          level.form.links = {length(mesh.inner_faces), mesh.n_modes(degree), mesh.n_modes(degree)};
        mesh.for_each_inner_face(cost_of_block, [this](const Index face) { add_inner_face(face); });
        for (auto &[degree, level] : levels)
        {
          level.form.inner_rows.reinit(mesh.n_own, mesh.n_modes(degree));
          level.form.holds.reinit(mesh.n_own, mesh.n_modes(degree));
          for (Index piece = 0; piece < mesh.n_own; ++piece)
            std::copy_n(level.diagonal[piece][0], mesh.n_modes(degree),
                        level.form.inner_rows[piece]);
        }

        dirichlet_holds.resize(mesh.n_own);
        groundings.resize(mesh.n_own);
        for (auto &[degree, level] : levels)
          level.form.diagonal = {mesh.n_own, mesh.n_modes(degree), mesh.n_modes(degree)};
        run_tasks(mesh.n_own, cost_of_block,
                  [&](const Index piece)
                  {
                    for (Index face = outer_faces_of(piece).begin, end = outer_faces_of(piece).end;
                         face < end; ++face)
                      if (space.boundary().parts[space.boundary().piece_parts()[face]].type !=
                          WallType::neumann)
                        add_outer_face(face);
                    for (auto &[degree, level] : levels)
                      level.form.diagonal.set(piece, std::exchange(level.diagonal[piece], {}));
                  });
      });
  }

  Range PieceForms::outer_faces_of(const Index piece) const
  {
    const std::vector<OuterFace> &faces = space.pieces().outer_faces;
    const auto start_of = [&](const Index first)
    {
      return std::partition_point(faces.begin(), faces.end(),
                                  [first](const OuterFace &face) { return face.piece < first; }) -
             faces.begin();
    };
    return {start_of(piece), start_of(piece + 1)};
  }

  double PieceForms::set_up_piece(const Index piece, const std::vector<PointRule> &rules_of_cell,
                                  const double *reaction,
                                  const std::vector<std::pair<Index, int>> &inner_faces)
  {
    const PieceMesh &mesh = space.pieces();
    const Index n = mesh.n_modes();
    FaceTable table;
    Block stiffness(n, n), flux_squares(n, n);
    add_volume_terms(piece, rules_of_cell, reaction, stiffness);

    const auto add_fluxes = [&](const SurfaceRule &rule, const std::optional<Index> outer_face)
    {
      for_each_stretch(rule.size(),
                       [&](const Index first, const Index count)
                       {
                         medium.tabulate_fluxes(piece, rule, first, count, table);
                         const std::vector<OuterPoint> points =
                           outer_face ? outer_points(*outer_face, first, table, 1)
                                      : std::vector<OuterPoint>();
                         add_squares(flux_squares, table.fluxes,
                                     [&](const Index p) {
                                       return (outer_face ? points[p].flux_share : 1) *
                                              table.weights[p] / table.conductances[p];
                                     });
                       });
    };
    for (const auto &[face, side] : inner_faces)
      add_fluxes(mesh.inner_faces[face].seen_from(side), std::nullopt);
    for (Index outer = outer_faces_of(piece).begin, end = outer_faces_of(piece).end; outer < end;
         ++outer)
      if (space.boundary().parts[space.boundary().piece_parts()[outer]].type != WallType::neumann)
        add_fluxes(mesh.outer_faces[outer].rule, outer);
    flux_squares.mirror();
    const double own_cancellation = set_trace_constants(piece, stiffness, flux_squares);

    // A mode that a piece lacks is held at 0.
    for (Index i = mesh.pieces[piece].basis.n_active(); i < n; ++i)
      stiffness[i][i] = usual_stiffness(piece);
    for (auto &[degree, level] : levels)
      level.diagonal[piece] = stiffness.leading(mesh.n_modes(degree), mesh.n_modes(degree));
    return own_cancellation;
  }

  double PieceForms::usual_stiffness(const Index piece) const
  {
    const Position c = medium.mean_conductivity(piece);
    return std::ldexp(c[0] + c[1] + c[2], space.dim) * space.axes[0].penalty(1) *
           space.pieces().weight(space.pieces().pieces[piece].cell, {});
  }

  void PieceForms::add_volume_terms(const Index piece, const std::vector<PointRule> &rules_of_cell,
                                    const double *reaction, Block &stiffness)
  {
    const PieceMesh &mesh = space.pieces();
    const PieceBasis &basis = mesh.pieces[piece].basis;
    const Index n = basis.size();
    const bool is_uniform = medium.is_uniform(piece);

    // The derivative of a mode is a sum of modes, so a constant ν needs no quadrature at all.
    std::vector<Block> masses(is_uniform ? 0 : space.dim, Block(n, n));
    if (reaction != nullptr || !is_uniform)
    {
      std::vector<double> shape;
      if (reaction != nullptr)
      {
        shape = basis.to_modes(reaction + piece * n);
        shape.resize(Block::padded(n));
        reaction_masses[piece].reinit(n, n);
      }
      const PointRule &rule =
        rules_of_cell[piece - mesh.find(mesh.pieces[piece].cell)->first_piece];
      const double jacobian = space.piece_mass(piece) / basis.volume();
      Block values, scaled;
      for_each_stretch(
        rule.size(),
        [&](const Index first, const Index count)
        {
          basis.tabulate(&rule.points[first], nullptr, count, values);
          const std::vector<Position> c = medium.conductivities(piece, values);
          for (Index d = 0; d < length(masses); ++d)
            add_squares(masses[d], scaled = values,
                        [&](const Index p) { return rule.weights[first + p] * c[p][d]; });
          if (reaction == nullptr)
            return;
          std::vector<double> lambda(count);
          values.vmult_add(lambda.data(), shape.data());
          add_squares(reaction_masses[piece], values,
                      [&](const Index p)
                      { return jacobian * rule.weights[first + p] * std::max(lambda[p], 0.); });
        });
      if (reaction != nullptr)
        reaction_masses[piece].mirror();
    }

    for (int d = 0; d < space.dim; ++d)
    {
      Block derivative = basis.derivative(d);
      if (is_uniform)
        add_squares(stiffness, derivative,
                    [factor = basis.volume() * medium.mean_conductivity(piece)[d]](Index)
                    { return factor; });
      else
      {
        masses[d].mirror();
        add_transposed_product(stiffness, derivative, masses[d] * derivative);
      }
    }
    stiffness.mirror();
  }

  double PieceForms::set_trace_constants(const Index piece, const Block &stiffness,
                                         const Block &flux_squares)
  {
    // The factor is triangular, so the problem of a lower degree is a leading block.
    const Index n_active = space.pieces().pieces[piece].basis.n_active();
    const Block factor =
      inverse_factor(without_constant(stiffness, n_active), FormThresholds::stiffness_shift);
    double largest = 1;
    for (Index i = 0; i < factor.n_rows(); ++i)
      largest = std::max(largest, stiffness[i + 1][i + 1] *
                                    std::inner_product(factor[i], factor[i + 1], factor[i], 0.));
    Block ratios(n_active - 1, n_active - 1);
    add_transposed_product(ratios, factor, without_constant(flux_squares, n_active) * factor);

    for (auto &[degree, level] : levels)
    {
      const Index size = std::min(space.pieces().n_modes(degree), n_active) - 1;
      level.trace_constants[piece] = std::max(eigenvalue_bound(ratios.leading(size, size)),
                                              FormThresholds::least_trace_constant);
    }
    const double finest = levels.rbegin()->second.trace_constants[piece];
    for (auto &[degree, level] : levels)
      level.trace_constants[piece] *=
        std::pow(finest / level.trace_constants[piece], FormThresholds::theta);
    return largest;
  }

  template <typename Visitor>
  void PieceForms::tabulate_inner_face(const InnerFace &face, const Visitor &visit) const
  {
    const std::array<SurfaceRule, 2> rules = {face.seen_from(0), face.seen_from(1)};
    std::array<FaceTable, 2> tables;
    for_each_stretch(face.rule.size(),
                     [&](const Index first, const Index count)
                     {
                       for (int side = 0; side < 2; ++side)
                         medium.tabulate(face.pieces[side], rules[side], first, count,
                                         tables[side]);
                       visit(first, tables);
                     });
  }

  std::vector<InnerPoint> PieceForms::inner_points(const Index f,
                                                   const std::array<FaceTable, 2> &tables,
                                                   const Level &level) const
  {
    const InnerFace &face = space.pieces().inner_faces[f];
    std::vector<InnerPoint> points(tables[0].weights.size());
    for (Index p = 0; p < length(points); ++p)
    {
      const auto firmness = [&](const int side)
      {
        return level.trace_constants[face.pieces[side]] * tables[side].conductances[p] *
               mouths[f][side];
      };
      const double first = firmness(0), second = firmness(1);
      const double scale = ties.easings[f] / (first + second);
      points[p] = {space.mesh.penalty_factor * first * second * scale,
                   {second * scale, first * scale}};
    }
    return points;
  }

  void PieceForms::for_each_inner_stretch(const Index f, const StretchVisitor &visit) const
  {
    const InnerFace &face = space.pieces().inner_faces[f];
    tabulate_inner_face(face,
                        [&](const Index first, const std::array<FaceTable, 2> &tables) {
                          visit(first, inner_points(f, tables, levels.rbegin()->second), tables);
                        });
  }

  double PieceForms::load_unit(const Index piece, const Position &area) const
  {
    const Position half = space.pieces().half_widths(space.pieces().pieces[piece].cell);
    const double scale = space.units.depth / (space.units.matrix() * norm(area));
    return norm({area[0] * (scale * half[1] * half[2]), area[1] * (scale * half[0] * half[2]),
                 area[2] * (scale * half[0] * half[1])});
  }

  void PieceForms::add_inner_face(const Index f)
  {
    const PieceMesh &mesh = space.pieces();
    const InnerFace &face = mesh.inner_faces[f];
    std::map<Index, Block> links;
    for (const auto &[degree, level] : levels)
      links[degree].reinit(mesh.n_modes(degree), mesh.n_modes(degree));

    // With the jump j and the mean flux q of a function, the form is j·h + h·j for h = μ j / 2 - q.
    std::array<Block, 2> halves;
    Block product;
    tabulate_inner_face(face,
                        [&](Index, const std::array<FaceTable, 2> &tables)
                        {
                          for (auto &[degree, level] : levels)
                          {
                            const Index n = mesh.n_modes(degree);
                            const std::vector<InnerPoint> points = inner_points(f, tables, level);
                            for (int side = 0; side < 2; ++side)
                            {
                              const double sign = 1 - 2 * side;
                              combine_rows(
                                halves[side], n, tables[side].values, tables[side].fluxes,
                                [&](const Index p)
                                {
                                  const double weight = tables[side].weights[p];
                                  return std::pair(weight * points[p].penalty / 2,
                                                   -sign * weight * points[p].shares[side]);
                                });
                              if (face.pieces[side] >= mesh.n_own)
                                continue;
                              product.reinit(n, n);
                              add_transposed_product(product, tables[side].values, halves[side]);
                              add_symmetrized(level.diagonal[face.pieces[side]], product);
                            }

                            product.reinit(n, n);
                            add_transposed_product(product, tables[0].values, halves[1]);
                            add_transposed_product(product, halves[0], tables[1].values);
                            links[degree].add(-1, product);
                          }
                        });

    // On a periodic axis of one cell a piece may be its own neighbour.
    for (auto &[degree, level] : levels)
      if (face.pieces[0] == face.pieces[1])
        add_symmetrized(level.diagonal[face.pieces[0]], links[degree]);
      else
        level.form.links.set(f, links[degree]);
  }

  std::vector<OuterPoint> PieceForms::outer_points(const Index f, const Index first,
                                                   const FaceTable &table,
                                                   const double trace_constant) const
  {
    const OuterFace &face = space.pieces().outer_faces[f];
    const WallType type = space.boundary().parts[space.boundary().piece_parts()[f]].type;

    const std::vector<double> &alpha = space.mesh.piece_robin[f];

    std::vector<OuterPoint> points(table.weights.size());
    for (Index p = 0; p < length(points); ++p)
    {

      const double weight = table.weights[p], nu = table.conductivities[p];
      const double mu = space.mesh.penalty_factor * trace_constant / 2 * table.conductances[p] / nu;
      const double unit =
        type == WallType::dirichlet ? 1 : load_unit(face.piece, face.rule.areas[first + p]);
      const BoundaryTerms terms =
        boundary_terms(type, unit * alpha[alpha.size() == 1 ? 0 : first + p], nu, 2, mu, mu);
      points[p] = {weight, FaceForm(terms.matrix, mu).stiffness, terms.matrix.nu > 0 ? 1. : 0.,
                   unit * terms.value_load, unit * terms.slope_load / nu};
    }
    return points;
  }

  void PieceForms::add_outer_face(const Index f)
  {
    const PieceMesh &mesh = space.pieces();
    const OuterFace &face = mesh.outer_faces[f];
    const PieceBasis &basis = mesh.pieces[face.piece].basis;

    const double least_distance =
      std::min(FormThresholds::around_centroid, basis.plain_volume() / (4 * area_of(face.rule)));

    FaceTable table;
    Block half, product;
    std::vector<OuterPoint> points; // At the end, those of the finest level.
    for_each_stretch(face.rule.size(),
                     [&](const Index first, const Index count)
                     {
                       medium.tabulate(face.piece, face.rule, first, count, table);
                       for (auto &[degree, level] : levels)
                       {
                         const Index n = mesh.n_modes(degree);
                         points = outer_points(f, first, table, level.trace_constants[face.piece]);
                         combine_rows(half, n, table.values, table.fluxes,
                                      [&](const Index p)
                                      {
                                        return std::pair(points[p].weight * points[p].stiffness / 2,
                                                         -points[p].weight * points[p].flux_share);
                                      });
                         product.reinit(n, n);
                         add_transposed_product(product, table.values, half);
                         add_symmetrized(level.diagonal[face.piece], product);
                         for (Index p = 0; p < count; ++p)
                           for (Index i = 0; i < n; ++i)
                             level.form.holds[face.piece][i] +=
                               points[p].weight * (points[p].stiffness * table.values[p][i] -
                                                   points[p].flux_share * table.fluxes[p][i]);
                       }

                       for (Index p = 0; p < count; ++p)
                       {
                         const OuterPoint &point = points[p];
                         const double hold = point.weight * point.stiffness;
                         dirichlet_holds[face.piece] += point.flux_share * hold;

                         const double distance =
                           std::abs(dot(moved(face.rule.points[first + p], -1, basis.centroid()),
                                        face.rule.areas[first + p])) /
                           norm(face.rule.areas[first + p]);
                         const double resistance =
                           std::max(distance, least_distance) / table.conductivities[p];
                         groundings[face.piece] += point.flux_share > 0
                                                     ? point.weight / resistance
                                                     : hold / (1 + point.stiffness * resistance);
                       }
                     });
  }

  void PieceForms::for_each_point(const Index f, const PointVisitor &visit) const
  {
    const OuterFace &face = space.pieces().outer_faces[f];
    FaceTable table;
    for_each_stretch(face.rule.size(),
                     [&](const Index first, const Index count)
                     {
                       medium.tabulate(face.piece, face.rule, first, count, table);
                       const std::vector<OuterPoint> points = outer_points(
                         f, first, table, levels.rbegin()->second.trace_constants[face.piece]);
                       for (Index p = 0; p < count; ++p)
                         visit(first + p, points[p], table.values[p], table.fluxes[p]);
                     });
  }
} // namespace SchwarzMG::internal
