#include "io/read/cf_dimensions.h"

#include "base/strings.h"
#include "base/text.h"
#include "io/read/axis_order.h"

#include <schwarzmg/base/exceptions.h>

#include <fnmatch.h>

namespace SchwarzMG::internal
{
  namespace
  {
    /// What the attributes of some coordinates say that they are, or "".
    std::string cf_meaning(const Dataset &coordinates)
    {
      // The first that fits counts.
      constexpr std::array<std::array<const char *, 3>, 12> rules = {
        {{"axis", "x", "x"},
         {"axis", "y", "y"},
         {"axis", "z", "z"},
         {"axis", "t", "time"},
         {"standard_name", "@(projection_x_coordinate|?(grid_)longitude)", "x"},
         {"standard_name", "@(projection_y_coordinate|?(grid_)latitude)", "y"},
         {"standard_name", "@(altitude|height*|depth*|air_pressure|model_level_number)", "z"},
         {"standard_name", "?(forecast_reference_)time", "time"},
         {"positive", "@(up|down)", "z"},
         {"units", "degree?(s)?(_)e?(ast)", "x"},
         {"units", "degree?(s)?(_)n?(orth)", "y"},
         {"units", "* since *", "time"}}};
      for (const auto &[key, pattern, meaning] : rules)
        if (fnmatch(pattern, fold(coordinates.attribute(key).text.substr(0, 100)).c_str(),
                    FNM_EXTMATCH) == 0)
          return meaning;
      return "";
    }

    /// Null if there is none, or if it holds text, as the names of stations do.
    std::unique_ptr<Dataset> open_numbers(const Container &file, const std::string &name)
    {
      try
      {
        return name.empty() ? nullptr : file.open(name);
      }
      catch (const InvalidInput &)
      {
        return nullptr;
      }
    }

    /// Those that its attributes give, and then its own.
    std::vector<std::string> names_of(const Dataset &coordinates)
    {
      return {cf_meaning(coordinates), coordinates.name.substr(coordinates.name.rfind('/') + 1)};
    }
  } // namespace

  std::vector<Dataset::Dimension> cf_dimensions(const Container &file, const Dataset &dataset)
  {
    std::vector<Dataset::Dimension> result = dataset.dimensions;
    std::vector<bool> is_known(result.size());
    const auto adopt = [&](const std::size_t i, const Dataset &coordinates)
    {
      const std::vector<std::string> names = names_of(coordinates);
      result[i].names.insert(result[i].names.begin(), names.begin(), names.end());
      result[i].coordinates = coordinates.name;
      is_known[i] = names_an_axis(names);
    };
    for (std::size_t i = 0; i < result.size(); ++i)
      if (const std::unique_ptr<Dataset> own = open_numbers(file, result[i].coordinates))
        adopt(i, *own);

    const std::string group = dataset.name.substr(0, dataset.name.rfind('/') + 1);
    std::string curved;
    for (const std::string &name : split(dataset.attribute("coordinates").text, ' '))
    {
      const std::unique_ptr<Dataset> listed =
        name.empty() ? nullptr : open_numbers(file, name[0] == '/' ? name : group + name);
      if (!listed || !names_an_axis(names_of(*listed)))
        continue;
      for (const Dataset::Dimension &along : listed->dimensions)
        for (std::size_t i = 0; i < result.size(); ++i)
          if (is_known[i] || along.coordinates.empty() ||
              along.coordinates != dataset.dimensions[i].coordinates)
            continue;
          else if (listed->dimensions.size() == 1)
            adopt(i, *listed);
          else
            curved = name;
    }
    if (!curved.empty() && std::count(is_known.begin(), is_known.end(), false) > 0)
      throw InvalidInput(text("has coordinates \"", printable(curved),
                              "\" of a curved grid. Interpolate it to a rectilinear one. To take "
                              "its voxels as equal boxes, remove its attribute \"coordinates\"."));
    return result;
  }
} // namespace SchwarzMG::internal
