#include "base/failures.h"
#include "base/stopwatch.h"
#include "base/text.h"
#include "solve/state_solver.h"

#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// Solves the equation, or steps it through time. It holds two steps at a time.
    class ForwardSolver : public CaseSolver
    {
    public:
      explicit ForwardSolver(const SolveContext &context)
          : context(context)
          , ranks(*context.discrete.grid().ranks)
          , inner(context.observer)
          , solver(context, inner, context.problem.solver.tolerance)
          , step(context.discrete.assemble(1))
      {
        check_solver(context.problem, forward_structure(context, step));
        if (!step.floating_pieces.empty())
          balance_load();
      }

      void validate() override
      {
        for (std::size_t index = 2; index <= n_steps_of(context.problem); ++index)
          assemble(index);
      }

      NewtonReport solve(double beta, Recorder &recorder) override
      {
        std::vector<double> state(context.discrete.grid().n_nodes());
        if (context.problem.time)
          step_through_time(state, recorder);
        else
        {
          solver.solve(step, step.load->data(), state.data());
          subtract_means(state);
          recorder.take(1, {state.data(), nullptr, beta, amplitudes()});
        }
        NewtonReport report{solver.take_report()};
        report.assembly_seconds = assembly_seconds;
        if (!report.total.converged && context.problem.time)
          report.total.diagnosis.insert(0, "In time step " + std::to_string(step_index) + ": ");
        return report;
      }

    private:
      const double *amplitudes() const
      {
        return step.amplitudes.empty() ? nullptr : step.amplitudes.data();
      }

      void assemble(std::size_t index)
      {
        if (index == step_index)
          return;
        Stopwatch clock;
        step = context.discrete.assemble(step_index = index);
        assembly_seconds += clock.lap();
        check_solver(context.problem, forward_structure(context, step));
      }

      void step_through_time(std::vector<double> &state, Recorder &recorder)
      {
        const std::size_t n_steps = n_steps_of(context.problem);
        std::vector<double> load;
        std::vector<double> before(state.size());
        for (std::size_t index = 1; index <= n_steps; ++index)
        {
          assemble(index);
          load = *step.load;
          if (index > 1)
            step.matrices.capacity_before->vmult_add(load.data(), state.data(), 1,
                                                     context.problem.solver.n_threads);

          // The solver starts from the straight line through the last two states.
          for (std::size_t i = 0; i < state.size(); ++i)
            before[i] = index > 2 ? 2 * state[i] - before[i] : state[i];
          state.swap(before);
          if (!solver.solve(step, load.data(), state.data()))
            return;
          recorder.take(index, {state.data(), nullptr, 0, amplitudes()});
          inner.set_progress("Stepping", static_cast<double>(index) / static_cast<double>(n_steps));
        }
      }

      /// Sources and fluxes that balance on paper miss by the error of quadrature, which is of
      /// first order where they jump inside a cell. That much is taken off evenly, and more is
      /// refused.
      void balance_load()
      {
        const Case &problem = context.problem;
        const double cells = *std::min_element(problem.mesh.cells.begin(),
                                               problem.mesh.cells.begin() + problem.mesh.n_axes());
        auto load = std::make_shared<std::vector<double>>(*step.load);
        const auto all_weights = solver.balance_weights(step);
        for (std::size_t index = 0; index < all_weights.size(); ++index)
        {
          const std::vector<double> &weights = all_weights[index];
          const SparseVector &piece = step.floating_pieces[index];
          double gross = 0;
          for (const std::size_t node : piece.indices)
            gross += std::abs(weights[node] * (*load)[node]);
          gross = ranks.total(gross);
          const double net = dot(ranks, weights, *load);
          const double share = gross > 0 ? std::abs(net) / gross : 0;
          const std::string imbalance = "sources and fluxes add up to " + to_text(net, 3) +
                                        ", which is " + to_text(100 * share, 2) + "% of their size";
          const std::string where = problem.mesh.is_cut() ? " on a piece of the shape" : "";
          if (share > std::min(2 / cells, 0.1))
            throw InputError(problem.boundary.natural_sides_origin.message(
                join({"the problem is singular: with only Neumann sides and no reaction", where,
                      " there is no steady state, because the ", imbalance,
                      ". Balance them, make one side Dirichlet, or set Robin or Reaction"},
                     "")));

          context.observer.note("With only Neumann sides and no reaction" + where +
                                ", u is fixed up to a constant: it gets the mean zero");
          if (share > 4 / (cells * cells))
            context.observer.warn("The " + imbalance + ", but must balance. That much is " +
                                  "subtracted evenly from the source.");
          add_sparse(load->data(), -net / dot(ranks, piece, weights.data()), piece);
        }
        step.load = load;
      }

      void subtract_means(std::vector<double> &state) const
      {
        for (const SparseVector &piece : step.floating_pieces)
        {
          const double mean =
              dot(ranks, piece, state.data()) /
              ranks.total(std::accumulate(piece.values.begin(), piece.values.end(), 0.));
          for (const std::size_t node : piece.indices)
            state[node] -= mean;
        }
      }

      const SolveContext context;
      const Ranks &ranks;
      InnerObserver inner;
      StateSolver solver;
      DiscreteStep step;
      std::size_t step_index = 1;
      double assembly_seconds = 0;
    };
  } // namespace

  std::unique_ptr<CaseSolver> make_forward_solver(const SolveContext &context)
  {
    return std::make_unique<ForwardSolver>(context);
  }
} // namespace mlqs::detail
