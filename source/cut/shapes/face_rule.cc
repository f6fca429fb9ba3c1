#include "cut/shapes/face_rule.h"

namespace SchwarzMG::internal
{
  Closure Closure::of_face(const int d, const double at, const double normal, const double area)
  {
    Closure result = {{}, at * normal * area};
    result.normal[d] = normal * area;
    return result;
  }

  void FaceRule::add(const Position &point, const Position &area)
  {
    given.points.push_back(point);
    given.areas.push_back(area);
    ++n_points;
    its_area += norm(area);
    its_closure.add(1, {area, dot(point, area)});
  }

  void FaceRule::append(const Chart &chart, const double sign, const Trapezoid *trapezoids,
                        const Index count)
  {
    if (const Patch *last = patches.empty() ? nullptr : &patches.back();
        last == nullptr || last->sign != sign || last->chart.origin != chart.origin ||
        last->chart.normal != chart.normal || last->chart.curvature != chart.curvature)
      patches.push_back({chart, sign, {}});
    std::vector<Trapezoid> &list = patches.back().trapezoids;
    list.insert(list.end(), trapezoids, trapezoids + count);
    for (Index i = 0; i < count; ++i)
      n_points += trapezoids[i].size();
  }

  void FaceRule::add(const Chart &chart, const Trapezoid *trapezoids, const Index count,
                     const double area, const Closure &closure)
  {
    append(chart, 1, trapezoids, count);
    its_area += area;
    its_closure.add(1, closure);
  }

  void FaceRule::add(const Chart &chart, const std::vector<Trapezoid> &trapezoids)
  {
    double area = 0;
    for (const Trapezoid &trapezoid : trapezoids)
      area += trapezoid.area();
    area /= dot(chart.tangents[0], chart.scales) * dot(chart.tangents[1], chart.scales);
    add(chart, trapezoids.data(), length(trapezoids), area,
        {moved({}, area, chart.normal), area * dot(chart.normal, chart.to_cell(chart.origin))});
  }

  void FaceRule::add(const FaceRule &other)
  {
    given.append(other.given, {0, other.given.size()}, 1);
    n_points += other.given.size();
    for (const auto &[chart, sign, trapezoids] : other.patches)
      append(chart, sign, trapezoids.data(), length(trapezoids));
    its_area += other.its_area;
    its_closure.add(1, other.its_closure);
  }

  void FaceRule::reverse()
  {
    for (Position &area : given.areas)
      area = moved({}, -1, area);
    for (Patch &patch : patches)
      patch.sign = -patch.sign;
    its_closure = {moved({}, -1, its_closure.normal), -its_closure.moment};
  }

  void FaceRule::place(const int d, const double at, const double normal)
  {
    for (Index p = 0; p < given.size(); ++p)
    {
      given.points[p][d] = at;
      given.areas[p][d] = std::copysign(given.areas[p][d], normal);
    }
    for (Patch &patch : patches)
    {
      patch.chart.origin[d] = at * patch.chart.scales[d];
      patch.sign = normal;
    }
    its_closure = Closure::of_face(d, at, normal, its_area);
  }

  SurfaceRule FaceRule::with_points(const std::optional<int> per_direction) const
  {
    if (patches.empty())
      return given;
    Index size = per_direction ? given.size() : n_points;
    for (const Patch &patch : patches)
      size += per_direction.value_or(0) * per_direction.value_or(0) * length(patch.trapezoids);
    SurfaceRule rule;
    rule.points.reserve(size);
    rule.areas.reserve(size);
    rule.append(given, {0, given.size()}, 1);
    for (const auto &[chart, sign, trapezoids] : patches)
      for (const Trapezoid &trapezoid : trapezoids)
        trapezoid.add_points(chart, sign, rule, per_direction);
    return rule;
  }

  double area_of(const SurfaceRule &rule)
  {
    double area = 0;
    for (const Position &element : rule.areas)
      area += norm(element);
    return area;
  }
} // namespace SchwarzMG::internal
