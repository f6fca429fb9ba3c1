#include "arrays/array_fields.h"

#include "arrays/given_primitives.h"

#include "base/text.h"
#include "cut/pieces/piece_mesh.h"
#include "discretization/space/basis.h"

#include <schwarzmg/base/exceptions.h>

#include <set>
#include <utility>

namespace SchwarzMG::internal
{
  ArrayFields::ArrayFields(const Grid &grid, const Element &element,
                           const Communicator &communicator, const std::optional<Brick> &brick)
    : frame{grid, ReferenceCell(element).rule.points, brick}, communicator(communicator)
  {
  }

  bool ArrayFields::covers_box(const ScalarField &field) const
  {
    if (field.shape)
    {
      for (std::vector<const Shape *> pending = {field.shape.get()}; !pending.empty();)
      {
        const Shape &part = *pending.back();
        pending.pop_back();
        if (!covers_box(part.level_set()))
          return false;
        for (const auto &operand : part.operands())
          pending.push_back(operand.get());
      }
      return true;
    }
    const auto *array = std::get_if<InputArray>(&field.form);
    if (array == nullptr)
      return true;
    const ArrayFunction function(*array, field.holds, "", frame);
    return function.fits(Reading::cells_of_box) || function.fits(Reading::nodes_of_box);
  }

  bool ArrayFields::find_mixed_forms()
  {
    if (communicator.size() == 1)
      return false;
    std::string outline;
    std::vector<double> forms;
    for (const Entry &entry : entries)
    {
      outline += entry.name + entry.kind.keyword;
      forms.insert(forms.end(), {entry.constant ? 0.
                                 : entry.array  ? 1.
                                                : 2.,
                                 entry.constant.value_or(0)});
    }
    communicator.require_alike(
      {static_cast<double>(std::hash<std::string>()(outline))},
      "their solids, patches, materials or level sets, or in which of those have a field");
    const std::vector<bool> alike = communicator.are_alike(forms);
    for (Index i = 0; i < length(entries); ++i)
      is_mixed.push_back(!alike[2 * i] || !alike[2 * i + 1]);
    return std::count(is_mixed.begin(), is_mixed.end(), true) > 0;
  }

  std::vector<std::string> ArrayFields::settle(const BrickMesh *mesh)
  {
    const std::vector<Entry> given = std::exchange(entries, {});
    std::vector<std::string> warnings = settle_readings(given);
    for (const Entry &entry : given)
      if (mesh != nullptr && entry.kind.fills_volume())
        ArrayFunction::continue_into_solids(*mesh, entry.array.get(), entry.kind.admissible);
    return warnings;
  }

  std::vector<std::string> ArrayFields::settle_readings(const std::vector<Entry> &given) const
  {
    std::vector<std::string> warnings;
    if (communicator.size() == 1)
      return warnings;
    const bool is_idle = product(frame.brick->n_cells) == 0;
    std::vector<double> misfits;
    for (const Entry &entry : given)
      for (const Reading reading : all_readings)
        misfits.push_back(is_idle || (entry.array && entry.array->fits(reading)) ? 0 : 1);
    communicator.max(misfits.data(), length(misfits));

    for (Index a = 0; a < length(given); ++a)
    {
      const auto fits_all = [&](const Reading reading)
      { return misfits[a * length(all_readings) + static_cast<Index>(reading)] == 0; };
      const auto first = std::find_if(all_readings.begin(), all_readings.end(), fits_all);
      if (first == all_readings.end())
        continue; // The ranks pass different forms, and each reads its own by its shape.
      Reading reading = *first;
      if (fits_all(Reading::nodes_of_brick) && fits_all(Reading::cells_of_box))
      {
        // An array of the whole box is the same on all ranks.
        const double own = is_idle ? 0 : given[a].array->fingerprint();
        const double largest = communicator.max(own);
        if (largest > 0)
        {
          const bool is_shared = communicator.min(is_idle ? largest : own) == largest;
          reading = is_shared ? Reading::cells_of_box : Reading::nodes_of_brick;
          warnings.push_back(
            text(given[a].name,
                 " has a shape that fits both the cells of the box and the nodes of each rank's "
                 "brick. It ",
                 is_shared ? "is the same on all ranks, so it was read per cell"
                           : "differs between the ranks, so it was read per node",
                 ". Say which is meant: PerCell or PerNode in Python, else per_cell or per_node."));
        }
      }
      if (!is_idle)
        given[a].array->settle(reading);
    }
    return warnings;
  }

  Sampler ArrayFields::sampler(const ScalarField &field, const std::string &name,
                               const FieldEntry &kind)
  {
    if (field.shape)
      throw InvalidInput(name + " cannot be a Shape, which serves solids, materials and patches. "
                                "Give a function or an array.",
                         kind.argument);
    const Index number = length(entries);
    const Sampler result =
      plain_sampler(field, entries.emplace_back(Entry{kind, name})).about(kind.argument);
    entries.back().constant = result.constant();
    return number < length(is_mixed) && is_mixed[number] ? result.as_nodal() : result;
  }

