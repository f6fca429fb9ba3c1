#pragma once

#include "base/index.h"

#include <array>
#include <locale>
#include <sstream>
#include <string>

namespace SchwarzMG::internal
{
  /// Streams the parts into one string, for messages.
  template <typename... Parts>
  std::string text(const Parts &...parts)
  {
    std::ostringstream stream;
    stream.imbue(std::locale::classic());
    stream.precision(10);
    (stream << ... << parts);
    return stream.str();
  }

  /// "(x, y, z)", or "(x, y)" in 2D.
  inline std::string point_text(const std::array<double, 3> &point, const int dim)
  {
    return text('(', point[0], ", ", point[1], dim == 3 ? text(", ", point[2]) : "", ')');
  }

  /// "5 x 4 x 3". In 2D a last extent of 1 is left out.
  inline std::string extents_text(const Index3 &shape, const int dim)
  {
    return text(shape[0], " x ", shape[1], dim == 3 || shape[2] != 1 ? text(" x ", shape[2]) : "");
  }

  inline char axis_letter(const int d)
  {
    return "XYZ"[d];
  }

  /// "X lower", "X upper", ... for the wall 2 * direction + side.
  inline std::string wall_name(const int wall)
  {
    return axis_letter(wall / 2) + std::string(wall % 2 == 0 ? " lower" : " upper");
  }
} // namespace SchwarzMG::internal
