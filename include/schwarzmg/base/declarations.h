#pragma once

// The classes of deal.II that the headers of the core name. They need none of its headers.

namespace dealii
{
  class ParameterHandler;

  template <int, typename>
  class Function;
} // namespace dealii
