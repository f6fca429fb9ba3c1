#include "studies/capacitance.h"

#include "base/text.h"
#include "discretization/domain/solid_contacts.h"
#include "postprocess/integrals.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  std::vector<Index> electrodes(const Boundary &boundary)
  {
    std::vector<Index> parts;
    for (const PartKind kind : {PartKind::solid, PartKind::patch, PartKind::marked})
      for (Index p = 0; p < length(boundary.parts); ++p)
        if (boundary.parts[p].kind == kind && boundary.parts[p].type == WallType::dirichlet &&
            !boundary.parts[p].bounds_domain())
          parts.push_back(p);
    return parts;
  }

  std::vector<std::string> electrode_names(const Boundary &boundary)
  {
    std::vector<std::string> names;
    for (const Index part : electrodes(boundary))
      names.push_back(boundary.parts[part].name);
    return names;
  }

  void check_electrodes(const BrickMesh &mesh)
  {
    const Boundary &boundary = mesh.boundary;
    if (electrodes(boundary).empty())
      throw InvalidInput(
        "A capacitance needs an electrode. Add a solid or a patch of the type Dirichlet.");

    std::vector<bool> is_electrode = {false}, is_hidden = {false};
    for (Index p = 0; p < length(boundary.parts); ++p)
      if (boundary.parts[p].kind == PartKind::solid)
      {
        is_electrode.push_back(boundary.parts[p].type == WallType::dirichlet &&
                               !boundary.parts[p].bounds_domain());
        is_hidden.push_back(!boundary.has_faces(p));
      }
    if (std::count(is_electrode.begin(), is_electrode.end(), true) < 2)
      return;
    const Bodies &solids = *mesh.domain.contents.solids;
    if (const auto contact = find_contact(mesh.grid, solids, is_electrode, is_hidden))
      throw InvalidInput(
        text("The electrodes ", solids.list[contact->solids[0] - 1].name, " and ",
             solids.list[contact->solids[1] - 1].name, " overlap or touch at ",
             point_text(contact->point, mesh.grid.dim),
             ", so they have no capacitance. Leave a gap, or make them one solid."),
        Argument::solids);
  }

  Loads unit_loads(const BrickMesh &mesh, const Index part)
  {
    Loads loads{{}, std::vector<Sampler>(mesh.boundary.parts.size()), {}};
    loads.boundary[part] = {1., "The value 1 on " + mesh.boundary.parts[part].name, mesh.grid.dim,
                            Admissible::finite};
    return loads;
  }

  Capacitance study_capacitance(SolverCore &core, const ElectrodeListener &listener,
                                const Reader &guess)
  {
    const BrickMesh &mesh = core.mesh();
    check_electrodes(mesh);
    const std::vector<Index> parts = electrodes(mesh.boundary);
    Capacitance study{electrode_names(mesh.boundary),
                      std::vector(parts.size(), std::vector<double>(parts.size())),
                      {}};

    if (const OpenWalls *walls = core.fine().open_walls();
        walls != nullptr && walls->is_logarithmic())
      core.warn({"With two open directions and no ground plane, u grows like ln r, so the "
                 "capacitance matrix depends on the unit of length. Only what it gives for charges "
                 "that sum to 0 does not."});

    Field<double> u_values = mesh.make_field(), b_values = mesh.make_field();
    BrickVector u(u_values), b(b_values);
    for (Index j = 0; j < length(parts) && (j == 0 || study.reports.back().converged()); ++j)
    {
      const Writer keep = listener ? listener(j) : nullptr;
      const DataFluxes data =
        core.assemble_right_hand_side(b.writer(), unit_loads(mesh, parts[j])).fluxes;
      study.reports.push_back(core.solve(u.writer(), b.reader(), j == 0 ? guess : nullptr));
      if (keep)
        keep(u_values, 1);
      for (const auto &[name, flux] :
           boundary_fluxes(core.fine(), u_values, data + core.open_wall_fluxes()))
        if (const auto row = std::find(study.names.begin(), study.names.end(), name);
            row != study.names.end())
          study.matrix[row - study.names.begin()][j] = flux;
    }
    return study;
  }
} // namespace SchwarzMG::internal
