#pragma once

#include "base/stopwatch.h"
#include "discretization/space.h"
#include "kernels/modal_transform.h"
#include "mesh/halo.h"
#include "schwarz/subdomains.h"

namespace SchwarzMG::internal
{
  /**
   * The weighted additive Schwarz method for ν = 1: u += Σ_s R_sᵀ W_s A_ss⁻¹ R_s r, where each
   * A_ss is inverted by fast diagonalization.
   *
   * R, W and the eigenvectors are Kronecker products, so no subdomain is ever gathered. One layer
   * of subdomains is transformed in z; each of its planes is then a 2D problem that is transformed
   * in y and solved in x while it is in cache. Neighbouring subdomains share the sweeps in z and y,
   * and all lanes use the same matrix, also at walls and in graded cells.
   */
  template <typename Number>
  class Schwarz
  {
  public:
    /// `axes` are those of the space, or copies with other Robin coefficients.
    Schwarz(const Space &space, const std::vector<Axis> &axes,
            const std::array<AxisOverlap, 3> &overlap, Weight weight);

    void set_reaction(const double value) { reaction = value; }

    /// Multiplies λ in each subdomain by the largest factor[z][y][x] of its own cells.
    void set_reaction_factors(const std::vector<double> &factors);

    /// The factor of a cell whose subdomain is to give no correction.
    static constexpr double skipped = -1;

    /// Adds the correction to u, or overwrites u with it. The margins of r are used in between.
    void apply(Field<Number> &u, Field<Number> &r, bool overwrite);

    Work work(bool overwrite) const;

  private:
    /// One direction of a subdomain.
    struct Piece
    {
      std::shared_ptr<const ModalTransform<Number>> transform;
      Range cells;              ///< Counted from the brick's first.
      std::vector<Index> nodes; ///< Offsets in the field; for x, in the transposed lines.
      std::vector<Index> fresh; ///< Those of `nodes` that no earlier piece has.
      std::vector<Index> modes; ///< Offsets in `slab` for z, and in `ring` for y.
      Index first_mode = 0;     ///< Counted over all pieces.
      Index n_alike = 1;        ///< How many pieces from here on are this one, moved cell by cell.
    };

    static std::vector<Piece> make_pieces(const Space &space, int d, const Axis &axis,
                                          const AxisOverlap &overlap, Weight weight);
    void lay_out_modes();

    /// The 2D method on one plane, with `shift` added to the eigenvalues.
    void solve_plane(const Number *in, Number *out, Number shift, Index z_piece, bool overwrite);

    /// Solves in x for one vector of y modes, in place in the ring.
    void solve_rows(Index first_mode, Number shift, Index z_piece);

    const Space &space;
    std::array<std::vector<Piece>, 3> pieces;
    Halo<Number> halo;
    bool skips_cells = false;
    double reaction = 0;
    std::vector<Number> reaction_factors; ///< [z piece][y piece][x piece], or empty.

    Index n_y_modes = 0;
    Index ring_rows = 0;
    Buffer<Number> y_eigenvalues;
    std::vector<Index> piece_of_y_mode;
    Buffer<Number> slab, ring, in_lines, out_lines, shifts;
  };
} // namespace SchwarzMG::internal
