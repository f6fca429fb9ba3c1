#include "io/read/axis_order.h"

#include "base/strings.h"
#include "base/text.h"

#include <fnmatch.h>

#include <algorithm>

namespace SchwarzMG::internal
{
  namespace
  {
    /// What a name stands for. The first three are the axes.
    enum Meaning
    {
      none = -1,
      along_x,
      along_y,
      along_z,
      in_time,
      of_channels
    };

    struct AxisName
    {
      Meaning axis = none;
      bool is_numbered = false; ///< As x2, which may as well be the second axis.
    };

    /// From a name such as x, X, nx, xc, x_center or lon. Beside a width, a height is that of an
    /// image.
    AxisName axis_named(const std::vector<std::string> &names, const bool has_width = false)
    {
      constexpr std::array<const char *, 5> patterns = {
        "@(?(n|dim|dim_)x?([a-z0-9]|[_ ]*)|lon|longitude|easting|width|col?(umn)?(s))",
        "@(?(n|dim|dim_)y?([a-z0-9]|[_ ]*)|lat|latitude|northing|row?(s))",
        "@(?(n|dim|dim_)z?([a-z0-9]|[_ ]*)|depth|height|lev|level|slice?(s))",
        "@(?(n)t|?(n|valid_)time?(s|_*)|frame?(s))", "channel?(s)"};
      for (const std::string &name : names)
        for (int d = 0; d < length(patterns); ++d)
          if (const std::string word = fold(name.substr(0, 100));
              fnmatch(patterns[d], word.c_str(), FNM_EXTMATCH) == 0)
            return {has_width && word == "height" ? along_y : static_cast<Meaning>(d),
                    std::isdigit(static_cast<unsigned char>(word.back())) != 0};
      return {};
    }

    bool has_width(const Dataset &dataset)
    {
      for (const Dataset::Dimension &dimension : dataset.dimensions)
        for (const std::string &name : dimension.names)
          if (fold(name) == "width")
            return true;
      return false;
    }

    /// The axes that the names give, or -1 for all if they leave a doubt.
    AxisOrder named_axes(const Dataset &dataset, const int dim)
    {
      AxisOrder axes(dataset.shape.size(), -1);
      std::array<int, 3> n_claims = {};
      bool has_number = false;
      for (std::size_t i = 0; i < dataset.dimensions.size(); ++i)
      {
        const AxisName name = axis_named(dataset.dimensions[i].names, has_width(dataset));
        if (name.axis > along_z && dataset.shape[i] > 1)
          dataset.refuse(text("of shape ", shape_text(dataset.shape), ", whose dimension ", i,
                              " holds ", dataset.shape[i],
                              name.axis == in_time ? " steps in time" : " channels",
                              ", and is no axis in space. Write one of them alone."));
        if (name.axis < 0 || (name.axis >= dim && dataset.shape[i] == 1))
          continue;
        ++n_claims[name.axis];
        has_number = has_number || name.is_numbered;
        axes[i] = name.axis < dim ? name.axis : none;
      }
      const bool is_section_along_y = dim == 2 && n_claims[1] > 0 && n_claims[2] > 0;
      if (*std::max_element(n_claims.begin(), n_claims.end()) > 1 || is_section_along_y ||
          (has_number && n_claims[0] + n_claims[1] + n_claims[2] < dim))
        std::fill(axes.begin(), axes.end(), -1);
      return axes;
    }
  } // namespace

  bool names_an_axis(const std::vector<std::string> &names)
  {
    return axis_named(names).axis != none;
  }

  std::optional<AxisOrder> default_order(const Shape &shape, const int dim)
  {
    AxisOrder result(shape.size(), -1);
    Index n_spare = length(shape) - dim;
    int next = dim;
    for (Index i = 0; i < length(shape) && n_spare >= 0; ++i)
      if (n_spare > 0 && shape[i] == 1)
        --n_spare;
      else
        result[i] = --next;
    return n_spare == 0 ? std::optional(result) : std::nullopt;
  }

  std::optional<AxisOrder> axis_order(const Dataset &dataset, const int dim)
  {
    AxisOrder order = named_axes(dataset, dim);
    std::vector<int> unnamed_axes;
    for (int d = 0; d < dim; ++d)
      if (std::count(order.begin(), order.end(), d) == 0)
        unnamed_axes.push_back(d);
    Shape rest;
    for (std::size_t i = 0; i < order.size(); ++i)
      if (order[i] < 0)
        rest.push_back(dataset.shape[i]);

    const auto rest_order = default_order(rest, static_cast<int>(unnamed_axes.size()));
    if (!rest_order)
      return std::nullopt;
    auto next = rest_order->begin();
    for (int &axis : order)
      if (axis < 0)
        if (const int rank = *next++; rank >= 0)
          axis = unnamed_axes[rank];
    return order;
  }
} // namespace SchwarzMG::internal
