#include "discretization/pieces/piece_medium.h"

namespace SchwarzMG::internal
{
  PieceMedium::PieceMedium(const Space &space, const std::array<const double *, 3> &nu)
    : space(space)
  {
    // Between the nodes, ln ν may leave their range by this share of it. More is an oscillation.
    constexpr double overshoot = 0.5;

    const PieceMesh &mesh = space.pieces();
    const Index n = mesh.n_modes();
    for (int d = 0; d < space.dim; ++d)
    {
      if (const auto first = std::find(nu.begin(), nu.end(), nu[d]) - nu.begin();
          first < d || nu[d] == nullptr)
      {
        field_of[d] = field_of[first];
        continue;
      }
      std::vector<double> logs(mesh.pieces.size() * n);
      std::transform(nu[d], nu[d] + mesh.n_own * n, logs.begin(),
                     [](const double value) { return std::log(value); });
      mesh.halo.import(logs.data(), n);

      field_of[d] = length(fields);
      std::vector<Logarithm> &field = fields.emplace_back();
      for (Index piece = 0; piece < length(mesh.pieces); ++piece)
      {
        const auto [low, high] = std::minmax_element(&logs[piece * n], &logs[piece * n] + n);
        const double margin = overshoot * (*high - *low);
        field.push_back({{*low}, {*low - margin, *high + margin}});
        if (margin == 0)
          continue;
        field.back().modes = mesh.pieces[piece].basis.to_modes(&logs[piece * n]);
        field.back().modes.resize(Block::padded(n));
      }
    }
    for (Index piece = 0; piece < length(mesh.pieces); ++piece)
      means.push_back(find_mean_conductivity(piece));
  }

  bool PieceMedium::is_uniform(const Index piece) const
  {
    return std::all_of(fields.begin(), fields.end(),
                       [piece](const std::vector<Logarithm> &field)
                       { return field[piece].modes.size() == 1; });
  }

  Position PieceMedium::find_mean_conductivity(const Index piece) const
  {
    const Position half = space.half_widths(piece);
    Position result = {};
    for (int d = 0; d < space.dim; ++d)
      result[d] = half[0] * half[1] * half[2] / (half[d] * half[d]) *
                  (field_of[d] ? std::exp(fields[*field_of[d]][piece].modes[0]) : 1);
    return result;
  }

  double PieceMedium::mean_conductance(const Index piece, const int d) const
  {
    Position normal = {};
    normal[d] = 1;
    return means[piece][d] * space.pieces().pieces[piece].basis.slope_along(normal);
  }

  std::vector<Position> PieceMedium::conductivities(const Index piece, const Block &values) const
  {
    std::vector<Position> result(values.n_rows(), mean_conductivity(piece));
    for (Index field = 0; field < length(fields); ++field)
    {
      const auto &[modes, limits] = fields[field][piece];
      if (modes.size() == 1)
        continue;
      std::vector<double> logs(result.size());
      values.vmult_add(logs.data(), modes.data());
      for (Index p = 0; p < length(logs); ++p)
      {
        const double ratio = std::exp(std::clamp(logs[p], limits.lower, limits.upper) - modes[0]);
        for (int d = 0; d < space.dim; ++d)
          result[p][d] *= field_of[d] == field ? ratio : 1;
      }
    }
    return result;
  }

  double PieceMedium::strength(const Index piece, const SurfaceRule &rule) const
  {
    const Piece &own = space.pieces().pieces[piece];
    const Position nu = mean_conductivity(piece);
    double sum = 0;
    for (const Position &area : rule.areas)
      sum += dot(nu, {area[0] * area[0], area[1] * area[1], area[2] * area[2]}) / dot(area, area) *
             own.basis.slope_along(area);
    return sum * own.basis.volume() / own.basis.plain_volume();
  }

  void PieceMedium::tabulate(const Index piece, const SurfaceRule &rule, const Index first,
                             const Index count, FaceTable &table) const
  {
    tabulate_fluxes(piece, rule, first, count, table);
    if (is_uniform(piece))
      space.pieces().pieces[piece].basis.tabulate(&rule.points[first], nullptr, count,
                                                  table.values);
  }

  void PieceMedium::tabulate(const InnerFace &face, const std::array<SurfaceRule, 2> &rules,
                             const Index first, const Index count,
                             std::array<FaceTable, 2> &tables) const
  {
    for (int side = 0; side < 2; ++side)
      tabulate(face.pieces[side], rules[side], first, count, tables[side]);
    if (!face.d || is_uniform(face))
      return;
    const double ratio =
      mean_conductance(face.pieces[1], *face.d) / mean_conductance(face.pieces[0], *face.d);
    for (Index p = 0; p < count; ++p)
    {
      double &own = tables[0].conductances[p], &other = tables[1].conductances[p];
      own = std::sqrt(own) * std::sqrt(other / ratio);
      other = ratio * own;
    }
  }

  void PieceMedium::tabulate_fluxes(const Index piece, const SurfaceRule &rule, const Index first,
                                    const Index count, FaceTable &table) const
  {
    const PieceBasis &basis = space.pieces().pieces[piece].basis;
    std::vector<Position> directions(count, mean_conductivity(piece));
    if (!is_uniform(piece))
    {
      basis.tabulate(&rule.points[first], nullptr, count, table.values);
      directions = conductivities(piece, table.values);
    }
    table.weights.resize(count);
    table.conductivities.resize(count);
    table.conductances.resize(count);
    for (Index p = 0; p < count; ++p)
    {
      const double area = norm(rule.areas[first + p]);
      table.weights[p] = area;
      const Position normal = moved({}, 1 / area, rule.areas[first + p]);
      for (int d = 0; d < 3; ++d)
        directions[p][d] *= normal[d];
      table.conductivities[p] = dot(directions[p], normal);
      table.conductances[p] = table.conductivities[p] * basis.slope_along(normal);
    }
    for (Index p = 0; p < count && space.mesh.grid.is_radial(0); ++p)
      table.weights[p] *=
        space.pieces().weight(space.pieces().pieces[piece].cell, rule.points[first + p]);
    basis.tabulate(&rule.points[first], directions.data(), count, table.fluxes);
  }
} // namespace SchwarzMG::internal
