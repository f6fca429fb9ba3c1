#pragma once

// The public interface, but for the parts of the cycle in <schwarzmg/deal_ii/multigrid_parts.h>.

#include <schwarzmg/io/solution.h>
#include <schwarzmg/solvers/array_solver.h>
#include <schwarzmg/solvers/solver.h>
