#include "bindings/c/handle.h"
#include "base/text.h"

namespace SchwarzMG::internal::c
{
  namespace
  {
    const schwarzmg_solver::Room *room_of(const schwarzmg_solver &solver, const InputArray &array)
    {
      const auto found = solver.pieces.find(array.data);
      return found == solver.pieces.end() || array.shape != solver.solver.shape() ? nullptr
                                                                                  : &found->second;
    }
  } // namespace

  Index n_piece_values(const schwarzmg_solver &solver)
  {
    return static_cast<Index>(solver.solver.size()) - product(solver.solver.shape());
  }

  ScalarField with_pieces(const schwarzmg_solver &solver, ScalarField field)
  {
    auto *array = std::get_if<InputArray>(&field.form);
    if (const schwarzmg_solver::Room *room = array == nullptr ? nullptr : room_of(solver, *array))
    {
      array->pieces = room->values;
      array->n_piece_values = room->size;
      field.holds = room->is_before_move ? ScalarField::Holds::before_move : field.holds;
    }
    return field;
  }

  Diffusivity with_pieces(const schwarzmg_solver &solver, Diffusivity nu)
  {
    nu.scalar = with_pieces(solver, nu.scalar);
    for (std::optional<ScalarField> &along : nu.directional)
      if (along)
        along = with_pieces(solver, *along);
    return nu;
  }

  void note_move(schwarzmg_solver &solver)
  {
    for (auto &[start, room] : solver.pieces)
      room.is_before_move = true;
  }

  void note_solve(schwarzmg_solver &solver)
  {
    for (auto entry = solver.pieces.begin(); entry != solver.pieces.end();)
      entry = entry->second.is_before_move ? solver.pieces.erase(entry) : std::next(entry);
  }

  OutputArray agreed_array(const schwarzmg_solver *solver, const schwarzmg_array *array,
                           const std::string &name)
  {
    return agreed(solver,
                  [&]
                  {
                    OutputArray result = array_of(array, name);
                    const schwarzmg_solver::Room *room = room_of(*solver, result);
                    if (room != nullptr && !room->is_before_move)
                    {
                      result.pieces = room->values;
                      result.n_piece_values = room->size;
                    }
                    else if (n_piece_values(*solver) > 0)
                      throw InvalidInput("The array " + name +
                                         (room == nullptr
                                            ? " has no values on the pieces of cut cells. Give it "
                                              "room for them with schwarzmg_attach_pieces()."
                                            : " has the pieces from before a move. Give it room "
                                              "for the new ones with schwarzmg_carry_over()."));
                    return result;
                  });
  }

  double agreed_entry(const schwarzmg_solver *solver, const std::map<std::string, double> &by_name,
                      const char *name, const std::string &what)
  {
    return agreed(solver,
                  [&]
                  {
                    const auto found = by_name.find(&required(name, "name"));
                    if (found == by_name.end())
                      throw InvalidInput("No " + what + " has the name \"" + name +
                                         "\". Names are like \"X lower\" and \"Solid 1\".");
                    return found->second;
                  });
  }

  ArrayLoads agreed_loads(const schwarzmg_solver *solver, const schwarzmg_data *data)
  {
    const auto per_material = [&](const schwarzmg_field *fields, auto &list)
    {
      for (Index m = 0, count = fields == nullptr ? 0 : length(solver->solver.material_volumes());
           m < count; ++m)
        list.emplace_back(with_pieces(*solver, field_of(fields[m])));
    };
    return agreed(solver,
                  [&]
                  {
                    ArrayLoads all =
                      loads_of(required(data, "data").loads, solver->n_solids, solver->n_patches);
                    all.source = with_pieces(*solver, all.source);
                    per_material(data->sources, all.material_sources);
                    per_material(data->jumps, all.jumps);
                    per_material(data->surface_sources, all.surface_sources);
                    for (int d = 0; d < 3; ++d) // The solver refuses a z that it does not have.
                      if (const schwarzmg_field &field = data->vector_source[d];
                          d < solver->dimension || field.data != nullptr || field.value != 0)
                        all.vector_source.push_back(with_pieces(*solver, field_of(field)));
                    std::copy_n(data->mean_gradient, 3, all.mean_gradient.begin());
                    return all;
                  });
  }

  schwarzmg_data agreed_data(const schwarzmg_solver *solver, const schwarzmg_loads *loads)
  {
    schwarzmg_data data = {};
    data.loads = agreed_target(solver, loads, "loads");
    return data;
  }

  int agreed_direction(const schwarzmg_solver *solver, const int direction)
  {
    return agreed(solver,
                  [&] { return in_range(direction, 0, solver->dimension - 1, "The direction"); });
  }
} // namespace SchwarzMG::internal::c
