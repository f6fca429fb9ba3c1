#pragma once

#include "schwarz/subdomains/overlap.h"

namespace SchwarzMG::internal
{

  /// What the smoothers of all levels do about the coefficients.
  struct SmootherPlan
  {
    Weight weight = Weight::quintic;

    /// Whether a cell's subdomain gets matrices of its own where the shared ones fit badly.
    bool fits = false;

    /// The thin axes, along which columns of cells are solved after the cells' subdomains.
    std::array<bool, 3> columns = {};

    /// If set, ν varies along this axis alone, and the shared matrices hold it exactly.
    std::optional<int> layer_axis = std::nullopt;

    /// Whether a level of degree 2 takes JacobiSteps in place of its subdomains.
    bool has_jacobi_at_degree_2 = false;

    Taper taper = Taper::none;

    Index n_column_axes() const { return std::count(columns.begin(), columns.end(), true); }
  };
} // namespace SchwarzMG::internal
