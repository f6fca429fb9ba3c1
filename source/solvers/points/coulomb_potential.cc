#include "solvers/points/coulomb_potential.h"

#include "kernels/simd/width.h"

#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/ellint_rd.hpp>
#include <boost/math/special_functions/ellint_rf.hpp>

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr auto in_double =
      boost::math::policies::policy<boost::math::policies::promote_double<false>>();

    /// Below this κr the closed forms of the antiderivatives cancel, and their series hold 8
    /// digits.
    constexpr double least_screening = 1e-4;

    /// K₀(z) + ln z as z goes to 0.
    const double bessel_constant = M_LN2 - boost::math::double_constants::euler;

    /// A function of r, and its derivative over r.
    struct Radial
    {
      double value, slope;
    };

    Radial point_potential(const double r, const double kappa)
    {
      const double inverse = 1 / r,
                   value = (kappa > 0 ? std::exp(-kappa * r) : 1) * inverse * (1 / (4 * M_PI));
      return {value, -value * (kappa + inverse) * inverse};
    }

    // Those with Boost's special functions are kept out of the flattened loops of for_each().

    __attribute__((noinline)) Radial line_potential(const double r, const double kappa)
    {
      if (kappa == 0)
        return {-std::log(r) / (2 * M_PI), -1 / (2 * M_PI * r * r)};
      return {boost::math::cyl_bessel_k(0, kappa * r, in_double) / (2 * M_PI),
              -kappa * boost::math::cyl_bessel_k(1, kappa * r, in_double) / (2 * M_PI * r)};
    }

    /// By Carlson's integrals, at the offset `y` of length `r` from a ring of this radius.
    __attribute__((noinline)) PointValue ring_potential(const double radius, const Position &y,
                                                        const double r)
    {
      const Position to_far_side = {y[0] + 2 * radius, y[1], 0};
      const double near = r * r, far = std::max(near, dot(to_far_side, to_far_side)),
                   scale = -1 / (6 * M_PI * M_PI);
      return {boost::math::ellint_rf(0., near, far, in_double) / (2 * M_PI * M_PI),
              moved(moved({}, scale * boost::math::ellint_rd(0., far, near, in_double), y),
                    scale * boost::math::ellint_rd(0., near, far, in_double), to_far_side)};
    }

    // These return the mean of the potential within the radius r.

    double mean_in_ball(const double r, const double kappa)
    {
      const double z = kappa > 0 ? kappa * r : 0;
      return 3 / (4 * M_PI * r) *
             (z < least_screening ? 0.5 - z / 3 : (-std::expm1(-z) - z * std::exp(-z)) / (z * z));
    }

    __attribute__((noinline)) double mean_in_disc(const double r, const double kappa)
    {
      const double z = kappa * r;
      if (z < least_screening)
        return (0.5 + (kappa > 0 ? bessel_constant - std::log(z) : -std::log(r))) / (2 * M_PI);
      return (1 - z * boost::math::cyl_bessel_k(1, z, in_double)) / (M_PI * z * z);
    }
  } // namespace

  CoulombPotential::CoulombPotential(const Grid &grid, const Position &nu, const double reaction,
                                     const double contact)
    : nu(nu), reaction(reaction), is_axisymmetric(grid.is_radial(0)),
      is_planar(grid.dim == 2 && !is_axisymmetric),
      mean_nu(is_planar
                ? std::sqrt(nu[0]) * std::sqrt(nu[1])
                : std::cbrt(nu[0]) * std::cbrt(nu[1]) * std::cbrt(nu[is_axisymmetric ? 0 : 2])),
      kappa(std::sqrt(reaction / mean_nu)), contact(contact)
  {
    for (int d = 0; d < grid.dim; ++d)
    {
      stretch[d] = std::sqrt(mean_nu / nu[d]);
      this->contact = std::max(this->contact, stretch[d] * contact);
    }
  }

  template <typename Visitor>
  void CoulombPotential::for_each(const Index count, const Visitor &visit) const
  {
    if (is_axisymmetric || is_planar || kappa > 0)
    {
      for (Index p = 0; p < count; ++p)
        visit(*this, p);
      return;
    }

    // With these as constants no branch is left, and the loop runs in SIMD vectors.
    vectorized([&]() __attribute__((flatten)) {
      CoulombPotential plain = *this;
      plain.is_axisymmetric = plain.is_planar = false;
      plain.kappa = 0;
      const Visitor own = visit;
      for (Index p = 0, end = count; p < end; ++p)
        own(plain, p);
    });
  }

  PointValue CoulombPotential::at(const Position &centre, const Position &x) const
  {
    const double is_apart = touches(centre, x) ? 0 : 1;
    PointValue g;
    if (kappa > 0 && is_apart == 0)
      g.value =
        (is_planar ? (bessel_constant - std::log(kappa)) / (2 * M_PI) : -kappa / (4 * M_PI)) /
        mean_nu;
    g.add(is_apart, levelled(centre, x, contact));
    return g;
  }

  double CoulombPotential::sum_at(const std::vector<Position> &centres,
                                  const std::vector<double> &strengths, const Position &x) const
  {
    std::vector<double> values(centres.size());
    for_each(length(centres), [x, from = centres.data(),
                               to = values.data()](const CoulombPotential &g, const Index i)
             { to[i] = g.at(from[i], x).value; });
    return std::transform_reduce(values.begin(), values.end(), strengths.begin(), 0.);
  }

  PointValue CoulombPotential::levelled(const Position &centre, const Position &x,
                                        const double core) const
  {
    const Position y = offset(centre, x);
    const double r = std::max(norm(y), core);
    PointValue g;
    if (is_ring(centre))
      g = ring_potential(stretch[0] * centre[0], y, r);
    else
    {
      const auto [value, slope] = is_planar ? line_potential(r, kappa) : point_potential(r, kappa);
      g = {value, moved({}, slope, y)};
    }
    const double unit = 1 / mean_nu;
    return {unit * g.value,
            {unit * stretch[0] * g.gradient[0], unit * stretch[1] * g.gradient[1],
             unit * stretch[2] * g.gradient[2]}};
  }

  void CoulombPotential::add_levelled(const Position &centre, const std::vector<Position> &points,
                                      const double core, const double factor,
                                      std::vector<PointValue> &sums) const
  {
    for_each(length(points), [centre, core, factor, x = points.data(),
                              to = sums.data()](const CoulombPotential &g, const Index p)
             { to[p].add(factor, g.levelled(centre, x[p], core)); });
  }

  void CoulombPotential::trace(const Position &centre, const FacePoints &face,
                               FaceData &result) const
  {
    result.jumps.resize(face.size());
    result.fluxes.resize(face.size());
    for_each(face.size(),
             [centre, x = face.points.data(), n = face.normals.data(), values = result.jumps.data(),
              fluxes = result.fluxes.data()](const CoulombPotential &g, const Index p)
             {
               // Round-off in the distance from such a plane would be divided by r³.
               const double counts = std::abs(dot(moved(x[p], -1, centre), n[p])) > g.contact ||
                                         (g.is_ring(centre) && n[p][0] != 0)
                                       ? 1
                                       : 0;
               const auto [value, gradient] = g.at(centre, x[p]);
               values[p] = value;
               fluxes[p] =
                 counts * dot(gradient, {g.nu[0] * n[p][0], g.nu[1] * n[p][1], g.nu[2] * n[p][2]});
             });
  }

  double CoulombPotential::integral_within(const Position &centre, const FacePoints &face,
                                           const Position &slope) const
  {
    std::vector<double> fluxes(face.size());
    for_each(face.size(), [centre, slope, x = face.points.data(), n = face.normals.data(),
                           to = fluxes.data()](const CoulombPotential &g, const Index p)
             { to[p] = dot(g.antiderivative(centre, x[p], slope), n[p]); });
    return std::transform_reduce(fluxes.begin(), fluxes.end(), face.areas.begin(), 0.);
  }

  Position CoulombPotential::antiderivative(const Position &centre, const Position &x,
                                            const Position &slope) const
  {
    const Position way = moved(x, -1, centre);
    if (is_ring(centre)) // Green's identity with half the square of the distance along the axis.
    {
      const PointValue g = at(centre, x);
      const double half_square = way[1] * way[1] / 2;
      return {-half_square * nu[0] / nu[1] * g.gradient[0],
              way[1] * g.value - half_square * g.gradient[1], 0};
    }

    // The slope's part points along it, and has the size ∫ G r dr.
    const double r = std::max(distance(centre, x), contact),
                 per_length =
                   is_planar ? mean_in_disc(r, kappa) / 2 : mean_in_ball(r, kappa) * (1. / 3),
                 moment = is_planar
                            ? r * r * per_length
                            : (kappa > 0 ? -std::expm1(-kappa * r) / kappa : r) * (1 / (4 * M_PI));
    const Position along = {slope[0] / (stretch[0] * stretch[0]),
                            slope[1] / (stretch[1] * stretch[1]),
                            slope[2] / (stretch[2] * stretch[2])};
    return moved({}, 1 / mean_nu, moved(moved({}, per_length, way), moment, along));
  }

  CoulombPotential CoulombPotential::unscreened() const
  {
    CoulombPotential result = *this;
    result.reaction = result.kappa = 0;
    return result;
  }
} // namespace SchwarzMG::internal
