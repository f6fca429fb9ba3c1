#pragma once

#include "cut/pieces/components.h"

namespace SchwarzMG::internal
{
  struct RoundParts;

  /// What lies at a point of a cell.
  struct Content
  {
    int solid = 0;   ///< From 1 on, or 0 in the domain.
    Index piece = 0; ///< In the domain: among those of the cell.

    bool operator==(const Content &other) const
    {
      return solid == other.solid && piece == other.piece;
    }
  };

  /// The part of one surface between a piece and a solid or another piece. Its normal
  /// leaves the piece.
  struct Facet
  {
    Index piece;
    Content beyond;
    FaceRule rule;
  };

  /// A cell and its pieces, which are the connected parts of each region in it.
  class CutCell
  {
  public:
    /// The rules, which are too large to keep.
    struct Rules
    {
      // These are per piece, and one of them is empty.
      std::vector<PointRule> volumes;
      std::vector<Outline> outlines;

      std::vector<Facet> facets;

      /// The surfaces that have a facet.
      Signs surfaces;

      /// A body whose level set has no slope on most of its surface.
      std::optional<Body> flat;
    };

    /// The rules suit the products of two polynomials of this degree.
    CutCell(CellShape shape, int dim, int degree, Rules &rules);

    /// A cell that is one solid, or for 0 all domain.
    CutCell(int solid, int dim, int degree);

    const CellShape &shape() const { return its_shape; }
    Index n_pieces() const { return length(parts); }
    int region(const Index piece) const { return components.region(parts[piece]); }
    int material(const Index piece) const { return its_shape.material_of(region(piece)); }

    /// Whether it is one piece without a surface.
    bool is_open() const { return n_pieces() == 1 && !has_surface; }

    /// The solid that stands for a cell without pieces.
    int main_solid() const { return its_main_solid; }

    /// At a point of the cell that lies on these sides of its surfaces.
    Content content(const Position &x, const Signs &signs) const;

    /// The piece that holds a point, or comes within `slack` of it.
    std::optional<Index> piece_at(const Position &x, double slack) const;

    /// The rule of each piece, made anew.
    std::vector<PointRule> volume_rules() const
    {
      return distribute(its_shape.volume_rule(dim, degree));
    }

  private:
    /// Finds the pieces. Returns the bits of the surfaces that need seams.
    SeamBits cut(Rules &rules);
    SeamBits cut_round(RoundParts round, Rules &rules);

    std::vector<PointRule> distribute(const SectorRule &rule) const;

    /// Adds the facets of one surface. Their pieces are still components.
    void add_facets(Index which, Rules &rules) const;

    /**
     * The facet that a part of a surface belongs to, and whether the part must be turned around for
     * it. `component(side)` gives that of a side which is not solid. Null beside a speck.
     */
    template <typename Finder>
    std::pair<Facet *, bool> facet_between(const Signs &before, const Signs &behind,
                                           const Finder &component, Index first_facet,
                                           std::vector<Facet> &facets) const;

    void make_rules(const SectorRule &rule, Rules &rules);

    /// Goes from the components with these volumes to the pieces.
    void make_pieces(const std::vector<double> &volumes, std::vector<Facet> &facets);

    /// [component]: whether it must join others, since the faces of a piece do not close around it.
    std::vector<bool> find_leaks(const Rules &rules) const;

    /// Makes a piece of each component, unless it is too thin. Such a one joins what lies beyond
    /// its largest facet.
    void choose_pieces(const std::vector<double> &volumes, const std::vector<Facet> &facets);

    /// Turns the components of the facets into pieces, and drops the facets that then divide
    /// nothing.
    void renumber(std::vector<Facet> &facets) const;

    CellShape its_shape;
    int dim, degree;
    Components components;
    std::vector<Content> contents; ///< [component]
    std::vector<Index> parts;      ///< [piece]: its component.
    Content stand_in;              ///< For a speck that has neither a piece nor a facet.
    bool has_surface = false;
    int its_main_solid = 0;
  };

  /// The part of the face between two cells that has one content on each side, not both solid.
  struct FaceContact
  {
    std::array<Content, 2> sides;
    FaceRule rule; ///< As in a FaceSector.
  };

  /**
   * The two cells need not agree on where the face is solid. They do not where a surface lies on
   * it, or across a periodic wall.
   */
  std::vector<FaceContact> face_contacts(const CutCell &lower, const CutCell &upper, int d, int dim,
                                         int degree);

} // namespace SchwarzMG::internal
