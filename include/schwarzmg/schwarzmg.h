#pragma once

// The whole public interface.

#include <schwarzmg/io/solution.h>
#include <schwarzmg/solvers/solver.h>
