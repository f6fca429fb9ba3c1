#include "discretization/points/placement.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <limits>
#include <numeric>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Index cost_of_point = 4; ///< Of placing it, for count_parts().

    /// The places of points that are not plain points of an own cell.
    constexpr std::int32_t elsewhere = -1, special = -2;

    /// Finds the cells of one axis quickly if they are about equal.
    class AxisSearch
    {
    public:
      AxisSearch(const Grid &grid, const int d)
        : grid(grid), d(d), lower(grid.edges[d].front()), upper(grid.edges[d].back()),
          last(grid.n_cells()[d] - 1),
          cells_per_length(static_cast<double>(last + 1) / (upper - lower))
      {
        for (Index cell = 0; cell <= last; ++cell)
        {
          // Twice the distance within which a point touches a face.
          const double margin = 2 * contact_distance(grid, d, cell);
          interiors.push_back({grid.edges[d][cell] + margin, grid.edges[d][cell + 1] - margin});
        }
      }

      /// The cell that has x well inside, or -1.
      Index cell_around(double x) const
      {
        if (!(x > lower && x < upper) && !((x = wrapped(grid, d, x)) > lower && x < upper))
          return -1;
        const Index guess = std::min(static_cast<Index>((x - lower) * cells_per_length), last);
        if (holds(guess, x))
          return guess;
        const Index cell = grid.cell_at(d, x);
        return holds(cell, x) ? cell : -1;
      }

    private:
      bool holds(const Index cell, const double x) const
      {
        return x > interiors[cell][0] && x < interiors[cell][1];
      }

      const Grid &grid;
      int d;
      double lower, upper;
      Index last;
      double cells_per_length;
      std::vector<std::array<double, 2>> interiors;
    };
  } // namespace

  Placement::Placement(const Domain &domain, const Points &points, const OnFace rule)
    : domain(domain), grid(domain.pieces().grid), partition(domain.pieces().partition),
      points(points), n_cells(partition.n_own_cells())
  {
    // A point may have a place in 8 cells.
    if (constexpr Index most = std::numeric_limits<std::uint32_t>::max() / 9;
        points.n_points > most)
      throw InvalidInput(
        text("There are ", points.n_points, " points. Pass at most ", most, " at a time."),
        Argument::points);
    if (points.n_points == 0)
      return;
    Buffer<std::int32_t> places(points.n_points);
    for (const std::vector<Special> &found : results_in_parallel(
           points.n_points, cost_of_point, [&](const Range part) { return locate(part, places); }))
      specials.insert(specials.end(), found.begin(), found.end());
    settle(places, rule);
    sort(places);
  }

  auto Placement::locate(const Range &part, Buffer<std::int32_t> &places) const
    -> std::vector<Special>
  {

    const int dim = grid.dim;
    const std::array<AxisSearch, 3> axes = {{{grid, 0}, {grid, 1}, {grid, dim - 1}}};
    const IndexBox own = partition.own_cells();
    const auto is_whole = [this, all = !domain.has_solids()](const Index3 &cell)
    { return all || domain.is_whole(cell); };
    const Points table = {points.data, points.n_points, points.n_columns, points.row_step,
                          points.column_step};
    std::vector<Special> found;
    std::vector<Contact> contacts;
    for (Index p = part.begin; p < part.end; ++p)
    {
      const Index3 whole = {axes[0].cell_around(table(p, 0)), axes[1].cell_around(table(p, 1)),
                            dim == 3 ? axes[2].cell_around(table(p, 2)) : 0};
      if (whole[0] >= 0 && whole[1] >= 0 && whole[2] >= 0)
      {
        const bool is_own =
          own[0].contains(whole[0]) && own[1].contains(whole[1]) && own[2].contains(whole[2]);
        const Index3 cell = {whole[0] - own[0].begin, whole[1] - own[1].begin,
                             whole[2] - own[2].begin};
        places[p] = is_own ? static_cast<std::int32_t>(flatten(cell, n_cells)) : elsewhere;
        if (!is_own || is_whole(cell))
          continue;
      }
      places[p] = special;
      const Position point = position_of(table, p, dim);
      check_inside(grid, point);
      find_own_contacts(grid, partition, point, contacts);
      for (const Contact &contact : contacts)
        if (is_whole(contact.cell))
          found.push_back({{p, 1}, contact.xi, flatten(contact.cell, n_cells), contact.rank});
        else if (const std::optional<Index> piece =
                   domain.pieces().piece_at(contact.cell, contact.xi))
          found.push_back({{p, 1}, contact.xi, product(n_cells) + *piece, contact.rank});
    }
    return found;
  }

  void Placement::settle(const Buffer<std::int32_t> &places, const OnFace rule)
  {
    const Communicator &communicator = partition.communicator();
    const std::int32_t *first = places.data(), *end = first + places.size();
    if (communicator.max(std::find(first, end, special) != end ? 1 : 0) == 0)
      return;

    // How many places a point has, or the best rank among them.
    std::vector<double> claims(points.n_points);
    std::transform(first, end, claims.begin(),
                   [](const std::int32_t place) { return place >= 0 ? 1 : 0; });
    for (const Special &one : specials)
    {
      double &claim = claims[one.site.point];
      claim = rule == OnFace::shared ? claim + 1 : std::max<double>(claim, one.rank);
    }
    if (rule == OnFace::shared)
      communicator.sum(claims.data(), length(claims));
    else
      communicator.max(claims.data(), length(claims));
    if (const auto unclaimed = std::find(claims.begin(), claims.end(), 0);
        unclaimed != claims.end())
      stray = unclaimed - claims.begin();
    for (Special &one : specials)
      one.site.share = rule == OnFace::shared               ? 1 / claims[one.site.point]
                       : one.rank == claims[one.site.point] ? 1
                                                            : 0;
    specials.erase(std::remove_if(specials.begin(), specials.end(),
                                  [](const Special &one) { return one.site.share == 0; }),
                   specials.end());
  }

  void Placement::sort(const Buffer<std::int32_t> &places)
  {
    const Index n_entries = points.n_points + length(specials);
    const Index n_places = product(n_cells) + domain.pieces().n_own;
    const auto for_each_entry =
      [&, n_points = points.n_points, plain = places.data()](const Range entries, const auto &visit)
    {
      for (Index entry = entries.begin; entry < std::min(entries.end, n_points); ++entry)
        if (plain[entry] >= 0)
          visit(plain[entry], static_cast<std::uint32_t>(entry));
      for (Index entry = std::max(entries.begin, n_points); entry < entries.end; ++entry)
        visit(specials[entry - n_points].place, static_cast<std::uint32_t>(entry));
    };
    order = Buffer<std::uint32_t>(n_entries); // Its spare lines serve the look ahead.

    // With fewer points than this per place, a count for each place costs more than comparing them.
    constexpr double least_density = 0.05;
    if (static_cast<double>(n_entries) < least_density * n_places)
    {
      std::vector<std::pair<Index, std::uint32_t>> pairs;
      for_each_entry({0, n_entries}, [&](const Index place, const std::uint32_t entry)
                     { pairs.emplace_back(place, entry); });
      std::sort(pairs.begin(), pairs.end());
      for (Index i = 0; i < length(pairs); ++i)
      {
        if (i == 0 || pairs[i].first != runs.back().place)
          runs.push_back({pairs[i].first, {i, i}});
        order[runs.back().entries.end++] = pairs[i].second;
      }
      return;
    }

    const Index n_parts =
      std::min(count_parts(n_entries, 1), 1 + n_entries / std::max<Index>(n_places, 1));
    std::vector<std::vector<std::uint32_t>> starts(n_parts, std::vector<std::uint32_t>(n_places));
    run_tasks(n_parts,
              [&](const Index part)
              {
                for_each_entry(share(n_entries, n_parts, part),
                               [counts = starts[part].data()](const Index place, std::uint32_t)
                               { ++counts[place]; });
              });
    std::uint32_t next = 0;
    for (Index place = 0; place < n_places; ++place)
    {
      const Index first = next;
      for (std::vector<std::uint32_t> &of_part : starts)
        next += std::exchange(of_part[place], next);
      if (next > first)
        runs.push_back({place, {first, next}});
    }
    run_tasks(n_parts,
              [&](const Index part)
              {
                for_each_entry(share(n_entries, n_parts, part),
                               [slots = starts[part].data(),
                                sorted = order.data()](const Index place, const std::uint32_t entry)
                               { sorted[slots[place]++] = entry; });
              });
  }

  void Placement::for_each_batch(const Index cost, const CellVisitor &visit) const
  {

    const Points table = {points.data, points.n_points, points.n_columns, points.row_step,
                          points.column_step};
    const auto visit_run = [&](const Run &run, PointBatch &batch, Site *sites)
    {
      const Index3 cell = {run.place % n_cells[0], run.place / n_cells[0] % n_cells[1],
                           run.place / n_cells[0] / n_cells[1]};
      const Index3 whole = partition.on_whole_axes(cell);
      Position lower = {}, scale = {};
      for (int d = 0; d < grid.dim; ++d)
      {
        lower[d] = grid.edges[d][whole[d]];
        scale[d] = 2 / grid.width(d, whole[d]);
      }
      for (Index first = run.entries.begin; first < run.entries.end; first += PointBatch::capacity)
      {
        batch.count = std::min(PointBatch::capacity, run.entries.end - first);
        for (Index i = 0, count = batch.count, dim = grid.dim; i < count; ++i)
        {
          constexpr Index ahead = 24; // The rows lie anywhere in memory.
          __builtin_prefetch(
            &table(std::min<Index>(order[first + i + ahead], table.n_points - 1), 1));
          const Index entry = order[first + i];
          sites[i] =
            entry < table.n_points ? Site{entry, 1} : specials[entry - table.n_points].site;
          for (int d = 0; d < dim; ++d)
            if (entry >= table.n_points)
              batch.xi[d][i] = specials[entry - table.n_points].xi[d];
            else if (const double xi = (table(entry, d) - lower[d]) * scale[d] - 1;
                     std::abs(xi) <= 1)
              batch.xi[d][i] = xi;
            else
              batch.xi[d][i] = (wrapped(grid, d, table(entry, d)) - lower[d]) * scale[d] - 1;
        }
        visit(cell, batch, sites);
      }
    };

    const auto end = std::partition_point(
      runs.begin(), runs.end(), [this](const Run &run) { return run.place < product(n_cells); });
    in_parallel(end == runs.begin() ? 0 : end[-1].entries.end, cost_of_point + cost,
                [&](const Range entries)
                {
                  PointBatch batch;
                  std::array<Site, PointBatch::capacity> sites;
                  for (auto run = std::partition_point(
                         runs.begin(), end,
                         [&](const Run &one) { return one.entries.begin < entries.begin; });
                       run != end && run->entries.begin < entries.end; ++run)
                    visit_run(*run, batch, sites.data());
                });
  }

  void Placement::for_each_piece_batch(const PieceVisitor &visit) const
  {
    const auto first = std::partition_point(
      runs.begin(), runs.end(), [this](const Run &run) { return run.place < product(n_cells); });
    constexpr Index cost_of_piece = 1000;
    run_tasks(runs.end() - first, cost_of_piece,
              [&](const Index number)
              {
                const auto &[place, entries] = first[number];
                std::vector<Position> xi;
                std::vector<Site> sites;
                for (Index entry = entries.begin; entry < entries.end; ++entry)
                {
                  const Special &one = specials[order[entry] - points.n_points];
                  xi.push_back(one.xi);
                  sites.push_back(one.site);
                  if (length(xi) < PointBatch::capacity && entry + 1 < entries.end)
                    continue;
                  visit(place - product(n_cells), xi, sites.data());
                  xi.clear();
                  sites.clear();
                }
              });
  }

  void Placement::for_each_site(
    const std::function<void(const ElementId &, const Position &, const Site &)> &visit) const
  {
    constexpr Index cost_of_site = 1000;
    const PieceMesh &pieces = domain.pieces();
    for_each_batch(
      cost_of_site,
      [&](const Index3 &cell, const PointBatch &batch, const Site *sites)
      {
        for (Index i = 0; i < batch.count; ++i)
          visit({cell}, pieces.position(cell, {batch.xi[0][i], batch.xi[1][i], batch.xi[2][i]}),
                sites[i]);
      });
    for_each_piece_batch(
      [&](const Index piece, const std::vector<Position> &xi, const Site *sites)
      {
        const Index3 &cell = pieces.pieces[piece].cell;
        for (Index i = 0; i < length(xi); ++i)
          visit({cell, piece}, pieces.position(cell, xi[i]), sites[i]);
      });
  }
} // namespace SchwarzMG::internal
