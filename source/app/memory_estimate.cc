#include "app/memory_estimate.h"

#include "app/machine.h"
#include "app/memory_of_features.h"
#include "base/failures.h"
#include "base/text.h"
#include "factor/line_direction.h"
#include "fem/discrete_problem.h"
#include "precondition/plan_bytes.h"
#include "stack/planes/gathered_level.h"

#include <algorithm>
#include <cmath>

// The counts of vectors are fitted to the peak resident size of runs. doc/errors.md gives their
// accuracy.
namespace mlqs::detail
{
  namespace
  {
    /// Along what the entries of a matrix change. Equal lines and equal steps are stored once.
    struct Variation
    {
      void add(const Formula &formula)
      {
        along_y |= formula.depends_on(1);
        along_z |= formula.depends_on(2);
        in_time |= formula.depends_on_time();
      }

      bool along_y;
      bool along_z;
      bool in_time = false;
    };

    Variation variation_of(const Case &problem, const std::vector<Formula> &coefficients)
    {
      const bool is_mapped = problem.mesh.is_mapped();
      Variation variation{is_mapped, is_mapped};
      variation.add(problem.mesh.domain);
      for (const Formula &coefficient : coefficients)
        variation.add(coefficient);
      return variation;
    }

    Variation stiffness_variation(const Case &problem)
    {
      const Case::Equation &equation = problem.equation;
      std::vector<Formula> all = equation.diffusion;
      all.insert(all.end(), equation.convection.begin(), equation.convection.end());
      all.insert(all.end(),
                 {equation.reaction, problem.boundary.robin, problem.boundary.natural_region});

      return variation_of(problem, all);
    }

    bool controls_a_field(const Case &problem)
    {
      return problem.is_control && problem.control.n_amplitudes() == 0;
    }

    /// Assembles the operator on a coarse mesh. Odd counts keep it off the usual jumps.
    void diagnose_coarse_mesh(Case problem, Diagnosis &diagnosis)
    try
    {
      for (unsigned int &cells : problem.mesh.cells)
        cells = std::min(cells, problem.dimension == 2 ? 23U : 7U);
      problem.is_control = false;
      problem.objective = {};
      problem.output = {};
      problem.assembly = Assembly::rows;
      problem.solver.n_threads = 1;
      Observer silent;
      const DiscreteStep step = DiscreteProblem::create(problem, silent)
                                    ->assemble(static_cast<std::size_t>(n_steps(problem)));
      static_cast<OperatorDiagnosis &>(diagnosis) = OperatorDiagnosis(*step.matrices.stiffness);
      diagnosis.reach = 0;
      diagnosis.structure.coercive = step.structure.coercive;
    }
    catch (const InputError &)
    {
      // The assembly of the true mesh reports it, if it is a fault there too.
    }

    /// Whether the opposite sides across y, and those across z, are of one kind.
    bool has_like_ends(const Case &problem)
    {
      const auto are_alike = [](const SideSet &sides)
      { return sides[2] == sides[3] && sides[4] == sides[5]; };
      return are_alike(problem.boundary.natural_sides) && are_alike(problem.control.sides) &&
             are_alike(problem.objective.sides);
    }

    /// An upper bound on Diagnosis::control_gain, where it is plain: in the span T, a control moves
    /// the state by at most T / capacity times its own size.
    double bound_control_gain(const Case &problem)
    {
      const Case::Objective &objective = problem.objective;
      const Formula &capacity = problem.equation.capacity;
      if (!problem.time || problem.dimension == 3 || !capacity.is_constant() ||
          is_nonsmooth(problem) || !objective.sensors.empty() ||
          !objective.final_weight.is_zero() || any(objective.sides) || any(problem.control.sides))
        return HUGE_VAL;
      // A weight that varies mostly marks a region.
      const double weight = objective.observation_weight.is_constant()
                                ? objective.observation_weight.unchecked({})
                                : 1;
      const double beta = *std::min_element(objective.betas.begin(), objective.betas.end());
      return problem.time->end / capacity.unchecked({}) * std::sqrt(weight / (2 * beta));
    }