  Sampler ArrayFields::plain_sampler(const ScalarField &field, Entry &entry) const
  {
    const Grid &grid = frame.grid;
    const std::string &name = entry.name;
    const Admissible admissible = entry.kind.admissible;
    if (const auto *number = std::get_if<double>(&field.form))
      return {*number, name, grid.dim, admissible};
    if (const auto *array = std::get_if<InputArray>(&field.form))
    {
      const bool is_earlier = field.holds == ScalarField::Holds::before_move;
      Sampler nodal(entry.array = std::make_shared<ArrayFunction>(
                      *array, is_earlier ? ScalarField::Holds::per_node : field.holds, name, frame),
                    grid.dim, admissible);
      if (array->pieces == nullptr)
        return nodal;
      const std::shared_ptr<const PieceMesh> &mesh = is_earlier ? earlier_pieces : pieces;
      if (const Index wanted = mesh ? mesh->n_own * mesh->n_modes() : 0;
          is_earlier && array->n_piece_values != wanted)
        throw InvalidInput(text(name, " carries ", array->n_piece_values,
                                " values on pieces of cut cells, but the latest solve had ", wanted,
                                ". Carry it over before each solve."));
      return nodal.with_piece_values(std::make_shared<const Sampler::OnPieces>(
        Sampler::OnPieces{{array->pieces, array->pieces + array->n_piece_values}, mesh}));
    }
    if (const auto *of_grid = std::get_if<ScalarField::OfGrid>(&field.form))
      return Sampler(*of_grid, name, grid.dim, admissible).with_points(field.of_points);
    const auto point_by_point =
      [function = std::get<ScalarField::OfPoint>(field.form)](const Coordinates &x, double *values)
    {
      for_each_index(shape_of(x), [&](const Index3 &i)
                     { *values++ = function(x[0][i[0]], x[1][i[1]], x[2][i[2]]); });
    };
    return Sampler(point_by_point, name, grid.dim, admissible).with_points(field.of_points);
  }

  ImplicitShape ArrayFields::shape(const Shape &given, const std::string &name,
                                   const Argument argument)
  {
    ImplicitShape result{name, {}, {}};
    result.logic = add_level_sets(given, argument, result);
    return result;
  }

  Logic ArrayFields::add_level_sets(const Shape &given, const Argument argument,
                                    ImplicitShape &result)
  {
    // A loop that adds one part after the other makes a chain of first operands, which may be too
    // long for the stack.
    std::vector<const Shape *> chain = {&given};
    while (!chain.back()->operands().empty())
      chain.push_back(chain.back()->operands()[0].get());
    Logic logic = chain.back()->operation() == Shape::Operation::primitive
                    ? add_primitive(chain.back()->primitive(), dim(), argument, result)
                    : add_level_set(chain.back()->level_set(), argument, result);
    for (auto link = chain.rbegin() + 1; link != chain.rend(); ++link)
      if (const Shape::Operation operation = (*link)->operation();
          operation == Shape::Operation::complement)
        logic = !std::move(logic);
      else if (const Logic second = add_level_sets(*(*link)->operands()[1], argument, result);
               operation == Shape::Operation::join)
        logic = std::move(logic) | second;
      else
        logic = std::move(logic) & second;
    return logic;
  }

  Logic ArrayFields::add_level_set(ScalarField level_set, const Argument argument,
                                   ImplicitShape &result)
  {
    if (level_set.shape)
      return add_level_sets(*level_set.shape, argument, result);
    if (level_set.holds == ScalarField::Holds::per_cell)
      throw InvalidInput(result.name +
                           " has a level set per cell, which has no surface. Give it per node.",
                         argument);
    level_set.holds = ScalarField::Holds::per_node;
    result.level_sets.emplace_back(
      sampler(level_set, result.name, place_entry(argument, "level_set")));
    return Logic::negative(length(result.level_sets) - 1);
  }

  Cuts cuts_from_bricks(const Grid &grid, const Brick &brick, const Communicator &communicator)
  {
    std::vector<double> own(brick.first_cell.begin(), brick.first_cell.end());
    own.insert(own.end(), brick.n_cells.begin(), brick.n_cells.end());
    const std::vector<double> all = communicator.gather(own);

    Cuts cuts;
    Index3 parts;
    for (int d = 0; d < 3; ++d)
    {
      std::set<Index> cells = {grid.n_cells()[d]};
      for (Index rank = 0; rank < communicator.size(); ++rank)
        cells.insert(static_cast<Index>(all[6 * rank + d]));
      cuts.cells[d].assign(cells.begin(), cells.end());
      parts[d] = length(cells) - 1;
    }
    cuts.ranks.assign(communicator.size(), -1);
    for (int rank = 0; rank < communicator.size(); ++rank)
    {
      Index3 part;
      bool is_whole = product(parts) == communicator.size();
      for (int d = 0; d < 3; ++d)
      {
        const std::vector<Index> &cells = cuts.cells[d];
        part[d] = std::find(cells.begin(), cells.end(), all[6 * rank + d]) - cells.begin();
        is_whole = is_whole && part[d] < parts[d] &&
                   cells[part[d] + 1] - cells[part[d]] == all[6 * rank + 3 + d];
      }
      if (!is_whole || cuts.ranks[flatten(part, parts)] >= 0)
        throw InvalidInput(text("The brick of rank ", rank,
                                " does not fit. The bricks must fill the box once, as a tensor "
                                "product of one partition per axis."));
      cuts.ranks[flatten(part, parts)] = rank;
    }
    return cuts;
  }
} // namespace SchwarzMG::internal
