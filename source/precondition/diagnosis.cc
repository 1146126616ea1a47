#include "precondition/diagnosis.h"

#include <mlqs/exceptions.h>
#include <mlqs/factor/line_factorization.h>

#include "grid/pieces.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace mlqs::detail
{
  namespace
  {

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
    struct SummedRun
    {
      Range nodes;
      RowSums sums;
    };

    std::vector<SummedRun> find_runs(const StepMatrices &matrices, std::size_t line)
    {
      const GridMatrix &stiffness = *matrices.stiffness;
      const Grid &grid = stiffness.grid;
      std::vector<SummedRun> runs;
      for (std::size_t i = 0; i < grid.nx; ++i)
        if (is_detached(stiffness, line, i))
          continue;
        else if (!runs.empty() && runs.back().nodes.end == i)
          ++runs.back().nodes.end;
        else
          runs.push_back({{i, i + 1}, {}});

      for (SummedRun &run : runs)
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

    std::vector<RowSums> sum_over_pieces(const StepMatrices &matrices)
    {
      const Grid &grid = matrices.stiffness->grid;
      std::vector<Run> runs;
      std::vector<RowSums> sums;
      std::vector<SummedRun> of_line;
      const auto repeats = [](const SharedMatrix &matrix, std::size_t line)
      { return !matrix || matrix->line(line) == matrix->line(line - 1); };

      for (std::size_t line = 0; line < grid.n_lines(); ++line)
      {
        if (line == 0 || !repeats(matrices.stiffness, line) ||
            !repeats(matrices.observation_mass, line) || !repeats(matrices.control_mass, line))
          of_line = find_runs(matrices, line);
        for (const SummedRun &run : of_line)
        {
          runs.push_back({run.nodes, line % grid.ny, line / grid.ny});
          sums.push_back(run.sums);
        }
      }

      const std::vector<unsigned int> piece_of = number_pieces(runs);
      std::vector<RowSums> pieces(runs.size());
      for (std::size_t run = 0; run < runs.size(); ++run)
        pieces[piece_of[run]] += sums[run];
      return pieces;
    }

    /// A piece that spans ranks counts as several, which can only make it seem looser.
    double find_anchoring(const StepMatrices &matrices, double s)
    {
      double loosest = 1;
      for (const RowSums &piece : sum_over_pieces(matrices))
        if (piece.diagonal != 0)
          loosest = std::min(
              loosest, std::hypot(piece.stiffness,
                                  s * std::sqrt(std::abs(piece.observation * piece.control))) /
                           std::abs(piece.diagonal));
      return loosest;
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
      // Over the whole span, the time derivative acts like a decay at about this rate.
      constexpr double mean_rate = 1.5;
      const SharedMatrix decay = combine(
          1, *middle.stiffness, mean_rate / static_cast<double>(steps.size()), *middle.capacity);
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

  bool Diagnosis::needs_double_precision() const
  {
    // A region that conducts better by the contrast is held by its edge alone. What holds it must
    // be well above the rounding of the entries.
    constexpr double margin = 40;
    const auto longest_side = static_cast<double>(std::max({grid.nx, grid.ny, grid.nz}));
    return std::min(anchoring, 1 / (contrast * longest_side)) <
           margin * std::numeric_limits<float>::epsilon();
  }

  Diagnosis diagnose(const BalancedOperator &system, const ProblemStructure &structure)
  {
    // Of these the worst step counts.
    constexpr std::array growing{&OperatorDiagnosis::contrast, &OperatorDiagnosis::reach};
    Diagnosis diagnosis{{}, system.grid, structure};
    for (std::size_t k = 0; k < system.n_steps(); ++k)
    {
      const StepMatrices &block = system.diagonal_block(k);
      const StepMatrices &before = system.diagonal_block(k > 0 ? k - 1 : 0);
      if (k == 0 || block.stiffness != before.stiffness)
      {
        const OperatorDiagnosis of_step(*block.stiffness);
        if (k == 0)
          static_cast<OperatorDiagnosis &>(diagnosis) = of_step;
        for (const auto member : growing)
          diagnosis.*member = std::max(diagnosis.*member, of_step.*member);
        diagnosis.anchoring = std::min(diagnosis.anchoring, find_anchoring(block, system.s));
      }
      if (k == 0 || block.control_mass != before.control_mass ||
          block.observation_mass != before.observation_mass)
        diagnosis.regions_lie_apart |= regions_lie_apart(block);
    }
    diagnosis.n_steps = system.matrices.n_steps;
    diagnosis.couples_steps_by_readings = !system.matrices.observation_across_steps.empty();
    diagnosis.steps_differ =
        system.n_steps() > 2 &&
        (system.diagonal_block(0).stiffness != system.diagonal_block(1).stiffness ||
         system.diagonal_block(0).control_mass != system.diagonal_block(1).control_mass);

    const Ranks &ranks = system.matrices.ranks();
    for (const auto member : growing)
      diagnosis.*member = ranks.largest(diagnosis.*member);
    for (bool *flag : {&diagnosis.regions_lie_apart, &diagnosis.couples_steps_by_readings,
                       &diagnosis.steps_differ})
      *flag = ranks.any(*flag);
    diagnosis.anchoring = ranks.smallest(diagnosis.anchoring);

    if (system.grid.dimension == 2 && structure.in_time && structure.coercive &&
        !structure.distributed)
      diagnosis.control_gain = find_control_gain(system);
    if (system.grid.dimension == 3 && structure.control && !structure.equal_masses)
      diagnosis.overlaps = find_overlaps(system.diagonal_block(0));
    else if (system.grid.dimension == 3 && structure.control && structure.symmetric)
      diagnosis.condition_bound = bound_condition(system.diagonal_block(0), system.s);
    return diagnosis;
  }

  ProblemStructure guess_structure(const StepMatrices &matrices)
  {
    const GridMatrix &stiffness = *matrices.stiffness;

    ProblemStructure structure;
    structure.control = matrices.observation_mass != nullptr;
    structure.symmetric = stiffness.symmetric;
    structure.coercive = !OperatorDiagnosis(stiffness).has_negative_reaction;
    structure.equal_masses = matrices.observation_mass == matrices.control_mass;
    structure.dimension = stiffness.grid.dimension;
    structure.distributed = stiffness.grid.ranks->size() > 1;
    return structure;
  }
} // namespace mlqs::detail
