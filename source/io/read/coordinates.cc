#include "io/read/coordinates.h"

#include "base/strings.h"
#include "base/text.h"
#include "io/formats/header_text.h"
#include "io/read/variable.h"

#include <algorithm>

namespace SchwarzMG::internal
{
  namespace
  {
    FileCoordinates read_whole(std::unique_ptr<Dataset> dataset)
    {
      const Variable variable(std::move(dataset));
      const Dataset &stored = variable.dataset();
      stored.check_sum();
      std::vector<double> values(static_cast<std::size_t>(n_entries(stored.shape)));
      variable.read(Shape(stored.shape.size()), stored.shape, values.data());
      if (!std::all_of(values.begin(), values.end(),
                       [](const double x) { return std::isfinite(x); }))
        stored.refuse("of coordinates, of which some are missing or not finite.");
      const bool is_single =
        (stored.type.kind == NumberType::Kind::real && stored.type.bytes < 8) ||
        std::all_of(values.begin(), values.end(),
                    [](const double x)
                    { return std::abs(x) < 1e38 && static_cast<float>(x) == x; });
      return {printable(stored.name.substr(stored.name.rfind('/') + 1)), values, false, is_single,
              stored.attribute("units").text};
    }

    /// From the two ends of each cell, in rising order. Empty unless each starts where one ends.
    std::vector<double> edges_from_bounds(const std::vector<double> &ends)
    {
      constexpr double rounding = 1e-3; // Of a cell. Bounds are often x ± h/2 in single precision.
      std::vector<double> edges = {std::min(ends[0], ends[1])};
      for (std::size_t i = 0; i < ends.size(); i += 2)
      {
        const auto [lower, upper] = std::minmax(ends[i], ends[i + 1]);
        if (std::abs(lower - edges.back()) > rounding * (upper - lower))
          return {};
        edges.push_back(upper);
      }
      return edges;
    }
  } // namespace

  std::unique_ptr<Dataset> find_coordinates(const Container &file,
                                            const std::vector<std::string> &names)
  {
    for (const std::string &name : names)
      if (std::unique_ptr<Dataset> dataset = name.empty() ? nullptr : file.open(name))
      {
        const Shape &shape = dataset->shape;
        if (shape.empty() || std::count(shape.begin(), shape.end(), 1) + 1 < length(shape))
          dataset->refuse(text("of shape ", shape_text(shape),
                               ". It must be a list of coordinates, not a meshgrid."));
        return dataset;
      }
    return nullptr;
  }

  std::string bounds_name(const Dataset &coordinates)
  {
    const std::string &name = coordinates.attribute("bounds").text;
    return name.empty() || name[0] == '/'
             ? name
             : coordinates.name.substr(0, coordinates.name.rfind('/') + 1) + name;
  }

  FileCoordinates read_coordinates(const Container &file, std::unique_ptr<Dataset> dataset,
                                   std::vector<std::string> &warnings)
  {
    const std::string name = bounds_name(*dataset);
    FileCoordinates result = read_whole(std::move(dataset));
    result.falls = result.values.front() > result.values.back();
    if (result.falls)
      std::reverse(result.values.begin(), result.values.end());

    // A tool that cuts variables out of a file often leaves the bounds behind.
    std::unique_ptr<Dataset> bounds = name.empty() ? nullptr : file.open(name);
    if (!bounds)
      return result;
    FileCoordinates ends;
    if (bounds->shape == Shape{length(result.values), 2})
    {
      ends = read_whole(std::move(bounds));
      if (result.falls)
        std::reverse(ends.values.begin(), ends.values.end());
      ends.values = edges_from_bounds(ends.values);
    }
    if (ends.values.empty())
      warnings.push_back(text("has bounds \"", printable(name),
                              "\" that are not those of adjacent cells, so \"", result.name,
                              "\" is read without them."));
    else
      result = {ends.name, ends.values, result.falls, ends.is_single_precision, result.units};
    return result;
  }

  bool units_differ(const std::string &a, const std::string &b)
  {
    const auto is_angle = [](const std::string &unit) { return fold(unit).rfind("deg", 0) == 0; };
    return !trim(a).empty() && !trim(b).empty() && fold(a) != fold(b) &&
           !(is_angle(a) && is_angle(b)) && !(metres_in(a) && metres_in(a) == metres_in(b));
  }
} // namespace SchwarzMG::internal
