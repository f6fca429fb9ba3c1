#pragma once

#include <optional>
#include <stdexcept>
#include <string>

namespace SchwarzMG
{
  /// The parts of a problem or a call that a refusal can be about.
  enum class Argument
  {
    walls,
    robin_coefficient,
    solids,
    patches,
    penalty_factor,
    diffusivity,
    reaction,
    source,
    wall_values,
    solid_values,
    patch_values,
    points,   ///< Of point sources or probes.
    function, ///< One that is to be interpolated.
    materials,
    jumps,
    surface_sources,
    coordinates,
    vector_source,
    mean_gradient,
    velocity
  };

  /// A mesh, element, function or setting that cannot be used. Thrown on every rank at once.
  class InvalidInput : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;

    InvalidInput(const std::string &message, const std::optional<Argument> argument)
      : std::runtime_error(message), culprit(argument)
    {
    }

    /// The part of the input that was refused, if it is known.
    std::optional<Argument> argument() const { return culprit; }

  private:
    std::optional<Argument> culprit = std::nullopt;
  };

  /// A file that cannot be written, or too little memory. Thrown on every rank at once.
  class ResourceError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// A solve of an ArraySolver has failed. Thrown on every rank at once.
  class SolveFailed : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };
} // namespace SchwarzMG
