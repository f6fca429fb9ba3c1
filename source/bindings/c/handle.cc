#include "bindings/c/handle.h"

#include "arrays/translation.h"
#include "base/strings.h"

using namespace SchwarzMG;
using namespace SchwarzMG::internal;
using namespace SchwarzMG::internal::c;

double *schwarzmg_solver::room(double *pointer, const std::ptrdiff_t count,
                               const std::string &name) const
{
  return ranks->agreed([&] { return count == 0 ? pointer : &required(pointer, name); });
}

OutputArray schwarzmg_solver::array(const schwarzmg_array *given, const std::string &name) const
{
  return ranks->agreed(
    [&]
    {
      const OutputArray result = arguments.array(given, name);
      if ((result.pieces == nullptr ? 0 : result.n_piece_values) < n_piece_values())
        throw InvalidInput("The array " + name +
                           " lacks values on the pieces of cut cells. Give it room for them with "
                           "schwarzmg_attach_pieces().");
      return result;
    });
}

ArrayLoads schwarzmg_solver::loads(const schwarzmg_loads *given) const
{
  return ranks->agreed([&] { return arguments.loads(required(given, "loads")); });
}

int schwarzmg_solver::direction(const int given) const
{
  return ranks->agreed([&]
                       { return in_range(given, 0, arguments.dimension - 1, "The direction"); });
}

double schwarzmg_solver::entry(const std::map<std::string, double> &by_name, const char *name,
                               const std::string &what) const
{
  return ranks->agreed(
    [&]
    {
      const auto found = by_name.find(&required(name, "name"));
      if (found == by_name.end())
        throw InvalidInput("No " + what + " has the name \"" + name +
                           "\". Names are like \"X lower\" and \"Solid 1\".");
      return found->second;
    });
}

std::ptrdiff_t schwarzmg_solver::n_piece_values() const
{
  return static_cast<Index>(solver.size()) - product(solver.shape());
}

void schwarzmg_solver::note_materials(const std::vector<Material> &list)
{
  has_material_shapes =
    std::any_of(list.begin(), list.end(),
                [](const Material &material) { return material.where.shape != nullptr; });
  arguments.materials = names_of(list);
}

void schwarzmg_solver::solving(schwarzmg_report *report, const std::function<void()> &task) const
{
  const auto pass_on = [&]
  {
    const Report &from = solver.last_report();
    if (report != nullptr)
      *report = {from.residuals.front(),
                 from.residuals.back(),
                 from.error_estimate,
                 from.source_shift,
                 from.seconds,
                 static_cast<int>(from.n_iterations()),
                 static_cast<int>(from.warnings.size())};
    last_error() = join(from.warnings, "\n");
  };
  try
  {
    task();
  }
  catch (const SolveFailed &)
  {
    pass_on();
    throw;
  }
  pass_on();
}

std::string &c::last_error()
{
  thread_local std::string message;
  return message;
}

schwarzmg_status c::guarded(const std::function<void()> &task) noexcept
{
  const auto fail = [](const char *message, const schwarzmg_status status)
  {
    try
    {
      last_error() = message;
    }
    catch (const std::bad_alloc &)
    {
      last_error().clear();
    }
    return status;
  };
  try
  {
    const DefaultArithmetic arithmetic;
    task();
    return SCHWARZMG_SUCCESS;
  }
  catch (const SolveFailed &error)
  {
    return fail(error.what(), SCHWARZMG_NO_CONVERGENCE);
  }
  catch (const InvalidInput &error)
  {
    return fail(error.what(), SCHWARZMG_INVALID_INPUT);
  }
  catch (const std::exception &error)
  {
    return fail(error.what(), SCHWARZMG_OUT_OF_RESOURCES);
  }
  catch (...)
  {
    return fail("A library below SchwarzMG has failed.", SCHWARZMG_OUT_OF_RESOURCES);
  }
}
