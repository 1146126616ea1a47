#include "precondition/traits.h"

#include <mlqs/exceptions.h>
#include <mlqs/factor/line_factorization.h>

#include "stack/planes/cycle_rules.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// Calls visit(node, sum of its row) on an even sample of the nodes that have all their
    /// neighbours. Next to a boundary, the entries say little of the coefficients.
    template <typename Visit>
    void sample_inner_rows(const GridMatrix &matrix, const Visit &visit)
    {
      const Grid &grid = matrix.grid;
      const std::size_t samples_a_side = grid.dimension == 3 ? 24 : 128;
      const std::size_t reach = grid.dimension == 3 ? 1 : 0;
      for (std::size_t k = reach; k + reach < grid.planes.size(); k += 1 + grid.nz / samples_a_side)
        for (std::size_t j = 1; j + 1 < grid.ny; j += 1 + grid.ny / samples_a_side)
          for (std::size_t i = 1, line = j + grid.ny * k; i + 1 < grid.nx;
               i += 1 + grid.nx / samples_a_side)
          {
            double sum = 0;
            bool is_inner = true;
            for (std::size_t place = 0; place < grid.stencil_size() && is_inner; ++place)
            {
              const double entry = matrix.line(line)[place * grid.nx + i];
              sum += entry;
              is_inner =
                  (entry != 0 && place != grid.place(0, 0)) ||
                  !is_detached(matrix, line + place / 3 % 3 - 1 + (place / 9 - reach) * grid.ny,
                               i + place % 3 - 1);
            }
            if (is_inner)
              visit(line * grid.nx + i, sum);
          }
    }

    /// The cells that a shape cuts have entries of any size, which do the factor no harm.
    bool may_touch_a_cut(const GridMatrix &matrix, std::size_t node)
    {
      const Grid &grid = matrix.grid;
      const auto around = [](std::size_t index, std::size_t count) {
        return Range{index - std::min<std::size_t>(index, 2), std::min(index + 3, count)};
      };
      const Range xs = around(node % grid.nx, grid.nx);
      const Range ys = around(node / grid.nx % grid.ny, grid.ny);
      const Range zs = around(node / grid.nx / grid.ny, grid.planes.size());
      for (std::size_t k = zs.begin; k < zs.end; ++k)
        for (std::size_t j = ys.begin; j < ys.end; ++j)
          for (std::size_t i = xs.begin; i < xs.end; ++i)
            if (is_detached(matrix, j + grid.ny * k, i))
              return true;
      return false;
    }

    double find_contrast(const GridMatrix &matrix)
    {
      double smallest = HUGE_VAL;
      double largest = 0;
      sample_inner_rows(matrix,
                        [&](std::size_t node, double)
                        {
                          const double size = std::abs(matrix.diagonal(node));
                          if ((size < smallest || size > largest) && !may_touch_a_cut(matrix, node))
                          {
                            smallest = std::min(smallest, size);
                            largest = std::max(largest, size);
                          }
                        });
      const Ranks &ranks = *matrix.grid.ranks;
      return std::max(1., ranks.largest(largest) / ranks.smallest(smallest));
    }

    /// The light rows at a cut belong to nodes that hardly reach into the domain, so they count
    /// only if there are no others.
    double find_row_spread(const GridMatrix &matrix)
    {
      const Grid &grid = matrix.grid;
      double largest = 0;
      double smallest = HUGE_VAL;
      double smallest_uncut = HUGE_VAL;
      for (std::size_t line = 0; line < grid.n_lines(); ++line)
      {
        const double *const diagonal = matrix.line(line) + grid.place(0, 0) * grid.nx;
        double smallest_here = HUGE_VAL;
#pragma omp simd reduction(min : smallest_here) reduction(max : largest)
        for (std::size_t i = 0; i < grid.nx; ++i)
        {
          smallest_here = std::min(smallest_here, std::abs(diagonal[i]));
          largest = std::max(largest, std::abs(diagonal[i]));
        }
        smallest = std::min(smallest, smallest_here);
        for (std::size_t i = 0; i < grid.nx && smallest_here < smallest_uncut; ++i)
          if (std::abs(diagonal[i]) < smallest_uncut &&
              !may_touch_a_cut(matrix, line * grid.nx + i))
            smallest_uncut = std::abs(diagonal[i]);
      }
      const Ranks &ranks = *grid.ranks;
      smallest = ranks.smallest(smallest);
      smallest_uncut = ranks.smallest(smallest_uncut);
      return std::max(1., ranks.largest(largest) /
                              (smallest_uncut < HUGE_VAL ? smallest_uncut : smallest));
    }

    /// For K + C. Its diagonal is about 8/3 of the diffusion, and its row sum h^2 / tau.
    double find_reach(const GridMatrix &matrix)
    {
      double square = 1;
      sample_inner_rows(matrix,
                        [&](std::size_t node, double sum) {
                          square = std::max(square, std::abs(0.375 * matrix.diagonal(node) / sum));
                        });
      return std::sqrt(square);
    }

    /// The mass lifts the smallest eigenvalue of K + i s M in three dimensions. Nine times its
    /// diagonal is to that of K as h^2 is to the diffusion.
    double bound_condition(const StepMatrices &step, double s)
    {
      const Grid &grid = step.stiffness->grid;
      const std::size_t centre = grid.place(0, 0) * grid.nx;
      double largest = 0;
      for (std::size_t line = 0; line < grid.n_lines(); ++line)
      {
        const double *const stiffness = step.stiffness->line(line) + centre;
        const double *const mass = step.observation_mass->line(line) + centre;
        for (std::size_t i = 0; i < grid.nx; ++i)
          if (mass[i] > 0 && stiffness[i] > largest * mass[i])
            largest = stiffness[i] / mass[i];
      }
      return grid.ranks->largest(largest) / (9 * s);
    }

    /// The sums over the rows of some nodes.
    struct RowSums
    {
      double diagonal = 0;
      double stiffness = 0;
      double observation = 0;
      double control = 0;

      void operator+=(const RowSums &other)
      {
        diagonal += other.diagonal;
        stiffness += other.stiffness;
        observation += other.observation;
        control += other.control;
      }
    };

    /// Consecutive nodes of a line that are not detached.
    struct Run
    {
      Range nodes;
      RowSums sums;

      /// Another run of the same piece, or this one if it stands for the piece.
      std::size_t parent;
    };

    std::vector<Run> find_runs(const StepMatrices &matrices, std::size_t line)
    {
      const GridMatrix &stiffness = *matrices.stiffness;
      const Grid &grid = stiffness.grid;
      std::vector<Run> runs;
      for (std::size_t i = 0; i < grid.nx; ++i)
        if (is_detached(stiffness, line, i))
          continue;
        else if (!runs.empty() && runs.back().nodes.end == i)
          ++runs.back().nodes.end;
        else
          runs.push_back({{i, i + 1}, {}, 0});

      for (Run &run : runs)
      {
        const auto sum = [&](const SharedMatrix &matrix, Range places)
        {
          double total = 0;
          for (std::size_t place = places.begin; matrix && place < places.end; ++place)
          {
            const double *const entries = matrix->line(line) + place * grid.nx;
#pragma omp simd reduction(+ : total)
            for (std::size_t i = run.nodes.begin; i < run.nodes.end; ++i)
              total += entries[i];
          }
          return total;
        };
        // The diagonal of a mass matrix is a fixed share of its row, which is near enough.
        const Range centre{grid.place(0, 0), grid.place(1, 0)};
        run.sums = {sum(matrices.stiffness, centre),
                    sum(matrices.stiffness, {0, grid.stencil_size()}),
                    sum(matrices.observation_mass, centre), sum(matrices.control_mass, centre)};
      }
      return runs;
    }

    /// The sums of each piece: runs belong together if they lie side by side.
    std::vector<RowSums> find_pieces(const StepMatrices &matrices)
    {
      const Grid &grid = matrices.stiffness->grid;
      std::vector<Run> runs;
      std::vector<Run> of_line;
      std::vector<std::size_t> first_run{0};
      const auto root = [&runs](std::size_t run)
      {
        while (runs[run].parent != run)
          run = runs[run].parent = runs[runs[run].parent].parent;
        return run;
      };
      const auto repeats = [](const SharedMatrix &matrix, std::size_t line)
      { return !matrix || matrix->line(line) == matrix->line(line - 1); };

      for (std::size_t line = 0; line < grid.n_lines(); ++line)
      {
        if (line == 0 || !repeats(matrices.stiffness, line) ||
            !repeats(matrices.observation_mass, line) || !repeats(matrices.control_mass, line))
          of_line = find_runs(matrices, line);
        for (Run run : of_line)
        {
          const std::size_t index = run.parent = runs.size();
          runs.push_back(run);
          for (const std::size_t earlier : {line % grid.ny > 0 ? line - 1 : line, line - grid.ny})
            for (std::size_t other = earlier < line ? first_run[earlier] : 0;
                 earlier < line && other < first_run[earlier + 1]; ++other)
              if (runs[other].nodes.begin < run.nodes.end &&
                  run.nodes.begin < runs[other].nodes.end)
                runs[root(index)].parent = root(other);
        }
        first_run.push_back(runs.size());
      }

      std::vector<RowSums> pieces(runs.size());
      for (std::size_t run = 0; run < runs.size(); ++run)
        pieces[root(run)] += runs[run].sums;
      return pieces;
    }

    /// A piece that spans ranks counts as several, which can only make it seem looser.
    double find_anchoring(const StepMatrices &matrices, double s)
    {
      double loosest = 1;
      for (const RowSums &piece : find_pieces(matrices))
        if (piece.diagonal != 0)
          loosest = std::min(
              loosest, std::hypot(piece.stiffness,
                                  s * std::sqrt(std::abs(piece.observation * piece.control))) /
                           std::abs(piece.diagonal));
      return loosest;
    }

    /// A user's matrix may keep Dirichlet nodes on the sides, so only those inside count.
    bool has_detached_inner_node(const GridMatrix &matrix)
    {
      const Grid &grid = matrix.grid;
      for (std::size_t line = 1; line + 1 < grid.ny; ++line)
        for (std::size_t i = 1;
             i + 1 < grid.nx && (line == 1 || matrix.line(line) != matrix.line(line - 1)); ++i)
          if (is_detached(matrix, line, i))
            return true;
      return false;
    }

    bool regions_lie_apart(const StepMatrices &step)
    {
      const Grid &grid = step.stiffness->grid;
      std::array<bool, 2> is_found{};
      for (std::size_t line = 0;
           line < grid.n_lines() && step.control_mass != step.observation_mass; ++line)
      {
        const double *const control = step.control_mass->line(line) + grid.place(0, 0) * grid.nx;
        const double *const observation =
            step.observation_mass->line(line) + grid.place(0, 0) * grid.nx;
        for (std::size_t i = 0; i < grid.nx; ++i)
          if ((control[i] != 0) != (observation[i] != 0))
            is_found[control[i] != 0 ? 0 : 1] = true;
      }
      return grid.ranks->any(is_found[0]) && grid.ranks->any(is_found[1]);
    }

    /// The response to a constant control, over the whole time span, stands for the strongest.
    double find_control_gain(const BalancedOperator &system)
    try
    {
      const std::vector<StepMatrices> &steps = system.matrices.steps;
      const StepMatrices &middle = steps[steps.size() / 2];
      const std::size_t n = system.grid.n_nodes();
      const auto square = [n](const GridMatrix &matrix, const std::vector<double> &vector)
      {
        std::vector<double> product(n);
        matrix.vmult(product.data(), vector.data());
        return dot(product.data(), vector.data(), n);
      };

      const std::vector<double> ones(n, 1);
      std::vector<double> response(n);
      for (const StepMatrices *step : {&steps.front(), &middle, &steps.back()})
        step->control_mass->vmult_add(response.data(), ones.data(), 1. / 3);
      const double control = dot(response.data(), ones.data(), n);
      const SharedMatrix decay =
          combine(1, *middle.stiffness, 1.5 / static_cast<double>(steps.size()), *middle.capacity);
      LineFactorization<double>(decay->stencil()).solve(response.data(), response.data());

      // What is observed in one step alone is damped for just that long.
      double at_one_time = 0;
      for (std::size_t k = 0; k < steps.size(); ++k)
        if (steps[k].observation_mass != middle.observation_mass &&
            (k == 0 || steps[k].observation_mass != steps[k - 1].observation_mass))
          at_one_time = std::max(at_one_time, square(*steps[k].observation_mass, response));
      const double decay_a_step =
          std::min(1., square(*decay, response) / square(*middle.capacity, response) / 2);
      return control == 0 ? 0
                          : system.s * std::sqrt((square(*middle.observation_mass, response) +
                                                  decay_a_step * at_one_time) /
                                                 control);
    }
    catch (const SingularPivot &)
    {
      return HUGE_VAL;
    }
  } // namespace

  bool is_detached(const GridMatrix &matrix, std::size_t line, std::size_t i)
  {
    const Grid &grid = matrix.grid;
    for (std::size_t place = 0; place < grid.stencil_size(); ++place)
      if (matrix.line(line)[place * grid.nx + i] != 0 && place != grid.place(0, 0))
        return false;
    return true;
  }

  bool ProblemTraits::needs_double_precision() const
  {
    // A region that conducts better by the contrast is held by its edge alone. What holds it must
    // be well above the rounding of the entries.
    const auto longest_side = static_cast<double>(std::max({grid.nx, grid.ny, grid.nz}));
    return std::min(anchoring, 1 / (contrast * longest_side)) <
           40 * std::numeric_limits<float>::epsilon();
  }

  ProblemTraits find_traits(const BalancedOperator &system, const ProblemStructure &structure)
  {
    ProblemTraits traits{system.grid, structure};
    for (std::size_t k = 0; k < system.n_steps(); ++k)
      if (const StepMatrices &block = system.diagonal_block(k);
          k == 0 || block.stiffness != system.diagonal_block(k - 1).stiffness)
      {
        traits.contrast = std::max(traits.contrast, find_contrast(*block.stiffness));
        traits.row_spread = std::max(traits.row_spread, find_row_spread(*block.stiffness));
        traits.anchoring = std::min(traits.anchoring, find_anchoring(block, system.s));
        if (structure.in_time)
          traits.reach = std::max(traits.reach, find_reach(*block.stiffness));
        traits.has_cuts = traits.has_cuts ||
                          (system.grid.dimension == 2 && has_detached_inner_node(*block.stiffness));
      }
    for (std::size_t k = 0; k < system.n_steps(); ++k)
      if (const StepMatrices &block = system.diagonal_block(k);
          k == 0 || block.control_mass != system.diagonal_block(k - 1).control_mass ||
          block.observation_mass != system.diagonal_block(k - 1).observation_mass)
      {
        traits.regions_lie_apart = traits.regions_lie_apart || regions_lie_apart(block);
        traits.has_unobserved_steps =
            traits.has_unobserved_steps || (structure.in_time && block.observation_mass->is_zero());
      }
    traits.has_unobserved_steps = system.matrices.ranks().any(traits.has_unobserved_steps);
    traits.reach = system.matrices.ranks().largest(traits.reach);
    traits.has_cuts = system.matrices.ranks().any(traits.has_cuts);
    traits.regions_lie_apart = system.matrices.ranks().any(traits.regions_lie_apart);
    traits.n_steps = system.matrices.n_steps;
    traits.couples_steps_by_readings =
        system.matrices.ranks().any(!system.matrices.observation_across_steps.empty());
    traits.steps_differ = system.matrices.ranks().any(
        system.n_steps() > 2 &&
        (system.diagonal_block(0).stiffness != system.diagonal_block(1).stiffness ||
         system.diagonal_block(0).control_mass != system.diagonal_block(1).control_mass));
    if (system.grid.dimension == 3)
    {
      const StepMatrices &block = system.diagonal_block(0);
      const bool is_complex = structure.symmetric && structure.equal_masses;
      const CycleKind kind = !structure.control ? CycleKind::scalar
                             : is_complex       ? CycleKind::complex
                                                : CycleKind::coupled;
      traits.plane_cycle = choose_plane_cycle(
          *block.stiffness, kind, structure.coercive, false,
          kind == CycleKind::complex ? bound_condition(block, system.s) : HUGE_VAL);
      if (structure.control && !structure.equal_masses)
        adapt_to_regions(traits.plane_cycle, block);
    }
    else if (structure.in_time && structure.coercive && !structure.distributed)
      traits.control_gain = find_control_gain(system);
    traits.contrast = system.matrices.ranks().largest(traits.contrast);
    traits.row_spread = system.matrices.ranks().largest(traits.row_spread);
    traits.anchoring = system.matrices.ranks().smallest(traits.anchoring);
    return traits;
  }

  ProblemStructure guess_structure(const StepMatrices &matrices)
  {
    const GridMatrix &stiffness = *matrices.stiffness;
    // Diffusion and convection leave a constant alone, so a row sums to the reaction.
    bool has_negative_reaction = false;
    sample_inner_rows(stiffness,
                      [&](std::size_t node, double sum) {
                        has_negative_reaction |= sum < -1e-6 * std::abs(stiffness.diagonal(node));
                      });

    ProblemStructure structure;
    structure.control = matrices.observation_mass != nullptr;
    structure.symmetric = stiffness.symmetric;
    structure.coercive = !stiffness.grid.ranks->any(has_negative_reaction);
    structure.equal_masses = matrices.observation_mass == matrices.control_mass;
    structure.dimension = stiffness.grid.dimension;
    structure.distributed = stiffness.grid.ranks->size() > 1;
    return structure;
  }
} // namespace mlqs::detail
