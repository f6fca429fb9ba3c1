#include "studies/projection.h"

#include "base/text.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  void check_components(const BrickMesh &mesh, const std::size_t count, const std::string &name)
  {
    mesh.communicator().collectively(
      [&]
      {
        if (static_cast<int>(count) != mesh.grid.dim)
          throw InvalidInput(text(name, " has ", count, count == 1 ? " component" : " components",
                                  ", but the box has ", mesh.grid.dim, " directions."),
                             Argument::velocity);
      });
  }

  Report Projection::run(SolverCore &core, const Vectors &vectors, const Loads &loads)
  {
    const Stopwatch stopwatch;
    if (!loads.vector_source.is_zero())
      throw InvalidInput("In a projection the velocity is the vector source. Add the two, and pass "
                         "the sum as the velocity.",
                         Argument::vector_source);
    const BrickMesh &mesh = core.mesh();
    mesh.communicator().collectively(
      [&]
      {
        for (Field<double> *field : {&work, &pressure})
          if (field->size() != mesh.layout.size)
            *field = Field<double>(mesh.layout.size);
      });
    const ComponentReader velocity = [&](const int d, const double factor, Field<double> &field)
    { vectors.velocity[d](factor, field); };

    BrickVector load(work);
    const KeptData data = core.assemble_right_hand_side(load.writer(), loads, velocity);
    Report report = core.solve(
      [&](const Field<double> &field, const double factor)
      {
        assign_scaled(pressure, factor, field);
        vectors.pressure(field, factor);
      },
      load.reader(), vectors.guess, data);
    if (report.converged())
      core.fine().gradient().write_flux(
        velocity, pressure, loads, work,
        [&](const int d, const Field<double> &field, const double factor)
        { vectors.result[d](field, factor); });
    report.seconds = stopwatch.seconds();
    return report;
  }
} // namespace SchwarzMG::internal
