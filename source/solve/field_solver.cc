#include "base/failures.h"
#include "solve/field_problem.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// A coarser mesh has a quarter of the cells along x and y, so a step on it costs a sixteenth.
    /// Planes and time steps stay, and with them what each rank owns.
    constexpr unsigned int coarsening = 4;
    constexpr unsigned int fewest_coarse_cells = 32;

    /// For each fine node along one axis: two coarse nodes and their weights.
    struct AxisInterpolation
    {
      /// Beyond the last coarse unknown the field falls to zero at the side, or is extrapolated.
      AxisInterpolation(const SolveContext &coarse,
                        const SolveContext &fine,
                        unsigned int axis,
                        bool zero_on_sides)
      {
        const auto length = [axis](const Grid &grid) { return axis == 0 ? grid.nx : grid.ny; };
        const double ratio =
            static_cast<double>(coarse.problem.mesh.cells[axis]) / fine.problem.mesh.cells[axis];
        const auto last = static_cast<double>(length(coarse.discrete.grid()) - 1);
        for (std::size_t i = 0; i < length(fine.discrete.grid()); ++i)
        {
          const double position =
              ratio * static_cast<double>(i + fine.discrete.grid_offset()[axis]) -
              static_cast<double>(coarse.discrete.grid_offset()[axis]);
          const double left = std::clamp(std::floor(position), 0., last - 1);
          const double share = position - left;
          first.push_back(static_cast<std::size_t>(left));
          if (zero_on_sides)
            weights.push_back(
                {std::max(1 - std::abs(share), 0.), std::max(1 - std::abs(share - 1), 0.)});
          else
            weights.push_back({1 - share, share});
        }
      }

      std::vector<std::size_t> first;
      std::vector<std::array<double, 2>> weights;
    };

    /// Interpolates a field bilinearly in each plane of each step.
    void interpolate(const SolveContext &coarse,
                     const SolveContext &fine,
                     bool zero_on_sides,
                     const std::vector<double> &source,
                     std::vector<double> &result)
    {
      const AxisInterpolation x(coarse, fine, 0, zero_on_sides);
      const AxisInterpolation y(coarse, fine, 1, zero_on_sides);
      const GridShape plane = coarse.discrete.grid().plane();
      std::vector<double> line(plane.nx);
      double *value = result.data();
      for (std::size_t start = 0; start < source.size(); start += plane.n_nodes())
        for (std::size_t j = 0; j < y.first.size(); ++j)
        {
          const double *const below = &source[start + y.first[j] * plane.nx];
          for (std::size_t i = 0; i < plane.nx; ++i)
            line[i] = y.weights[j][0] * below[i] + y.weights[j][1] * below[i + plane.nx];
          for (std::size_t i = 0; i < x.first.size(); ++i)
            *value++ = x.weights[i][0] * line[x.first[i]] + x.weights[i][1] * line[x.first[i] + 1];
        }
    }

    /// Solves a problem whose control is a field.
    class FieldSolver : public CaseSolver
    {
    public:
      explicit FieldSolver(const SolveContext &context, std::string label = "")
          : context(context)
          , label(std::move(label))
          , problem(context)
      {
      }

      NewtonReport solve(double beta, Recorder &recorder) override
      {
        NewtonReport report = optimize(beta);
        if (!report.total.converged)
          return report;
        const std::size_t n_nodes = context.discrete.grid().n_nodes();
        for (std::size_t index = 0; index < problem.own_steps().size(); ++index)
        {
          const double *const adjoint = iterate.adjoint.data() + index * n_nodes;
          recorder.take(problem.own_steps().begin + index + 1,
                        {iterate.state.data() + index * n_nodes, adjoint, beta, nullptr},
                        problem.cost(index, beta, adjoint));
        }
        return report;
      }

    private:
      NewtonReport optimize(double beta)
      {
        if (!previous_beta)
          iterate = problem.zero();
        NewtonReport report{nothing_to_solve()};
        if (context.discrete.grid().n_global_nodes() == 0)
          return report;
        if (is_nonsmooth(context.problem))
          report = solve_nonsmooth(beta);
        else
          report.total = problem.solve_smooth(beta, iterate);
        previous_beta = report.total.converged ? std::optional(beta) : std::nullopt;
        return report;
      }

      NewtonReport solve_nonsmooth(double beta)
      {
        const Case &description = context.problem;
        NewtonSettings settings{beta,
                                description.objective.sparsity_weight,
                                description.solver.tolerance,
                                previous_beta,
                                true,
                                label};
        // The solution for this beta on a coarser mesh is a better start than that for another.
        NewtonReport coarse;
        if (std::min(description.mesh.cells[0], description.mesh.cells[1]) >=
            coarsening * fewest_coarse_cells)
          coarse = start_from_coarser_mesh(beta);
        if (coarse.total.converged)
          settings.beta_of_start = beta;

        NewtonReport report = solve_by_newton(problem, settings, context.observer, iterate);
        report.preparatory_steps = coarse.steps + coarse.preparatory_steps;
        report.total.setup_seconds += coarse.total.setup_seconds;
        report.total.solve_seconds += coarse.total.solve_seconds;
        return report;
      }

      NewtonReport start_from_coarser_mesh(double beta)
      {
        Case description = context.problem;
        auto &cells = description.mesh.cells;
        for (unsigned int axis = 0; axis < 2; ++axis)
          cells[axis] = (cells[axis] + coarsening / 2) / coarsening;
        description.output = {};
        // The coarse mesh's own error is far above this.
        description.solver.tolerance = 1e-5;

        // What the assembly has to say about this mesh does not concern the user's.
        Observer silent;
        try
        {
          const auto discrete =
              DiscreteProblem::create(description, silent, *context.discrete.grid().ranks);
          const SolveContext coarse{description, *discrete, context.observer, context.step_ranks,
                                    context.hooks};
          FieldSolver solver(coarse, " on " + std::to_string(cells[0]) + " x " +
                                         std::to_string(cells[1]) + " cells");
          NewtonReport report = solver.optimize(beta);
          if (report.total.converged)
          {
            interpolate(coarse, context, false, solver.iterate.state, iterate.state);
            interpolate(coarse, context, true, solver.iterate.adjoint, iterate.adjoint);
            problem.clear_fixed_nodes(iterate);
          }
          return report;
        }
        catch (const InputError &)
        {
          // The coarse mesh has missed something small, such as the control region.
          return {};
        }
      }

      const SolveContext context;
      const std::string label;
      FieldProblem problem;
      Iterate iterate;
      /// That of the iterate, if it is a solution.
      std::optional<double> previous_beta;
    };
  } // namespace

  std::unique_ptr<CaseSolver> make_field_solver(const SolveContext &context)
  {
    return std::make_unique<FieldSolver>(context);
  }
} // namespace mlqs::detail
