#include "studies/session.h"

#include "base/scramble.h"
#include "base/text.h"
#include "kernels/simd/vector_operations.h"
#include "postprocess/integrals.h"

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

  auto Session::signature_of(const Field<double> &field, const double factor) const -> Signature
  {
    // The data enter b at these entries: one node per face on the boundary or on a periodic wall,
    // and the mean of each piece.
    const BrickMesh &mesh = core.mesh();
    const Index3 &n = mesh.layout.nodes_per_cell;
    Signature sums = {};
    const auto add = [&](const Index i)
    {
      sums[0] += random_number(1, i) * factor * field[i];
      sums[1] += std::abs(factor * field[i]);
    };
    for (Index piece = 0; piece < mesh.domain.pieces().n_own; ++piece)
      add(mesh.piece_offset(piece));
    for (const Sheet &sheet : mesh.boundary.sheets())
    {
      const Index3 middle =
        with({n[0] / 2, n[1] / 2, n[2] / 2}, sheet.d, sheet.side * (n[sheet.d] - 1));
      for (const Index3 &cell : sheet.cells)
        add(mesh.layout.cell_offset(cell) + mesh.layout.offset(middle) - mesh.layout.offset({}));
    }
    for (int d = 0; d < mesh.grid.dim && !mesh.partition.is_idle(); ++d)
      if (mesh.grid.periodic[d] && mesh.partition.cells(d).begin == 0)
        for_each_index(with(mesh.layout.n_cells, d, 1),
                       [&](const Index3 &cell)
                       {
                         if (mesh.domain.is_whole(cell))
                           add(mesh.layout.cell_offset(cell));
                       });
    return sums;
  }

  bool Session::is_recorded(const Record &record, const Signature &signature) const
  {
    // The way to the caller and back rounds the units, and the modes of the pieces.
    constexpr double round_off = 1e-11;
    Signature sums = {std::abs(signature[0] - record.signature[0]), signature[1]};
    core.mesh().communicator().sum(sums.data(), length(sums));
    return record.revision == core.diffusivity_revision() && sums[0] <= round_off * sums[1];
  }

  auto Session::data_of(const Record &record, const Signature &signature) const
    -> std::optional<Data>
  {
    return !had_data ? Data() : is_recorded(record, signature) ? record.data : std::nullopt;
  }

  Writer Session::noting(const Writer &writer, Record &record) const
  {
    return [&](const Field<double> &field, const double factor)
    {
      record = {signature_of(field, factor), core.diffusivity_revision()};
      writer(field, factor);
    };
  }

  Reader Session::noting(const Reader &reader, std::optional<Signature> &signature) const
  {
    return [&](const double factor, Field<double> &field)
    {
      reader(factor, field);
      if (!signature)
        signature = signature_of(field, 1 / factor);
    };
  }

  auto Session::assemble(const Writer &b, const Loads &loads, const ComponentReader &velocity)
    -> Data
  {
    Data data = core.assemble_right_hand_side(b, loads, velocity);
    had_data = had_data || velocity || loads.has_boundary_data() || data.singular;
    had_mean_gradient = had_mean_gradient || loads.mean_gradient != Position{};
    return data;
  }

  void Session::assemble_right_hand_side(const Writer &b, const Loads &loads)
  {
    load.data = assemble(noting(b, load), loads, nullptr);
  }

  void Session::add_point_sources(const Reader &old_b, const Writer &b, const Points &sources)
  {
    const Record before = load;
    std::optional<Signature> given;
    core.add_point_sources(noting(old_b, given), noting(b, load), sources);
    load.data = data_of(before, given.value());
  }

  Report Session::solve(const Writer &u, const Reader &b, const Reader &guess)
  {
    std::optional<Signature> given;
    std::optional<Data> data;
    const Reader with_data = [&](const double factor, Field<double> &field)
    {
      noting(b, given)(factor, field);
      data = data_of(load, given.value());
      core.expect_loads(data.value_or(Data()));
    };
    Report report = core.solve(noting(u, solution), with_data, guess);
    solution.data = data;
    on_open_walls = core.open_wall_fluxes();
    return report;
  }

  std::vector<std::pair<std::string, double>>
  Session::fluxes(const Field<double> &u, const std::optional<Loads> &loads) const
  {
    const Signature signature = signature_of(u, 1);
    std::optional<Data> known;
    if (loads)
    {
      Field<double> b = core.mesh().make_field(), source = core.mesh().make_field();
      known = {assemble_loads(core.fine(), core.materials(), *loads, Scrutiny::suspects, b, source)
                 .assembly.data};
    }
    else
      known = data_of(solution, signature);
    if (!known)
      throw InvalidInput(
        "The fluxes need the boundary data. None were given, and u is not as the latest "
        "solve with this diffusivity has left it. Pass the data that belong to u, even if they are "
        "0.");

    // The values of u on open walls differ from those of its solve by the discretization's error.
    const OpenWalls *walls = core.fine().open_walls();
    return boundary_fluxes(core.fine(), u,
                           known->fluxes + (walls == nullptr || is_recorded(solution, signature)
                                              ? on_open_walls
                                              : walls->data_fluxes(walls->trace(u))));
  }

  Position Session::mean_gradient_of(const Field<double> &u) const
  {
    const std::optional<Data> known = data_of(solution, signature_of(u, 1));
    if (!known)
      throw InvalidInput(
        "A point lies beyond a periodic wall, where u depends on its mean gradient. That is not "
        "known, since u is not as the latest solve with this diffusivity has left it. Move the "
        "point into the box.",
        Argument::points);
    return known->mean_gradient;
  }

  std::shared_ptr<const SingularPart> Session::singular_part_of(const Field<double> &u) const
  {
    return solution.data && solution.data->singular && is_recorded(solution, signature_of(u, 1))
             ? solution.data->singular
             : nullptr;
  }

  Report Session::project(const Projection &vectors, const Loads &loads)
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

    BrickVector b(work);
    const Data data = assemble(b.writer(), loads, velocity);
    const Writer to_both = [&](const Field<double> &field, const double factor)
    {
      assign_scaled(pressure, factor, field);
      vectors.pressure(field, factor);
    };
    Report report = core.solve(noting(to_both, solution), b.reader(), vectors.guess);
    solution.data = data;
    on_open_walls = core.open_wall_fluxes();
    if (report.converged())
      core.fine().gradient().write_flux(
        velocity, pressure, loads, work,
        [&](const int d, const Field<double> &field, const double factor)
        { vectors.result[d](field, factor); });
    report.seconds = stopwatch.seconds();
    return report;
  }
} // namespace SchwarzMG::internal