    /// Of the system that is factorised, which with actuators is the equation of one step.
    Diagnosis foresee_diagnosis(const Case &problem)
    {
      const std::array<unsigned int, 3> &cells = problem.mesh.cells;
      const GridShape plane{cells[0] + 1U, cells[1] + 1U};
      Diagnosis diagnosis{{},
                          problem.dimension == 2 ? Grid(plane)
                                                 : Grid(plane, cells[2] + 1U, {0, cells[2] + 1U}),
                          {}};
      const Case::Objective &objective = problem.objective;
      const auto &convection = problem.equation.convection;

      ProblemStructure &structure = diagnosis.structure;
      structure.dimension = problem.dimension;
      structure.control = controls_a_field(problem) && !likely_in_space_of_readings(problem);
      structure.in_time = structure.control && problem.time;
      structure.symmetric =
          std::all_of(convection.begin(), convection.end(), std::mem_fn(&Formula::is_zero));
      structure.equal_masses = !structure.control || has_equal_masses(problem);
      diagnose_coarse_mesh(problem, diagnosis);

      // A region or a weight mostly leaves few different planes.
      Variation all = stiffness_variation(problem);
      diagnosis.planes_differ = all.along_z || (structure.control && is_nonsmooth(problem));
      for (const Formula &formula :
           {objective.observation_weight, problem.control.region, problem.equation.capacity})
        all.add(formula);
      const bool has_patches =
          structure.control && (is_nonsmooth(problem) || !objective.sensors.empty());
      diagnosis.is_mirrored = !all.along_y && !all.along_z && !has_patches && structure.symmetric &&
                              has_like_ends(problem) && lines_run_along_x(plane);
      if (structure.in_time)
      {
        diagnosis.n_steps = static_cast<std::size_t>(n_steps(problem));
        diagnosis.steps_differ = all.in_time || is_nonsmooth(problem) || !objective.sensors.empty();
      }
      return diagnosis;
    }

    double matrix_bytes(const Case &problem)
    {
      const std::array<unsigned int, 3> &cells = problem.mesh.cells;
      const double kept_steps = problem.is_control ? n_steps(problem) : 2;
      const auto bytes_of = [&](const Variation &variation)
      {
        return (problem.dimension == 2 ? 9. : 27.) * sizeof(double) * (cells[0] + 1.) *
               (variation.along_y ? cells[1] + 1. : 1) * (variation.along_z ? cells[2] + 1. : 1) *
               (variation.in_time ? kept_steps : 1);
      };
      double bytes = bytes_of(stiffness_variation(problem));
      if (problem.time) // The capacity, and its sums with the stiffness on each level.
        bytes = (problem.control.n_amplitudes() > 0 ? 1 + 2 / kept_steps : 3) * bytes +
                bytes_of(variation_of(problem, {problem.equation.capacity}));
      if (problem.is_control)
        bytes += bytes_of(variation_of(problem, {problem.objective.observation_weight}));
      if (controls_a_field(problem) && is_nonsmooth(problem))
        bytes += 2 * bytes_of({true, true, problem.time.has_value()});
      else if (controls_a_field(problem) && !problem.control.region.is_constant())
        bytes += bytes_of(variation_of(problem, {problem.control.region}));
      // The triangulation, the sparsity pattern, and one matrix on its way.
      if (problem.assembly == Assembly::dealii)
        bytes += n_nodes(problem) * (problem.dimension == 2 ? 450 : 1000);
      return bytes;
    }

    /// Where control and observation may lie in different planes, each rank holds a whole coarse
    /// level, with a cycle of its own.
    double gathered_level_bytes(const Case &problem, const Diagnosis &diagnosis)
    {
      const Case::Objective &objective = problem.objective;
      const auto has_end = [](const SideSet &sides) { return sides[4] || sides[5]; };
      if (problem.dimension == 2 || diagnosis.structure.equal_masses ||
          !(problem.control.region.depends_on(2) || objective.observation_weight.depends_on(2) ||
            has_end(problem.control.sides) || has_end(objective.sides) ||
            !objective.sensors.empty()))
        return 0;

      std::size_t n_planes = diagnosis.grid.nz;
      while (n_planes > most_planes_to_turn)
        n_planes = (n_planes + 1) / 2;
      const Grid level(diagnosis.grid.plane(), n_planes, {0, n_planes});
      PlaneCycleSettings turned;
      turned.normal = 1;
      turned.order = 4;
      Variation all = stiffness_variation(problem);
      all.add(problem.control.region);
      all.add(objective.observation_weight);
      const bool lines_differ = all.along_y || is_nonsmooth(problem);
      // Three matrices, and the copies of a plane that is on its way.
      const std::size_t n_lines = 3 * n_planes * (lines_differ ? level.ny : 3) + 2 * level.ny;
      return static_cast<double>(n_lines * 27 * level.nx * sizeof(double) +
                                 plane_cycle_bytes(level, CycleKind::coupled,
                                                   diagnosis.structure.symmetric, lines_differ,
                                                   turned));
    }

