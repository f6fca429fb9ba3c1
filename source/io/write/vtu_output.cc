#include "io/write/vtu_output.h"

#include "base/text.h"

#include "io/write/vtu_file.h"
#include "kernels/simd/vector_operations.h"

#include <fstream>
#include <iomanip>
#include <numeric>
#include <regex>

namespace SchwarzMG::internal
{
  namespace
  {
    /// A file is held in memory several times over, so a large brick has several.
    constexpr Index points_per_file = Index(1) << 20;

    constexpr const char *record_name = "solution.pvtu";

    /**
     * The files come in two series, a and b. A run writes the one that the present record does
     * not list, so replacing the record switches from all old files to all new ones at once.
     */
    std::string take_free_series(StagedFiles &files)
    {
      std::ostringstream record;
      record << std::ifstream(files.directory / record_name).rdbuf();
      return record.str().find("\"solution_a_") == std::string::npos ? "solution_a_"
                                                                     : "solution_b_";
    }

    void retire_other_files(StagedFiles &files, const std::vector<std::string> &names)
    {
      const std::regex file_pattern("solution_[ab]_[0-9]+\\.vtu");
      std::error_code ignored;
      for (const auto &entry : std::filesystem::directory_iterator(files.directory, ignored))
        if (const std::string name = entry.path().filename();
            std::regex_match(name, file_pattern) &&
            std::find(names.begin(), names.end(), name) == names.end())
          files.remove_afterwards(name);
    }

    /// Whether the largest magnitude of some arrays is near or beyond an end of the range of float.
    /// Collective.
    bool needs_double(const Communicator &communicator,
                      const std::vector<const Field<double> *> &arrays)
    {
      double largest = 0;
      for (const Field<double> *array : arrays)
        largest = std::max(largest, largest_magnitude(*array));
      largest = communicator.max(largest);
      return largest > 1e30 || (largest > 0 && largest < 1e-20);
    }

    /// Whether single precision would move the points by a visible part of their spacing.
    bool needs_double_points(const NodalField &field)
    {
      const Grid &grid = field.mesh->grid;
      for (int d = 0; d < grid.dim; ++d)
        for (Index cell = 0; cell < grid.n_cells()[d]; ++cell)
          if (const double size = std::max(-grid.edges[d][cell], grid.edges[d][cell + 1]);
              grid.width(d, cell) / field.mesh->element.degree < 1e-4 * size || size > 1e30 ||
              size < 1e-30)
            return true;
      return false;
    }

    /// `errors` is null if there is no exact solution. Collective.
    VtuFile empty_file(const NodalField &field, const ErrorNorms *errors)
    {
      VtuFile file{field.mesh->grid.dim, needs_double_points(field), {}};
      const bool has_double_u = needs_double(field.mesh->communicator(), {&field.values});
      if (field.shows_values)
        file.data.push_back({"u", 1, has_double_u});
      if (errors != nullptr)
        file.data.push_back({"error", 1, has_double_u || errors->maximum > 1e30});
      for (const NamedField &extra : field.extras)
      {
        std::vector<const Field<double> *> components(extra.components.size());
        std::transform(extra.components.begin(), extra.components.end(), components.begin(),
                       [](const auto &component) { return component.get(); });
        file.data.push_back({extra.name, components.size() == 1 ? 1 : 3,
                             needs_double(field.mesh->communicator(), components)});
      }
      return file;
    }

    /// Appends the arrays at the points of an element.
    void add_point_data(const NodalField &field, const Sampler *exact, const ErrorNorms &errors,
                        ElementValues &element, VtuFile &file)
    {
      const std::vector<double> u = field.values_in(element);
      auto array = file.data.begin();
      if (field.shows_values)
        std::copy(u.begin(), u.end(), std::back_inserter((array++)->values));
      if (exact != nullptr)
        std::transform(
          u.begin(), u.end(), element.sample(*exact).begin(), std::back_inserter((array++)->values),
          [offset = errors.offsets[element.region]](const double value, const double wanted)
          { return value - wanted - offset; });
      for (const NamedField &extra : field.extras)
      {
        const Index first = length(array->values);
        array->values.resize(first + array->n_components * length(u));
        for (Index c = 0; c < length(extra.components); ++c)
        {
          const std::vector<double> shown = field.values_in(element, extra, c);
          for (Index q = 0; q < length(shown); ++q)
            array->values[first + q * array->n_components + c] = shown[q];
        }
        ++array;
      }
    }

    /// `elements` are counted through all parts.
    std::string render(const NodalField &field, Range elements, const Sampler *exact,
                       const ErrorNorms &errors, VtuFile file)
    {
      for (const auto &part : field.mesh->parts)
      {
        const Index count = part->n_elements();
        const auto element = part->element_values(ElementValues::Points::plot);
        element->plot = &file.mesh;
        for (Index e = std::max<Index>(elements.begin, 0); e < std::min(elements.end, count); ++e)
        {
          element->reinit(e);
          add_point_data(field, exact, errors, *element, file);
        }
        elements = {elements.begin - count, elements.end - count};
      }
      return file.xml();
    }
  } // namespace

  void stage_vtu(const NodalField &field, const Sampler *exact, const ErrorNorms &errors,
                 StagedFiles &files)
  {
    const Communicator &communicator = field.mesh->communicator();
    Index n_elements = 0;
    for (const auto &part : field.mesh->parts)
      n_elements += part->n_elements();
    const Index n_own =
      ceil_div(n_elements, points_per_file / product(field.mesh->layout.nodes_per_cell));
    const std::vector<double> counts = communicator.gather({static_cast<double>(n_own)});
    const auto first =
      static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.));
    const auto total = static_cast<Index>(std::accumulate(counts.begin(), counts.end(), 0.));

    const std::string series =
      communicator.broadcast(communicator.rank() == 0 ? take_free_series(files) : "");
    std::vector<std::string> names;
    for (Index number = 0; number < total; ++number)
      files.add(names.emplace_back(text(series, std::setfill('0'), std::setw(4), number, ".vtu")));
    if (communicator.rank() == 0)
      retire_other_files(files, names);

    const VtuFile empty = empty_file(field, exact == nullptr ? nullptr : &errors);
    communicator.collectively(
      [&]
      {
        for (Index number = 0; number < n_own; ++number)
          files.write(names[first + number],
                      render(field, share(n_elements, n_own, number), exact, errors, empty));
      });
    files.add_text(record_name, empty.record(names));
  }
} // namespace SchwarzMG::internal
