#pragma once

#include "discretization/pieces/piece_forms.h"

namespace SchwarzMG::internal
{
  /**
   * Finds the terms that a piece has by itself: those of its volume, its trace constants, and then
   * those of its outer faces. One object serves one thread, and keeps its tables from cell to cell.
   */
  class PieceForms::PieceSetUp
  {
  public:
    /// `reaction` is as for the forms.
    PieceSetUp(PieceForms &forms, const double *reaction);

    /// For all pieces of an own cell. It sets their entries of PieceForms::cancellation.
    void run(const Index3 &cell, std::vector<double> &cancellations);

  private:
    /// A part of an outer face that carries a flux.
    struct Stretch
    {
      Index face, first;
      FaceTable table;
    };

    const PointRule &volume_rule();
    void set_reaction_mass();
    void set_stiffness();
    void add_inner_fluxes();
    void tabulate_outer_faces();

    /// Returns the cancellation.
    double set_trace_constants();

    /// Completes the piece's block on a level.
    void add_outer_faces(Index degree, Level &level);
    void add_holds(const Stretch &stretch, const std::vector<OuterPoint> &points);

    PieceForms &forms;
    const PieceMesh &mesh;
    const PieceMedium &medium;
    const double *reaction;
    const Index n;

    // These are of the current cell or piece.
    std::vector<PointRule> volume_rules; ///< Empty until they are needed.
    Index piece = 0;
    const PieceBasis *basis = nullptr;
    Block stiffness, flux_squares; ///< The two sides of the ratio that is the trace constant.
    std::map<Index, SurfaceRule> outer_rules;
    std::vector<Stretch> stretches; ///< It is longer than it need be.
    Index n_stretches = 0;

    FaceTable table;
    Block scaled, sum;
  };

  /// Sets row p of `result` to a(p) times that of `first`, plus b(p) times that of `second`. The
  /// rows end after `n_columns`, and their padding is left in any state.
  template <typename Factors>
  void combine_rows(Block &result, const Index n_columns, const Block &first, const Block &second,
                    const Factors &factors)
  {
    result.reshape(first.n_rows(), n_columns);
    vectorized(
      [&, stride = result.stride()]
      {
        for (Index p = 0; p < first.n_rows(); ++p)
        {
          const auto [of_first, of_second] = factors(p);
          double *row = result[p];
          const double *a = first[p], *b = second[p];
          Quad x, y;
          for (Index j = 0; j < stride; j += quad_size)
          {
            load_quad(x, a + j);
            load_quad(y, b + j);
            store_quad(row + j, of_first * x + of_second * y);
          }
        }
      });
  }
} // namespace SchwarzMG::internal
