#include "discretization/shapes/shape_sampling.h"

#include "discretization/shapes/cell_fits.h"
#include "discretization/shapes/periodic_shapes.h"
#include "discretization/shapes/shape_walk.h"
#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using Remainders = std::vector<ShapeWalk::Remainder>;

    std::vector<const ImplicitShape *> shapes_in(const std::vector<CellSelection> &selections)
    {
      std::vector<const ImplicitShape *> shapes;
      shapes.reserve(selections.size());
      for (const CellSelection &selection : selections)
        shapes.push_back(selection.shape ? &*selection.shape : nullptr);
      return shapes;
    }

    std::vector<CellSelection> wrapped_selections(std::vector<CellSelection> selections,
                                                  const Grid &grid)
    {
      for (CellSelection &selection : selections)
        if (selection.shape)
          selection.shape = with_periodic_images(*std::move(selection.shape), grid);
      return selections;
    }

    /// With a body that has the whole cell, unless its `number` is 0.
    Remainders with_whole_body(Remainders bodies, const Index number)
    {
      if (number == 0)
        return bodies;
      auto place = std::find_if(bodies.begin(), bodies.end(),
                                [number](const ShapeWalk::Remainder &body)
                                { return body.shape + 1 >= number; });
      if (place == bodies.end() || place->shape + 1 != number)
        place = bodies.insert(place, {number - 1, {}});
      place->logic = Logic::constant(true);
      return bodies;
    }

    /// Whether a logic holds at a corner, the middle of an edge or a face, or the centre of a cell.
    bool is_ever_true(const Logic &logic, const CellShape &shape)
    {
      bool result = false;
      for_each_index({3, 3, 3},
                     [&](const Index3 &i)
                     {
                       const Signs signs = shape.signs_at({i[0] - 1., i[1] - 1., i[2] - 1.});
                       result = result || logic.holds([&](const Index f) { return signs[f]; });
                     });
      return result;
    }
  } // namespace

  void screen_shapes(const Grid &grid, const IndexBox &cells,
                     const std::vector<CellSelection> &given,
                     const std::function<void(const Index3 &, Cover)> &visit)
  {
    const std::vector<CellSelection> selections = wrapped_selections(given, grid);
    ShapeWalk(grid, cells, shapes_in(selections), {})
      .for_each_cell(
        [&](Index, const Index3 &cell, const Remainders &bodies)
        {
          const auto is_whole = [](const ShapeWalk::Remainder &body)
          { return body.logic.value().has_value(); };
          visit(cell, std::any_of(bodies.begin(), bodies.end(), is_whole) ? Cover::whole
                                                                          : Cover::doubtful);
        });
  }

  void sample_shapes(const Grid &grid, const Element &element,
                     const std::vector<CellSelection> &given, const Placing placing, Bodies &bodies)
  {
    const std::vector<CellSelection> selections = wrapped_selections(given, grid);
    const std::vector<double> nodes = ReferenceCell(element).rule.points;
    struct Findings
    {
      std::vector<bool> is_seen;
      std::vector<Flaw> flaws = {};
      CellShapes shapes = {};
      std::map<Index, Bodies::Cover> covers = {};
    };
    const std::vector<const ImplicitShape *> shapes = shapes_in(selections);
    const ShapeWalk walk(grid, bodies.partition.own_cells(), shapes, nodes);
    std::vector<Findings> findings(walk.n_slabs(), {std::vector<bool>(selections.size())});
    const auto visit = [&](const Index slab, const Index3 &cell, const Remainders &near)
    {
      Findings &found = findings[slab];
      CellShape shape;
      std::vector<CellShape::Part> &parts =
        bodies.kind == BodyKind::solid ? shape.solids : shape.materials;
      bool is_covered = false;
      for (Remainders rest = with_whole_body(near, *bodies.cells[cell]); !rest.empty();
           rest.pop_back())
      {
        auto &[s, logic] = rest.back();
        const auto number = static_cast<int>(s + 1);
        if (is_covered)
        {
          found.is_seen[s] = true;
          found.covers[s] = {parts.back().number, cell};
          continue;
        }
        if (!logic.value())
        {
          CellFits fits(grid, bodies.partition.on_whole_axes(cell), nodes, placing);
          logic =
            fits.add(*shapes[s], std::move(logic),
                     bodies.kind == BodyKind::solid ? Films::thickened : Films::refused, shape);
          if (fits.is_rough)
            found.flaws.push_back({Flaw::Kind::rough, {bodies.kind, number}, cell});
        }
        if (!logic.value().value_or(true))
          continue;
        found.is_seen[s] = found.is_seen[s] || is_ever_true(logic, shape);
        is_covered = logic.value().has_value();
        parts.push_back({number, std::move(logic)});
      }
      if (shape.n_surfaces() == 0)
        *bodies.cells[cell] = static_cast<BodyNumber>(parts.empty() ? 0 : parts[0].number);
      else
        found.shapes.emplace(cell, std::move(shape));
    };
    walk.for_each_cell(visit);
    for (Findings &found : findings)
    {
      for (Index s = 0; s < length(selections); ++s)
        bodies.list[s].is_seen = bodies.list[s].is_seen || found.is_seen[s];
      for (const auto &[body, cover] : found.covers)
        bodies.list[body].cover = cover;
      bodies.flaws.insert(bodies.flaws.end(), found.flaws.begin(), found.flaws.end());
      bodies.shapes.merge(found.shapes);
    }
  }
} // namespace SchwarzMG::internal
