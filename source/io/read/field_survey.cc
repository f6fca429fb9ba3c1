#include "io/read/field_survey.h"

#include "base/text.h"
#include "discretization/domain/bodies.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// A sine on 50 voxels a wave stays below this jump, and no two phases of a scan do.
    constexpr double marked_jump = 0.2;

    /// How the entries of one axis lie in the mesh.
    struct AxisOverlay
    {
      AxisOverlay() = default;

      AxisOverlay(const FieldAxis &axis, const Index n_entries, const Grid &grid, const int d,
                  const Index degree)
        : cells(n_entries), jump_cell(n_entries, -1)
      {
        const std::vector<double> ends =
          grid.points(d, {0, grid.n_cells()[d]}, {-1., 1.}, Inset::data);
        const FieldAxis::Stencil last = axis.stencil(ends.back());
        used = {axis.stencil(ends.front()).first, last.first + length(last.weights)};

        const double slack = grid.round_off(d);
        const std::vector<double> &x = axis.positions();
        for (Index i = used.begin; i < used.end; ++i)
        {
          const auto [from, to] = axis.reach(i);
          cells[i] = {grid.cell_at(d, from + slack), grid.cell_at(d, to - slack) + 1};
          if (i + 1 == used.end || !axis.is_table())
            continue;
          // Cell data jump at an edge, and point data change between two points.
          const double start = axis.kind() == FieldAxis::Kind::cells ? x[i + 1] : x[i];
          const double middle = (start + x[i + 1]) / 2;
          const Index cell = grid.cell_at(d, middle);
          const bool is_on_face =
            x[i + 1] - grid.edges[d][cell] <= slack || grid.edges[d][cell + 1] - start <= slack;
          if (!is_on_face && (x[i + 1] - start) * (degree + 1) < grid.width(d, cell))
          {
            jump_cell[i] = cell;
            hides_detail = true;
          }
        }
      }

      Range used = {0, 1};                 ///< The entries that count in the box.
      std::vector<Range> cells = {{0, 1}}; ///< Those that each entry counts in.

      /// The cell in which a jump to the next entry falls between the nodes, or -1.
      std::vector<Index> jump_cell = {-1};
      bool hides_detail = false;
    };

    class Surveyor
    {
    public:
      Surveyor(const FieldFile &field, const Contrast contrast, const Grid &grid,
               const Element &element, const std::vector<SolidShape> &solids)
        : field(field), file(field.file().array()), contrast(contrast), grid(grid), solids(solids)
      {
        for (int d = 0; d < grid.dim; ++d)
        {
          axes[d] = AxisOverlay(field.axis(d), file.shape()[d], grid, d, element.degree);
          seeks_jumps = seeks_jumps || (contrast != Contrast::ignored && axes[d].hides_detail);
        }
      }

      void visit_share(const int part, const int n_parts)
      {
        if (part == 0)
          field.file().blame([this] { file.check_sum(); });
        IndexBox box = {axes[0].used, axes[1].used, axes[2].used};
        Range &slowest = box[grid.dim - 1];
        const Range own = share(slowest.size(), n_parts, part);
        slowest = {slowest.begin + own.begin, slowest.begin + own.end};
        if (own.size() > 0 && (seeks_jumps || file.may_have_gaps()))
          visit(box);
      }

      double largest = 0;
      double worst = 0; ///< The greatest jump, which is not yet divided by `largest`.

      std::string describe_worst() const
      {
        return text(
          field.name(), " is finer than the mesh, which skips or cuts its voxels: the entries ",
          index_text(file.stored_index(pair[0])), " and ", index_text(file.stored_index(pair[1])),
          " near the point ", place_of(pair[1]), " jump from ", pair_values[0], " to ",
          pair_values[1], " inside a cell. So ",
          contrast == Contrast::any ? "shapes become a coarser staircase, and " : "",
          "u may be far off. Use Cells = from file, or a multiple of its ", file.shape()[0], ", ",
          file.shape()[1], grid.dim == 3 ? text(", ", file.shape()[2]) : "", " entries.");
      }

    private:
      IndexBox cells_under(const IndexBox &box) const
      {
        IndexBox cells;
        for (int d = 0; d < 3; ++d)
          cells[d] = {axes[d].cells[box[d].begin].begin, axes[d].cells[box[d].end - 1].end};
        return cells;
      }

      std::string place_of(const Index3 &entry) const
      {
        Position point = {};
        for (int d = 0; d < grid.dim; ++d)
        {
          const auto [from, to] = field.axis(d).reach(entry[d]);
          point[d] = (from + to) / 2;
        }
        return point_text(point, grid.dim);
      }

      void visit(const IndexBox &box)
      {
        if (volume_of(box) > 1 &&
            std::max(volume_of(box), volume_of(cells_under(box))) > most_values_at_once)
        {
          for (const IndexBox &half : halves(box))
            visit(half);
          return;
        }

        IndexBox wider = box;
        for (int d = 0; d < 3; ++d)
          wider[d].end += seeks_jumps && axes[d].jump_cell[box[d].end - 1] >= 0 ? 1 : 0;
        field.file().blame([&] { file.read(wider, values); });
        if (!seeks_jumps && std::none_of(values.begin(), values.end(),
                                         [](const double x) { return std::isnan(x); }))
          return;
        part_cells = cells_under(box);
        is_solid.clear();
        const Index3 size = size_of(wider);
        for_each_index(size_of(box),
                       [&](const Index3 &i)
                       {
                         look_at({box[0].begin + i[0], box[1].begin + i[1], box[2].begin + i[2]},
                                 &values[flatten(i, size)], dense_strides(size));
                       });
      }

      void look_at(const Index3 &entry, const double *value, const Index3 &strides)
      {
        const auto cells = [&] {
          return IndexBox{axes[0].cells[entry[0]], axes[1].cells[entry[1]],
                          axes[2].cells[entry[2]]};
        };
        if (std::isnan(*value) && has_open_cell(cells()))
          throw InvalidInput(text(
            field.name(), " has no value at the entry ", index_text(file.stored_index(entry)),
            ", near the point ", place_of(entry),
            ": it is NaN, a fill value or outside the valid range. Fill the gaps, or cover them "
            "with a solid."));
        if (std::abs(*value) > largest &&
            (contrast != Contrast::over_largest || has_open_cell(cells())))
          largest = std::abs(*value);

        for (int d = 0; d < grid.dim && seeks_jumps; ++d)
          if (const Index cell = axes[d].jump_cell[entry[d]]; cell >= 0)
          {
            const double other = value[strides[d]];
            const double difference = std::abs(other - *value);
            const double jump = contrast == Contrast::over_largest || !(difference > 0) ? difference
                                : contrast == Contrast::any
                                  ? 1
                                  : difference / std::max(std::abs(*value), std::abs(other));
            if (!(jump > worst))
              continue;
            IndexBox cut = cells();
            cut[d] = {cell, cell + 1};
            if (contrast != Contrast::any && !has_open_cell(cut))
              continue;
            worst = jump;
            pair = {entry, with(entry, d, entry[d] + 1)};
            pair_values = {*value, other};
          }
      }

      bool has_open_cell(const IndexBox &cells)
      {
        if (is_solid.empty())
          is_solid = solid_cells(grid, part_cells, solids);
        bool result = false;
        for_each_index(size_of(cells),
                       [&](Index3 cell)
                       {
                         for (int d = 0; d < 3; ++d)
                           cell[d] += cells[d].begin - part_cells[d].begin;
                         result = result || !is_solid[flatten(cell, size_of(part_cells))];
                       });
        return result;
      }

      const FieldFile &field;
      const ArrayFile &file;
      const Contrast contrast;
      const Grid &grid;
      const std::vector<SolidShape> &solids;
      std::array<AxisOverlay, 3> axes;
      bool seeks_jumps = false;

      // Of the part that is being visited. The solids are found once they are asked for.
      std::vector<double> values;
      IndexBox part_cells;
      std::vector<bool> is_solid;

      std::array<Index3, 2> pair = {};
      std::array<double, 2> pair_values = {};
    };
  } // namespace

  std::optional<std::string> survey(const FieldFile &field, const Contrast contrast,
                                    const Grid &grid, const Element &element,
                                    const std::vector<SolidShape> &solids,
                                    const Communicator &communicator)
  {
    Surveyor surveyor(field, contrast, grid, element, solids);
    communicator.collectively([&]
                              { surveyor.visit_share(communicator.rank(), communicator.size()); });
    const double worst = communicator.max(surveyor.worst);
    const double scale =
      contrast == Contrast::over_largest ? communicator.max(surveyor.largest) : 1;
    if (worst <= marked_jump * scale)
      return std::nullopt;
    const bool is_here = surveyor.worst == worst;
    const auto finder =
      static_cast<int>(communicator.min(is_here ? communicator.rank() : communicator.size()));
    return communicator.broadcast(is_here ? surveyor.describe_worst() : "", finder);
  }
} // namespace SchwarzMG::internal
