// The closed forms for spheres and planes against the rules for any level set.

#include "cut/pieces/piece_basis.h"
#include "cut/pieces/round_parts.h"
#include "discretization/shapes/quadric.h"
#include "support/random.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// A solid of balls of which each touches the one before, all but touches it, or overlaps it.
    CellShape chain_of_balls(Random &random, const int n_balls)
    {
      CellShape shape;
      Position centre = {random.real(), random.real(), random.real()};
      const double radius = random.real(0.5, 1.3);
      for (int b = 0; b < n_balls; ++b)
      {
        shape.add_surface(normalized(
          Quadric{centre, -radius * radius, {}, {1, 1, 1}}.on({{{-1, 1}, {-1, 1}, {-1, 1}}}), 0));
        const Position way = moved({random.real(), random.real(), random.real()}, -0.7, centre);
        const double gap = std::array{0., 1e-3, 0.05, -0.3}[random.integer(0, 3)];
        centre = moved(centre, (2 + gap) * radius / norm(way), way);
      }
      shape.solids = {{1, Logic::any_negative(n_balls)}};
      return shape;
    }
  } // namespace

  TEST(RoundParts, HaveTheMomentsOfTheGeneralRule)
  {
    Random random(1);
    for (int trial = 0; trial < 30; ++trial)
    {
      const CellShape shape = chain_of_balls(random, random.integer(1, 3));
      const SectorRule rule = shape.volume_rule(3, 2);
      double expected = 0, found = 0;
      for (Index p = 0; p < rule.size(); ++p)
        expected += rule.weights[p] * std::pow(1 + rule.points[p][0] * rule.points[p][1], 2);

      // The integrand is the derivative along z of z times itself.
      for (const Outline &outline : RoundParts::of(shape, 2).value_or(RoundParts()).outlines)
        for (Index p = 0; p < outline.boundary.size(); ++p)
        {
          const Position &x = outline.boundary.points[p];
          found += outline.boundary.areas[p][2] * x[2] * std::pow(1 + x[0] * x[1], 2);
        }
      EXPECT_NEAR(found, expected, 1e-6) << trial;
    }
  }

  TEST(RoundParts, HaveNodesThatDetermineAPolynomial)
  {
    Random random(3);
    for (int trial = 0; trial < 40; ++trial)
    {
      // The first ones lie within the cell, so all points of their outlines are on one sphere.
      const int degree = 1 + trial % 10;
      const double offset = trial < 20 ? 0.1 : 1, radius = random.real(0.5, 0.85);
      CellShape shape;
      shape.add_surface(normalized(
        Quadric{
          {offset * random.real(), offset * random.real(), 0}, -radius * radius, {}, {1, 1, 1}}
          .on({{{-1, 1}, {-1, 1}, {-1, 1}}}),
        0));
      shape.materials = {{1, Logic::any_negative(1)}};
      for (Outline &outline :
           std::vector(RoundParts::of(shape, degree).value_or(RoundParts()).outlines))
        if (const std::optional<PieceBasis> basis = PieceBasis::of(outline, degree))
        {
          // The modes have the mean square 1, so this is that of the interpolant of noise.
          std::vector<double> values(basis->size());
          std::generate(values.begin(), values.end(), [&] { return random.real(-1, 1); });
          const std::vector<double> modes = basis->to_modes(values.data());
          EXPECT_LT(std::sqrt(std::inner_product(modes.begin(), modes.end(), modes.begin(), 0.)),
                    10)
            << trial;
        }
    }
  }

  TEST(RoundParts, CloseAroundCrowdedBalls)
  {
    Random random(2);
    for (int trial = 0; trial < 500; ++trial)
    {
      const std::optional<RoundParts> parts =
        RoundParts::of(chain_of_balls(random, random.integer(2, 24)), random.integer(1, 4));
      EXPECT_TRUE(parts.has_value()) << trial;
      for (const Outline &outline : parts.value_or(RoundParts()).outlines)
      {
        Position sum = {};
        for (const Position &area : outline.boundary.areas)
          sum = moved(sum, 1, area);
        EXPECT_LT(norm(sum), 1e-8) << trial;
      }
    }
  }
} // namespace SchwarzMG::tests