    /// Of the load and the target, how many differ from step to step.
    double n_varying_loads(const Case &problem)
    {
      const Case::Boundary &boundary = problem.boundary;
      const Case::Objective &objective = problem.objective;
      return (problem.equation.source.depends_on_time() || boundary.flux.depends_on_time() ||
                      boundary.value.depends_on_time()
                  ? 1
                  : 0) +
             (objective.desired_state.depends_on_time() ||
                      objective.observation_weight.depends_on_time()
                  ? 1
                  : 0);
    }

    /// A rank also holds a layer of each neighbour.
    double share_of_a_rank(const Case &problem, unsigned int n_ranks)
    {
      const double n_layers =
          problem.dimension == 3 ? problem.mesh.cells[2] + 1. : n_steps(problem);
      return std::min(1., 1. / n_ranks + 2 / n_layers);
    }

    /// The right-hand sides, the solution and the output, beside the solver's own vectors.
    double vector_bytes(const Case &problem)
    {
      const auto n_amplitudes = static_cast<double>(problem.control.n_amplitudes());
      const double n_points = problem.dimension == 2 ? 9 : 27;
      const double a_step = !problem.is_control     ? 0
                            : n_amplitudes > 0      ? 2 + n_varying_loads(problem)
                            : is_nonsmooth(problem) ? 8 + n_points / 2
                                                    : 5;
      const double once = (problem.is_control ? 6 : 4) + (problem.time ? 10 : 0) +
                          (problem.mesh.is_mapped() ? 6 : 0) + (problem.mesh.is_cut() ? 4 : 0) +
                          (problem.output.vtu ? problem.dimension + 2 : 0);
      // A step's figures are kept, and written as text.
      const double figures =
          400 + 100 * (n_amplitudes + static_cast<double>(problem.output.probes.size()));
      return sizeof(double) * n_nodes(problem) * (once + a_step * n_steps(problem)) +
             figures * n_steps(problem);
    }
  } // namespace

  double estimate_memory(const Case &problem, unsigned int n_ranks)
  {
    constexpr double smallest_run = 5e6;
    const double own = matrix_bytes(problem) + vector_bytes(problem);
    // No machine has this much, and the plan's counts would overflow.
    if (n_nodes(problem) > 1e15)
      return own / n_ranks;
    Diagnosis diagnosis = foresee_diagnosis(problem);
    if (diagnosis.structure.in_time && diagnosis.structure.coercive && n_ranks == 1)
      diagnosis.control_gain = bound_control_gain(problem);
    const PreconditionerPlan plan(diagnosis, problem.solver);
    const double share = share_of_a_rank(problem, n_ranks);
    double of_features = 0;
    for (const FeatureMemory &feature : memory_of_features(problem, share))
      of_features += feature.bytes;
    return smallest_run + of_features +
           share * (own + preconditioner_bytes(plan) + krylov_bytes(plan)) +
           (n_ranks > 1 ? gathered_level_bytes(problem, diagnosis) : 0);
  }

  void refuse_if_too_large(const Case &problem, double bytes_a_rank, const Ranks &ranks)
  {
    const auto check = [&](double needed, const std::string &who, const MemoryRoom &room)
    {
      if (needed <= room.bytes)
        return;
      const std::vector<FeatureMemory> features =
          memory_of_features(problem, share_of_a_rank(problem, ranks.size()));
      const FeatureMemory &largest =
          *std::max_element(features.begin(), features.end(),
                            [](const auto &a, const auto &b) { return a.bytes < b.bytes; });
      const bool is_cause = largest.bytes > bytes_a_rank / 2;
      throw SystemFailure(
          "a mesh of " + problem.mesh.cells_text() + " cells" +
          (problem.time ? " with " + std::to_string(problem.time->steps) + " time steps" : "") +
          " needs an estimated " + bytes_text(needed) + " of memory" + who +
          (is_cause ? ", mostly for " + largest.cause : "") + ", but " + room.source + " leaves " +
          bytes_text(room.bytes) + "; " +
          (is_cause                             ? largest.advice
           : problem.time && problem.is_control ? "lower Mesh/Cells or Time/Steps"
                                                : "lower Mesh/Cells") +
          ", or allow the run more memory");
    };

    const unsigned int n_here = ranks_on_this_machine(ranks);
    check(n_here * bytes_a_rank,
          n_here > 1 ? " for the " + std::to_string(n_here) + " ranks on one machine" : "",
          physical_memory_room());

    // OpenBLAS maps a buffer that it barely touches, and retries for ever if it cannot.
    constexpr double blas_buffer = 135e6, stack = 9e6;
    check(bytes_a_rank + blas_buffer + stack * problem.solver.n_threads, "", address_space_room());
  }
} // namespace mlqs::detail
