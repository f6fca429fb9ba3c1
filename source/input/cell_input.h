#pragma once

#include "input/field_input.h"

namespace SchwarzMG::internal
{
  /// How many solids, patches and materials a parameter file has sections for.
  constexpr int most_numbered_sections = 16;

  /// The parameters Where and Label, by which a solid or a material chooses its cells.
  class CellInput
  {
  public:
    /// `meaning` continues "The cells at whose centre this formula is not 0".
    static void declare(Parameters &parameters, const std::string &section,
                        const std::string &meaning);

    /// Empty if the section chooses none.
    static std::optional<CellInput> parse(const Parameters &parameters, const std::string &section,
                                          const Constants &constants, int dim);

    /// `labels` are those of the Label file, if there is one.
    std::vector<Sampler> selectors(const std::optional<Sampler> &labels) const;

  private:
    int dim = 3;
    std::optional<Sampler> where;
    std::optional<double> label;
    std::string label_name;
  };

  /// A value in a section that selects nothing is a mistake, and not something to pass over.
  void refuse_if_used(const Parameters &parameters, const std::string &section,
                      const std::string &lack);
} // namespace SchwarzMG::internal
