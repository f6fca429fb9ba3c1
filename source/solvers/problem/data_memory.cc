#include "solvers/problem/data_memory.h"

#include <cstring>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Index n_remembered = 256; // A look-up sends one number for each.
  }

  DataMemory::DataMemory(const BrickMesh &mesh, const DataMemory *earlier)
    : mesh(mesh), is_started(earlier != nullptr && earlier->is_started),
      loads{std::vector<Key>(n_remembered), DataFluxes(n_remembered * mesh.boundary.parts.size()),
            std::vector<Position>(n_remembered)},
      solutions(loads), open_walls(loads)
  {
  }

  auto DataMemory::key_after_trip(const Field<double> &field, const VectorKind kind,
                                  const double first, const double second) const -> Key
  {
    std::vector<double> modes(mesh.layout.piece_values.size());
    if (const PieceMesh *pieces = mesh.boundary.pieces())
      import_pieces(
        *pieces, kind,
        export_pieces(*pieces, kind, field.data() + mesh.layout.piece_values.begin, first).data(),
        second, modes.data());
    return key_of(field, first, second, modes.data());
  }

  auto DataMemory::key_of(const Field<double> &field, const double first, const double second,
                          const double *modes) const -> Key
  {
    constexpr Key odd_mixer = 0x9e3779b97f4a7c15;
    const Index3 &n = mesh.layout.nodes_per_cell;
    Key key = 0;
    const auto add = [&key](const double value)
    {
      Key bits = 0;
      std::memcpy(&bits, &value, sizeof(bits));
      key = (key ^ bits) * odd_mixer;
      key ^= key >> 32;
    };
    for (Index i = 0; i < mesh.layout.piece_values.size(); i += mesh.boundary.pieces()->n_modes())
      add(modes[i]);
    for (const Sheet &sheet : mesh.boundary.sheets())
    {
      const Index3 middle =
        with({n[0] / 2, n[1] / 2, n[2] / 2}, sheet.d, sheet.side * (n[sheet.d] - 1));
      const Index shift = mesh.layout.offset(middle) - mesh.layout.offset({});
      for (const Index3 &cell : sheet.cells)
        add(field[mesh.layout.cell_offset(cell) + shift] * first * second);
    }
    for (int d = 0; d < mesh.grid.dim && !mesh.partition.is_idle(); ++d)
      if (mesh.grid.periodic[d] && mesh.partition.cells(d).begin == 0)
        for_each_index(with(mesh.layout.n_cells, d, 1),
                       [&](const Index3 &cell)
                       {
                         if (mesh.boundary.is_open(cell))
                           add(field[mesh.layout.cell_offset(cell)] * first * second);
                       });
    return key;
  }

  void DataMemory::note(Entries &entries, const Key key, const KeptData &data) const
  {
    const Index n_parts = length(mesh.boundary.parts);
    const Index place = entries.n_noted++ % n_remembered;
    entries.keys[place] = key;
    for (Index part = 0; part < n_parts; ++part)
      entries.fluxes[place * n_parts + part] = data.fluxes.empty() ? 0 : data.fluxes[part];
    entries.mean_gradients[place] = data.mean_gradient;
  }

  std::optional<KeptData> DataMemory::find(const Entries &entries, const Key key) const
  {

    const auto place_at = [&](const Index age)
    { return (entries.n_noted - 1 - age) % n_remembered; };
    std::vector<double> differs(std::min(entries.n_noted, n_remembered));
    for (Index age = 0; age < length(differs); ++age)
      differs[age] = entries.keys[place_at(age)] == key ? 0 : 1;
    mesh.communicator().max(differs.data(), length(differs));
    const Index age = std::find(differs.begin(), differs.end(), 0) - differs.begin();
    if (age == length(differs))
      return std::nullopt;
    const Index n_parts = length(mesh.boundary.parts);
    const auto first = entries.fluxes.begin() + place_at(age) * n_parts;
    return KeptData{{first, first + n_parts}, entries.mean_gradients[place_at(age)]};
  }

  void DataMemory::forget()
  {
    loads.n_noted = solutions.n_noted = open_walls.n_noted = 0;
  }
} // namespace SchwarzMG::internal
