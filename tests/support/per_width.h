#pragma once

// For tests of code that depends on the SIMD width. They are compiled once per width, but for the
// oldest CPU. Their suites have the width in their names, and main() runs only those in use.

#include "kernels/simd/lanes.h"

#include <gtest/gtest.h>

#define SCHWARZMG_JOIN_(a, b) a##_##b
#define SCHWARZMG_JOIN(a, b) SCHWARZMG_JOIN_(a, b)
#define OF_WIDTH(suite) SCHWARZMG_JOIN(suite, SCHWARZMG_WIDTH)

// These expand the name of the suite before Google Test pastes it.
#define SCHWARZMG_EXPANDED(macro, ...) macro(__VA_ARGS__)
#define WIDTH_TEST(suite, name) SCHWARZMG_EXPANDED(TEST, OF_WIDTH(suite), name)
#define TYPED_WIDTH_TEST(suite, name) SCHWARZMG_EXPANDED(TYPED_TEST, OF_WIDTH(suite), name)
