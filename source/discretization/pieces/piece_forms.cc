#include "discretization/pieces/piece_forms.h"

#include "discretization/pieces/piece_set_up.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// What is left of a mouth's resistance is then about as small as the round-off it brings.
    constexpr double firmest_mouth = 1e6;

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
      const SurfaceRule rule = face.rule.sketch();
      const double area = area_of(rule), width = mesh.dim == 2 ? area : width_of(rule, area);
      std::array<double, 2> slopes = {}, cross_sections, factors;
      for (int side = 0; side < 2; ++side)
      {
        const PieceBasis &basis = mesh.pieces[face.pieces[side]].basis;
        for (const Position &element : rule.areas)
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
        factors[side] = std::clamp(std::min(wanted, narrowing), 1., firmest_mouth);
      }
      return factors;
    }

  } // namespace

  PieceForms::PieceForms(const Space &space, const std::array<const double *, 3> &nu,
                         const double *reaction)
    : space(space), medium(space, nu),
      traces(space.communicator().agreed([&] { return FaceTraces(space.pieces(), medium); }))
  {
    const PieceMesh &mesh = space.pieces();
    const Index cost_of_block = 10 * mesh.n_modes() * mesh.n_modes(),
                n_faces = length(mesh.inner_faces);
    for (Index degree = space.reference.element.degree; levels.count(1) == 0;
         degree = (degree + 1) / 2)
      levels[std::min<Index>(degree, mesh.degree)];

    space.communicator().collectively(
      [&]
      {
        sides.resize(mesh.pieces.size());
        Index n_links = 0;
        for (Index f = 0; f < n_faces; ++f)
        {
          link_numbers.push_back(mesh.inner_faces[f].d ? -1 : n_links++);
          for (int side = 0; side < 2; ++side)
            sides[mesh.inner_faces[f].pieces[side]].push_back({f, side});
        }
        for (auto &[degree, level] : levels)
        {
          const Index n = mesh.n_modes(degree);
          traces.add_level(static_cast<int>(degree));
          level = {std::vector<double>(mesh.pieces.size()),
                   {{mesh.n_own, n},
                    std::vector<TraceWeights>(n_faces),
                    {n_links, n, n},
                    {mesh.n_own, n},
                    {mesh.n_own, n}}};
        }
        reaction_masses.resize(reaction != nullptr ? mesh.n_own : 0);
        outflows.reinit(length(mesh.outer_faces), mesh.n_modes());
        dirichlet_holds.resize(mesh.n_own);
        groundings.resize(mesh.n_own);

        const std::vector<Index3> cells = mesh.own_cells();
        std::vector<double> cancellations(mesh.n_own + 1, 1);
        const PerThread<PieceSetUp> set_ups;
        run_tasks(length(cells), cost_of_block,
                  [&](const Index c)
                  { set_ups.own(*this, reaction).run(cells[c], cancellations); });
        cancellation = *std::max_element(cancellations.begin(), cancellations.end());
        mouths.resize(n_faces);
      });

    for (auto &[degree, level] : levels)
      mesh.halo.import(level.trace_constants.data(), 1);
    const std::vector<double> &trace_constants = levels.rbegin()->second.trace_constants;
    constexpr Index cost_of_sketch = 500;
    for_each_in_parallel(n_faces, cost_of_sketch,
                         [&](const Index f) {
                           mouths[f] = mouth_factors(mesh, mesh.inner_faces[f], trace_constants);
                         });
    ties = PieceTies(*this, trace_constants);
    clusters = PieceClusters(mesh, ties.is_tie);

    space.communicator().collectively(
      [&] {
        mesh.for_each_inner_face(cost_of_block, [this](const Index face) { add_inner_face(face); });
      });
  }

  double PieceForms::usual_stiffness(const Index piece) const
  {
    const Position c = medium.mean_conductivity(piece);
    return std::ldexp(c[0] + c[1] + c[2], space.dim) * space.axes[0].penalty(1) *
           space.pieces().weight(space.pieces().pieces[piece].cell, {});
  }

  template <typename Visitor>
  void PieceForms::tabulate_inner_face(const InnerFace &face, const Visitor &visit) const
  {
    std::array<SurfaceRule, 2> rules = {face.rule.full()};
    rules[1] = face.d ? face.seen_from(1) : rules[0];
    std::array<FaceTable, 2> tables;
    for_each_stretch(face.rule.size(),
                     [&](const Index first, const Index count)
                     {
                       medium.tabulate(face, rules, first, count, tables);
                       visit(first, tables);
                     });
  }

  InnerPoint PieceForms::inner_point(const Index f, const std::array<double, 2> &conductances,
                                     const Level &level) const
  {
    const auto firmness = [&](const int side)
    {
      return level.trace_constants[space.pieces().inner_faces[f].pieces[side]] *
             conductances[side] * mouths[f][side];
    };
    const double first = firmness(0), second = firmness(1);
    const double scale = ties.easings[f] / (first + second);
    return {space.mesh.penalty_factor * first * second * scale, {second * scale, first * scale}};
  }

  std::vector<InnerPoint> PieceForms::inner_points(const Index f,
                                                   const std::array<FaceTable, 2> &tables,
                                                   const Level &level) const
  {
    std::vector<InnerPoint> points(tables[0].weights.size());
    for (Index p = 0; p < length(points); ++p)
      points[p] = inner_point(f, {tables[0].conductances[p], tables[1].conductances[p]}, level);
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
    if (!space.pieces().inner_faces[f].d)
      return add_face_in_cell(f);
    const auto &[area, conductances, matrices] = traces[f];
    for (auto &[degree, level] : levels)
    {
      const auto [penalty, shares] = inner_point(f, conductances, level);
      level.form.weights[f] = {
        area * penalty, {area * shares[0] * conductances[0], area * shares[1] * conductances[1]}};
    }
  }

  void PieceForms::add_face_in_cell(const Index f)
  {
    const PieceMesh &mesh = space.pieces();
    const InnerFace &face = mesh.inner_faces[f];
    std::map<Index, std::array<Block, 3>> sums; // For each piece, and their link.
    for (const auto &[degree, level] : levels)
      sums[degree].fill({mesh.n_modes(degree), mesh.n_modes(degree)});

    // With the jump j and the mean flux q of a function, the form is j·h + h·j for h = μ j / 2 - q.
    std::array<Block, 2> halves;
    const auto add_stretch = [&](Index, const std::array<FaceTable, 2> &tables)
    {
      for (const auto &[degree, level] : levels)
      {
        const std::vector<InnerPoint> points = inner_points(f, tables, level);
        std::array<Block, 3> &own = sums[degree];
        for (int side = 0; side < 2; ++side)
        {
          combine_rows(halves[side], mesh.n_modes(degree), tables[side].values, tables[side].fluxes,
                       [&](const Index p)
                       {
                         const double weight = tables[side].weights[p];
                         return std::pair(weight * points[p].penalty / 2,
                                          (2 * side - 1) * weight * points[p].shares[side]);
                       });
          add_transposed_product(own[side], tables[side].values, halves[side]);
        }
        add_transposed_product(own[2], tables[0].values, halves[1]);
        add_transposed_product(own[2], halves[0], tables[1].values);
      }
    };
    tabulate_inner_face(face, add_stretch);

    for (auto &[degree, level] : levels)
    {
      const std::array<Block, 3> &own = sums[degree];
      const Index n = mesh.n_modes(degree);
      for (int side = 0; side < 2; ++side)
      {
        const Index piece = face.pieces[side];
        Block diagonal = level.form.diagonal.get(piece);
        add_symmetrized(diagonal, own[side]);
        level.form.diagonal.set(piece, diagonal);
        for (Index i = 0; i < n; ++i)
          level.form.inner_rows[piece][i] += own[side][0][i] + own[side][i][0];
      }
      Block link(n, n);
      link.add(-1, own[2]);
      level.form.links.set(link_numbers[f], link);
    }
  }

  std::vector<OuterPoint> PieceForms::outer_points(const Index f, const SurfaceRule &rule,
                                                   const Index first, const FaceTable &table,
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
        type == WallType::dirichlet ? 1 : load_unit(face.piece, rule.areas[first + p]);
      const BoundaryTerms terms =
        boundary_terms(type, unit * alpha[alpha.size() == 1 ? 0 : first + p], nu, 2, mu, mu);
      points[p] = {weight, FaceForm(terms.matrix, mu).stiffness, terms.matrix.nu > 0 ? 1. : 0.,
                   unit * terms.value_load, unit * terms.slope_load / nu};
    }
    return points;
  }

  void PieceForms::for_each_point(const Index f, const PointVisitor &visit) const
  {
    const OuterFace &face = space.pieces().outer_faces[f];
    const SurfaceRule rule = face.rule.full();
    FaceTable table;
    for_each_stretch(rule.size(),
                     [&](const Index first, const Index count)
                     {
                       medium.tabulate(face.piece, rule, first, count, table);
                       const std::vector<OuterPoint> points =
                         outer_points(f, rule, first, table,
                                      levels.rbegin()->second.trace_constants[face.piece]);
                       for (Index p = 0; p < count; ++p)
                         visit(first + p, points[p], table.values[p], table.fluxes[p]);
                     });
  }
} // namespace SchwarzMG::internal
