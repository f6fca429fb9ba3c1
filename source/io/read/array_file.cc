#include "io/read/array_file.h"

#include "base/strings.h"
#include "base/text.h"
#include "io/formats/formats.h"
#include "io/read/cf_dimensions.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>
#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Index longest_axis = 100'000'000;

    std::string contents_text(std::vector<std::string> names)
    {
      constexpr std::size_t most_shown = 12;
      const bool has_more = names.size() > most_shown;
      names.resize(std::min(names.size(), most_shown));
      std::transform(names.begin(), names.end(), names.begin(), printable);
      return names.empty() ? ""
                           : " It holds " + join(names, ", ") + (has_more ? " and more." : ".");
    }

    /// The datasets of the right rank that are neither coordinates nor their bounds.
    std::vector<std::string> possible_fields(const Container &file, const int dim)
    {
      std::vector<std::string> fields;
      std::set<std::string> bounds;
      for (const std::string &name : file.names())
        try
        {
          const std::unique_ptr<Dataset> dataset = file.open(name);
          if (!dataset)
            continue;
          bounds.insert(bounds_name(*dataset));
          for (const std::string &listed : split(dataset->attribute("coordinates").text, ' '))
            bounds.insert(listed);
          const std::string leaf = fold(name.substr(name.rfind('/') + 1));
          if (default_order(dataset->shape, dim) && leaf != "x" && leaf != "y" && leaf != "z")
            fields.push_back(name);
        }
        catch (
          const InvalidInput &) // It holds no numbers. If it is all there is, that is the news.
        {
          if (file.names().size() == 1)
            throw;
        }
      fields.erase(std::remove_if(fields.begin(), fields.end(),
                                  [&](const std::string &name) { return bounds.count(name) > 0; }),
                   fields.end());
      return fields;
    }
  } // namespace

  ArrayFile::ArrayFile(const std::string &location, const int dim) : dim(dim)
  {
    const std::size_t colon = names_files(location) ? std::string::npos : location.rfind(':');
    const std::string name = colon == std::string::npos ? "" : location.substr(colon + 1);
    file = open_container(location.substr(0, colon));
    its_warnings = file->warnings;

    std::unique_ptr<Dataset> dataset = file->has_names ? choose_dataset(name) : file->open("");
    if (!file->has_names && !name.empty())
      throw InvalidInput(text("is in the format ", file->format,
                              ", which holds one array without a name. Give its path alone."));
    if (file->has_names)
      dataset->dimensions = cf_dimensions(*file, *dataset);
    find_axes(*dataset);
    if (dataset->name == "values")
      its_pieces = StoredPieces::read(*file, dim);
    values.emplace(std::move(dataset));
  }

  std::unique_ptr<Dataset> ArrayFile::choose_dataset(const std::string &name) const
  {
    const std::string wanted = name.empty() ? "values" : name;
    if (std::unique_ptr<Dataset> dataset = file->open(wanted))
      return dataset;
    const auto fields = name.empty() ? possible_fields(*file, dim) : std::vector<std::string>();
    if (fields.size() == 1)
      return file->open(fields[0]);
    throw InvalidInput(
      text("has no dataset \"", wanted, "\"",
           name.empty() ? text(", and ", fields.size(), " others of Dimension ", dim) : "",
           ". Name one as path:dataset.", contents_text(fields.empty() ? file->names() : fields)));
  }

  void ArrayFile::find_axes(const Dataset &dataset)
  {
    const Shape &stored = dataset.shape;
    if (std::any_of(stored.begin(), stored.end(),
                    [](const Index n) { return n < 1 || n > longest_axis; }))
      throw InvalidInput(text("has the shape ", shape_text(stored),
                              ". Each extent must be from 1 to ", longest_axis,
                              ", so it is empty, truncated or damaged."));

    const std::optional<AxisOrder> found_order = axis_order(dataset, dim);
    order = found_order.value_or(AxisOrder());
    const std::string group = dataset.name.substr(0, dataset.name.rfind('/') + 1);
    std::array<std::unique_ptr<Dataset>, 3> lists;
    Shape expected;
    bool fits = found_order.has_value();
    for (int d = 0; d < dim; ++d)
    {
      const Index i = std::find(order.begin(), order.end(), d) - order.begin();
      const std::string letter(1, "xyz"[d]);
      const bool has_own = found_order && !dataset.dimensions.empty();
      if (file->has_names)
        lists[d] = find_coordinates(*file, {has_own ? dataset.dimensions[i].coordinates : "",
                                            group + letter, group + axis_letter(d), letter});
      is_reversed[d] = has_own && dataset.dimensions[i].is_reversed;
      extents[d] = found_order ? stored[i] : 0;
      const Index given =
        lists[d] ? static_cast<Index>(std::min(n_entries(lists[d]->shape), 1e18)) : extents[d];
      fits = fits && (given == extents[d] || given == extents[d] + 1);
      expected.insert(expected.begin(), given);
    }
    if (!fits)
      dataset.refuse(
        text("of shape ", shape_text(stored), ", but ",
             std::count(expected.begin(), expected.end(), 0) == 0
               ? "its coordinates need " + shape_text(expected)
               : text("the problem has Dimension ", dim),
             ". The order is ", dim == 3 ? "[z]" : "", "[y][x]",
             stored == Shape(expected.rbegin(), expected.rend()) ? ": write the transpose." : "."));

    for (int d = 0; d < dim; ++d)
      if (lists[d])
        axes[d] = read_coordinates(*file, std::move(lists[d]), its_warnings);
    for (int d = 0; d < dim; ++d)
      if (const auto &a = axes[d], &b = axes[(d + 1) % dim];
          a && b && units_differ(a->units, b->units))
      {
        its_warnings.push_back(text("has \"", a->name, "\" in ", printable(a->units), " and \"",
                                    b->name, "\" in ", printable(b->units),
                                    ". The solver does not convert units, so the cells have the "
                                    "wrong shape. Write all axes in one unit of length."));
        break;
      }
  }

  std::string ArrayFile::remarks() const
  {
    const Dataset &dataset = values->dataset();
    std::string result = text(
      file->format, dataset.name.empty() ? "" : text(", dataset \"", printable(dataset.name), "\""),
      values->is_packed() ? ", unpacked by scale_factor and add_offset" : "",
      order == default_order(dataset.shape, dim) ? ""
                                                 : ", with its axes in the order of their names");
    for (int d = 0; d < dim; ++d)
      if (falls(d))
        result += text(", turned round in ", "xyz"[d]);
    return result;
  }

  std::optional<double> ArrayFile::on_axis(const std::vector<double> &from_fastest,
                                           const int d) const
  {
    const Index place = std::find(order.rbegin(), order.rend(), d) - order.rbegin();
    if (from_fastest.empty())
      return std::nullopt;
    return from_fastest[std::min(place, length(from_fastest) - 1)];
  }

  Shape ArrayFile::stored_index(const Index3 &entry) const
  {
    Shape index;
    for (const int d : order)
      index.push_back(d < 0 ? 0 : falls(d) ? extents[d] - 1 - entry[d] : entry[d]);
    return index;
  }

  void ArrayFile::read(const IndexBox &box, std::vector<double> &result) const
  {
    const Index3 size = size_of(box);
    Index3 corner, strides = {};
    for (int d = 0; d < 3; ++d)
      corner[d] = falls(d) ? box[d].end - 1 : box[d].begin;
    Shape count(order.size(), 1);
    Index first = 0;
    bool is_in_order = true;
    for (Index i = length(order) - 1, stride = 1; i >= 0; stride *= count[i--])
      if (const int d = order[i]; d >= 0)
      {
        count[i] = size[d];
        strides[d] = falls(d) ? -stride : stride;
        first += falls(d) ? (size[d] - 1) * stride : 0;
        is_in_order = is_in_order && (size[d] == 1 || strides[d] == dense_strides(size)[d]);
      }

    result.resize(product(size));
    values->read(stored_index(corner), count, result.data());
    if (is_in_order)
      return;
    const std::vector<double> stored = result;
    double *next = result.data();
    for_each_index(
      size, [&](const Index3 &i)
      { *next++ = stored[first + i[0] * strides[0] + i[1] * strides[1] + i[2] * strides[2]]; });
  }
} // namespace SchwarzMG::internal
