#include "solvers/points/singular_part.h"

#include "base/text.h"
#include "kernels/simd/vector_operations.h"
#include "solvers/points/singular_faces.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /**
     * S at the nodes, and what it leaves of the equation where ν and λ are not those of its source:
     * the vector source J - ν ∇S and the source ∇·J - λ S.
     */
    class NodalTerms
    {
    public:
      NodalTerms(const FineOperator &fine, const ElementMedia &media,
                 const std::vector<SingularSource> &sources)
        : values(fine.mesh.make_field()), fine(fine), mesh(fine.mesh), media(media),
          sources(sources), nu(nodal_diffusivities(fine)), reaction(mesh, fine.reaction()),
          integrals(sources.size())
      {
      }

      void add(const ElementId &element, const std::vector<Pole> &poles)
      {
        const PointRule nodes = mesh.part_of(element).node_rule(element);
        const std::vector<Index> entries = mesh.part_of(element).entries(element);
        const bool is_uniform =
          std::all_of(entries.begin(), entries.end(),
                      [&](const Index entry) { return medium_at(entry) == medium_at(entries[0]); });
        std::vector<PointValue> own;
        for (const Pole &pole : poles)
        {
          const SingularSource &source = sources[pole.source];
          const double conductance = source.conductance_in(media[element]);
          const Position shift = pole.shift(mesh.grid);
          if (conductance == 0)
            continue;
          own.assign(nodes.size(), {});
          source.add_values(shift, nodes.points, source.core, 1, own);
          double integral = 0;
          for (Index i = 0; i < nodes.size(); ++i)
          {
            integral += nodes.weights[i] * own[i].value;
            values[entries[i]] += source.strength * own[i].value;
          }
          integrals[pole.source] += integral;
          if (!is_uniform || leaves_rest(entries[0], source, conductance))
            for (Index i = 0; i < nodes.size(); ++i)
              add_rests(entries[i], source, conductance,
                        source.at(moved(nodes.points[i], -1, shift), source.core));
        }
      }

      /// Gives IS the integral of S, through the node that is nearest to each source. The nodes of
      /// a piece may have negative weights, so they all take part. Collective.
      void match_integrals(const SingularFaces &faces, const Points &points)
      {
        mesh.communicator().sum(integrals.data(), length(integrals));
        const Placement placement(mesh.domain, points, OnFace::shared);

        mesh.communicator().collectively(
          [&]
          {
            const ThreadScope one_thread(1); // A field may be made on the way.
            placement.for_each_site(
              [&](const ElementId &element, const Position &x, const Placement::Site &site)
              {
                const SingularSource &source = sources[site.point];
                const PointRule nodes = mesh.part_of(element).node_rule(element);
                const std::vector<Index> entries = mesh.part_of(element).entries(element);
                Range chosen = {0, nodes.size()};
                double least = HUGE_VAL;
                for (Index i = 0; i < nodes.size() && !element.piece; ++i)
                  if (const double distance = source.potential.distance(x, nodes.points[i]);
                      nodes.weights[i] > 0 && distance < least)
                  {
                    least = distance;
                    chosen = {i, i + 1};
                  }
                const double change = site.share *
                                      (faces.integral(site.point) - integrals[site.point]) /
                                      nodes.volume(chosen);
                for (Index i = chosen.begin; i < chosen.end; ++i)
                {
                  values[entries[i]] += source.strength * change;
                  add_rests(entries[i], source, source.conductance_in(media[element]),
                            {{change}, {}, change * source.potential.reaction});
                }
              });
          });
      }

      /// Collective.
      void add_loads(Field<double> &b, DataFluxes &fluxes)
      {
        if (source_left.size() > 0)
        {
          mesh.from_nodes(source_left);
          mesh.multiply_by_mass(1 / fine.units().matrix(), source_left);
          add_scaled(b, 1, source_left);
        }
        const auto is_used = [](const Field<double> &field) { return field.size() > 0; };

        if (mesh.communicator().max(
              std::any_of(flux_left.begin(), flux_left.end(), is_used) ? 1 : 0) == 0)
          return;
        Field<double> work = mesh.make_field();
        fine.gradient().add_load(
          [&](const int d, const double factor, Field<double> &field)
          {
            if (!is_used(flux_left[d]))
              return field.set_zero();
            assign_scaled(field, factor, flux_left[d]);
            mesh.from_nodes(field);
          },
          work, b, fluxes);
      }

      Field<double> values;

    private:
      static bool differ(const double actual, const double assumed)
      {
        constexpr double round_off = 1e-13;
        return std::abs(actual - assumed) > round_off * std::abs(actual);
      }

      /// ν by direction, and λ.
      std::array<double, 4> medium_at(const Index entry) const
      {
        return {nu[0][entry], nu[1][entry], mesh.grid.dim == 3 ? nu[2][entry] : 0, reaction[entry]};
      }

      bool leaves_rest(const Index entry, const SingularSource &source,
                       const double conductance) const
      {
        bool result =
          source.is_tilted() || differ(reaction[entry], conductance * source.potential.reaction);
        for (int d = 0; d < mesh.grid.dim; ++d)
          result = result || differ(nu[d][entry], conductance * source.potential.nu[d]);
        return result;
      }

      void add_rests(const Index entry, const SingularSource &source, const double conductance,
                     const SingularSource::Terms &terms)
      {
        const auto add_rest = [&](Field<double> &field, const double actual, const double assumed)
        {
          if (!differ(actual, assumed))
            return;
          if (field.size() == 0)
            field = Field<double>(mesh.layout.size);
          field[entry] -= (actual - assumed) * source.strength;
        };

        add_rest(source_left, reaction[entry] * terms.s.value, conductance * terms.divergence);
        for (int d = 0; d < mesh.grid.dim; ++d)
          add_rest(flux_left[d], nu[d][entry] * terms.s.gradient[d], conductance * terms.flux[d]);
      }

      const FineOperator &fine;
      const BrickMesh &mesh;
      const ElementMedia &media;
      const std::vector<SingularSource> &sources;
      const std::vector<NodalCoefficient> nu;
      const NodalCoefficient reaction;
      std::vector<double> integrals; ///< Of each source's IS, for a unit strength.

      // These are empty as long as they are 0.
      Field<double> source_left;
      std::array<Field<double>, 3> flux_left;
    };

    /// Turns the loads and the fluxes of w into those of w + IS.
    void add_interpolant(const FineOperator &fine, const Field<double> &interpolant,
                         Field<double> &b, DataFluxes &fluxes)
    {
      Field<double> image = fine.mesh.make_field();
      LaplaceOperator<double>(fine.space(), fine.matrix().coefficients, fine.matrix().reaction())
        .vmult(image, interpolant);
      add_scaled(b, 1, image);
      DataFluxes own(fluxes.size());
      for (const auto &terms : terms_of(fine.matrix()))
        terms->add_fluxes(interpolant, own);
      std::transform(fluxes.begin(), fluxes.end(), own.begin(), fluxes.begin(), std::minus<>());
    }
  } // namespace

  template <typename Visitor>
  void SingularPart::for_each_element(const Visitor &visit) const
  {
    mesh.communicator().collectively(
      [&]
      {
        for (const auto &part : mesh.parts)
          for (Index e = 0, count = part->n_elements(); e < count; ++e)
            if (const ElementId element = part->element(e); reaches(element))
            {
              Interruption::check();
              visit(element);
            }
      });
  }

  SingularPart::SingularPart(const FineOperator &fine, const std::vector<PointLoad> &loads,
                             Field<double> &b, DataFluxes &fluxes)
    : mesh(fine.mesh), media(fine), list(describe_sources(fine, media, loads)),
      near(mesh.communicator().agreed([&] { return Neighborhoods(mesh, list); }))
  {
    OpenWalls *walls = fine.open_walls();
    if (walls != nullptr && walls->is_empty_box())
      offset = walls->potential_of(b);
    const SingularFaces faces(fine, media, near, list);
    std::vector<PointLoad> opposite = loads;
    for (Index s = 0; s < length(list); ++s)
      opposite[s].strength *= list[s].strength == 0 ? 0 : -1;
    add_point_sources(fine.space(), view_of(opposite), b);
    faces.add_loads(b, fluxes);

    NodalTerms terms(fine, media, list);
    for_each_element([&](const ElementId &element) { terms.add(element, near.of(element.cell)); });
    terms.match_integrals(faces, view_of(loads));
    terms.add_loads(b, fluxes);
    nodal = std::move(terms.values);
    mesh.from_nodes(nodal);
    add_interpolant(fine, nodal, b, fluxes);
    if (walls != nullptr && walls->is_empty_box())
      std::transform(offset.begin(), offset.end(), walls->potential_of(b).begin(), offset.begin(),
                     std::minus<>());
  }

  Field<double> SingularPart::derivative(const int d) const
  {
    Field<double> slopes = mesh.make_field();
    for_each_element(
      [&](const ElementId &element)
      {
        const FieldPart &part = mesh.part_of(element);
        const std::vector<PointValue> values =
          at(element, part.node_rule(element).points, AtSource::levelled);
        const std::vector<Index> entries = part.entries(element);
        for (Index i = 0; i < length(entries); ++i)
          slopes[entries[i]] = values[i].gradient[d];
      });
    mesh.from_nodes(slopes);
    return slopes;
  }

  std::vector<PointValue> SingularPart::at(const ElementId &element,
                                           const std::vector<Position> &points,
                                           const AtSource rule) const
  {
    std::vector<PointValue> sums(points.size());
    for (const Pole &pole : near.of(element.cell))
      if (const SingularSource &source = list[pole.source];
          source.conductance_in(media[element]) > 0)
        source.add_values(pole.shift(mesh.grid), points,
                          rule == AtSource::levelled ? source.core : 0, source.strength, sums);
    return sums;
  }

  std::optional<std::string> SingularPart::warning() const
  {
    const auto is_plain = [](const SingularSource &source) { return source.strength == 0; };
    const auto first = std::find_if(list.begin(), list.end(), is_plain);
    if (first == list.end())
      return std::nullopt;
    const Index others = std::count_if(first + 1, list.end(), is_plain);
    return text(
      "The point source at ", point_text(first->given.point, mesh.grid.dim),
      others > 0 ? text(" and ", others, " more are") : " is",
      " too close to a surface, an open wall or a change of the diffusivity for the cells there. "
      "So u is right only from about two cells away. Use smaller cells.");
  }
} // namespace SchwarzMG::internal
