#pragma once

#include "mesh/grid.h"

namespace SchwarzMG::internal
{
  /// What the last column of a table holds.
  enum class Quantity
  {
    radius,
    strength
  };

  struct TableRow
  {
    Position point;
    double value;
  };

  /// The rows of a table in plain text, or of a PQR file. The text of its InvalidInput continues a
  /// sentence about the file.
  std::vector<TableRow> parse_table(const std::string &content, int dim, Quantity quantity);

  /// Why a row cannot be used, or "".
  std::string fault_of(const TableRow &row, Quantity quantity);
} // namespace SchwarzMG::internal
