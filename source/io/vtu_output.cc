#include "io/vtu_output.h"

#include "base/text.h"
#include "discretization/cell_interpolation.h"

#include <schwarzmg/base/exceptions.h>

#include <deal.II/base/data_out_base.h>

#include <fstream>
#include <iomanip>
#include <regex>

namespace SchwarzMG::internal
{
  namespace
  {
    /// deal.II's writer holds a piece in memory several times over, so a large brick has several.
    constexpr Index points_per_piece = Index(1) << 20;

    constexpr const char *record_name = "solution.pvtu";

    /**
     * The pieces come in two series, a and b. A run writes the one that the present record does
     * not list, so replacing the record switches from all old pieces to all new ones at once.
     */
    std::string take_free_series(StagedFiles &files)
    {
      std::ostringstream record;
      record << std::ifstream(files.directory / record_name).rdbuf();
      return record.str().find("\"solution_a_") == std::string::npos ? "solution_a_"
                                                                     : "solution_b_";
    }

    void retire_other_pieces(StagedFiles &files, const std::vector<std::string> &pieces)
    {
      const std::regex piece_name("solution_[ab]_[0-9]+\\.vtu");
      std::error_code ignored;
      for (const auto &entry : std::filesystem::directory_iterator(files.directory, ignored))
        if (const std::string name = entry.path().filename();
            std::regex_match(name, piece_name) &&
            std::find(pieces.begin(), pieces.end(), name) == pieces.end())
          files.remove_afterwards(name);
    }

    float to_float(const double value)
    {
      if (std::abs(value) > std::numeric_limits<float>::max())
        throw InvalidInput(text(
          "The value ", value,
          " is too large for the single precision of VTU. Rescale the problem, or write hdf5."));
      return static_cast<float>(value);
    }

    template <int dim>
    std::string render_piece(const NodalField &field, const Range cells, const Sampler *exact,
                             const double offset, const std::vector<std::string> &names)
    {
      const std::vector<double> xi = plot_points(field.reference.element);
      CellInterpolation interpolate(dim, lagrange(field.reference.rule.points, xi));
      const Index3 &n_cells = field.layout.n_cells;
      std::vector<dealii::DataOutBase::Patch<dim, dim>> patches(cells.size());
      std::vector<double> exact_values;
      for (Index c = cells.begin; c < cells.end; ++c)
      {
        const Index3 cell = {c % n_cells[0], c / n_cells[0] % n_cells[1],
                             c / (n_cells[0] * n_cells[1])};
        const Coordinates points = field.cell_points(cell, xi);
        auto &patch = patches[c - cells.begin];
        patch.patch_index = c - cells.begin;
        patch.n_subdivisions = field.reference.element.degree;
        patch.reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
        for (unsigned int v = 0; v < 1U << dim; ++v)
          for (int d = 0; d < dim; ++d)
            patch.vertices[v][d] = (v >> d & 1U) == 0 ? points[d].front() : points[d].back();

        const std::vector<double> &u = interpolate(field.cell_values(cell));
        if (exact != nullptr)
          (*exact)(points, exact_values);
        patch.data.reinit(names.size(), u.size());
        for (Index q = 0; q < length(u); ++q)
        {
          patch.data(0, q) = to_float(u[q]);
          if (exact != nullptr)
            patch.data(1, q) = to_float(u[q] - exact_values[q] - offset);
        }
      }

      dealii::DataOutBase::VtkFlags flags;
      flags.print_date_and_time = false;
#if DEAL_II_VERSION_GTE(9, 5, 0)
      flags.compression_level = dealii::DataOutBase::CompressionLevel::best_speed;
#else
      flags.compression_level = dealii::DataOutBase::VtkFlags::best_speed;
#endif
      std::ostringstream stream;
      dealii::DataOutBase::write_vtu(patches, names, {}, flags, stream);
      return stream.str();
    }
  } // namespace

  std::vector<double> plot_points(const Element &element)
  {
    std::vector<double> points;
    for (unsigned int i = 0; i <= element.degree; ++i)
      points.push_back(2. * i / element.degree - 1);
    return points;
  }

  void stage_vtu(const NodalField &field, const Sampler *exact, const double offset,
                 StagedFiles &files)
  {
    const Communicator &communicator = *field.communicator;
    const Index n_cells = product(field.layout.n_cells);
    const Index n_own = ceil_div(n_cells, points_per_piece / product(field.layout.nodes_per_cell));
    const std::vector<double> counts = communicator.gather({static_cast<double>(n_own)});
    const auto first =
      static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.));
    const auto total = static_cast<Index>(std::accumulate(counts.begin(), counts.end(), 0.));

    const std::string series =
      communicator.broadcast(communicator.rank() == 0 ? take_free_series(files) : "");
    std::vector<std::string> pieces;
    for (Index piece = 0; piece < total; ++piece)
      files.add(pieces.emplace_back(text(series, std::setfill('0'), std::setw(4), piece, ".vtu")));
    if (communicator.rank() == 0)
      retire_other_pieces(files, pieces);

    std::vector<std::string> names = {"u"};
    if (exact != nullptr)
      names.emplace_back("error");
    communicator.collectively(
      [&]
      {
        const auto render = field.grid.dim == 2 ? render_piece<2> : render_piece<3>;
        for (Index piece = 0; piece < n_own; ++piece)
          files.write(pieces[first + piece],
                      render(field, share(n_cells, n_own, piece), exact, offset, names));
      });

    std::ostringstream record;
    dealii::DataOutBase::write_pvtu_record(record, pieces, names, {},
                                           dealii::DataOutBase::VtkFlags());
    files.add_text(record_name, record.str());
  }
} // namespace SchwarzMG::internal
