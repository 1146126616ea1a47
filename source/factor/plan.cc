#include "factor/plan.h"

#include <mlqs/exceptions.h>
#include <mlqs/factor/line_factorization.h>

#include "factor/dispatch.h"

#include <algorithm>
#include <limits>

namespace mlqs
{
  unsigned int automatic_order(const GridShape &grid, unsigned int components)
  {
    // A line's Schur complement couples nodes with a strength that falls with the square of their
    // distance. Each order adds an exponential, which follows that over a fivefold range of
    // distances. One more serves the nearest nodes. Below order 5, the iterations cost more than is
    // saved.
    unsigned int order = 1;
    for (std::size_t rest = std::min(grid.nx, grid.ny); rest > 1; rest = (rest + 4) / 5)
      ++order;
    return components * std::max(order, 5U);
  }
} // namespace mlqs

namespace mlqs::detail
{
  namespace
  {
    /// The work on a line grows with the cube of these, so larger ones are a mistake.
    constexpr unsigned int order_limit = 256;
    constexpr unsigned int block_size_limit = 256;

    /// Waking a thread takes as long as a sweep over this many nodes.
    constexpr std::size_t nodes_worth_a_thread = 20000;

    std::size_t divide_up(std::size_t a, std::size_t b)
    {
      return (a + b - 1) / b;
    }

    void
    check(const GridShape &grid, unsigned int components, const FactorizationSettings &settings)
    {
      if (components != 1 && components != 2)
        throw InvalidArgument("A node must have 1 or 2 unknowns, not " +
                              std::to_string(components) + ".");
      if (!(settings.truncation_tolerance >= 0 && settings.truncation_tolerance < 1))
        throw InvalidArgument("The truncation tolerance must be at least 0 and below 1.");
      if (std::max(grid.nx, grid.ny) > std::numeric_limits<int>::max() / 64)
        throw InvalidArgument("A side of the grid has more than 33 million nodes.");
    }

    /// Blocks near the size at which the work inside them balances the work between them, and
    /// which fill all lanes.
    std::size_t automatic_block_size(std::size_t n_nodes, int lanes, int order, int components)
    {
      const int unknowns = std::max(order <= 4 ? 4 : 16, 2 * order);
      const std::size_t nodes_per_lane = divide_up(n_nodes, lanes);
      const std::size_t blocks_per_lane = divide_up(nodes_per_lane * components, unknowns + 2);
      return divide_up(nodes_per_lane, blocks_per_lane);
    }
  } // namespace

  Plan::Plan(const GridShape &grid,
             unsigned int components,
             bool symmetric,
             bool complex,
             const FactorizationSettings &settings)
      : kernels(select_kernels(settings.instruction_set, complex, settings.precision))
  {
    check(grid, components, settings);

    start = settings.start;
    lines_along_x = lines_run_along_x(grid);
    const std::size_t n_nodes = lines_along_x ? grid.nx : grid.ny;
    n_lines = n_nodes == 0 ? 0 : grid.n_nodes() / n_nodes;
    (lines_along_x ? line_stride : node_stride) = grid.nx;
    two_threads = settings.n_threads > 1 && grid.n_nodes() >= nodes_worth_a_thread;
    if (n_lines == 0)
      return;

    // A tolerance without an order is given room to decide alone.
    const unsigned int room = settings.truncation_tolerance > 0 ? 4 : 1;
    const unsigned int automatic = automatic_order(grid, components);
    const std::size_t largest_rank = divide_up(n_nodes, 2) * components;
    const std::size_t order = std::min<std::size_t>(
        settings.max_order > 0 ? settings.max_order : room * automatic, largest_rank);
    if (order > order_limit ||
        std::min<std::size_t>(settings.block_size, n_nodes) > block_size_limit)
      throw InvalidArgument("The order and the block size can be at most 256.");
    const bool smooth = settings.weighting == Weighting::automatic
                            ? symmetric
                            : settings.weighting == Weighting::smooth;
    truncation = {static_cast<int>(order), settings.truncation_tolerance, smooth};

    const int c = static_cast<int>(components);
    const std::size_t block_size =
        settings.block_size > 0
            ? std::min<std::size_t>(settings.block_size, n_nodes)
            : automatic_block_size(n_nodes, kernels.lanes, truncation.max_order, c);
    layout = {static_cast<int>(n_nodes), c, static_cast<int>(block_size),
              static_cast<int>(divide_up(n_nodes, block_size * kernels.lanes)), symmetric};
  }
} // namespace mlqs::detail
