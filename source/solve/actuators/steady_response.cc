#include "solve/actuators/basis.h"
#include "solve/actuators/response.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Keeps the state that each actuator causes, so that u = uncontrolled + responses q.
    class SteadyResponse : public Response
    {
    public:
      SteadyResponse(const SolveContext &context,
                     StateSolver &solver,
                     const Amplitudes &lower,
                     const Amplitudes &upper)
          : context(context)
          , grid(context.discrete.grid())
          , solver(solver)
          , step(context.discrete.assemble())
          , responses(grid, context.problem.solver.n_threads)
      {
        check_solver(context.problem, forward_structure(context, step));
        for (std::vector<double> &weights : solver.balance_weights(step))
          add_balance(std::move(weights), lower, upper);
      }

      AmplitudeMisfit reduce() override
      {
        const std::size_t n = step.actuators->size();
        uncontrolled = state_for(*step.load, *step.target);
        const std::vector<double> zeros(grid.n_nodes());
        for (const SparseVector &actuator : *step.actuators)
        {
          std::vector<double> load = zeros;
          add_sparse(load.data(), 1, actuator);
          responses.append(state_for(load, zeros));
        }

        Dense hessian = responses.project(*step.matrices.observation_mass);
        const Dense projected = responses.project({adjoint_load(uncontrolled, *step.target)});
        Amplitudes descent(projected.begin(), projected.end());
        MisfitSum misfit(context);
        misfit.add(1, uncontrolled.data());
        const double at_zero = misfit.total() + penalize_imbalance(hessian, descent);

        Dense identity(n, n);
        for (std::size_t i = 0; i < n; ++i)
          identity(i, i) = 1;
        const ReducedModel::Stage stage{nullptr, std::make_shared<Dense>(std::move(identity)),
                                        std::make_shared<Dense>(std::move(hessian)), nullptr};
        return {at_zero, descent, ReducedModel({stage}), balances};
      }

      const ExactMisfit *exact() const override { return nullptr; }

      void expand(const Amplitudes &amplitudes,
                  const double *multipliers,
                  const StepVisitor &visit) override
      {
        std::vector<double> state = uncontrolled;
        responses.expand(amplitudes.data(), state);
        std::vector<double> adjoint(state.size());
        require(solver.solve_transposed(step, adjoint_load(state, *step.target).data(),
                                        adjoint.data()));
        for (std::size_t k = 0; k < balances.size(); ++k)
          for (std::size_t node = 0; node < adjoint.size(); ++node)
            adjoint[node] += multipliers[k] * balance_weights[k][node];
        visit(1, state.data(), adjoint.data());
      }

    private:
      void
      add_balance(std::vector<double> weights, const Amplitudes &lower, const Amplitudes &upper)
      {
        Amplitudes coefficients;
        Bounds range{0, 0};
        for (const SparseVector &actuator : *step.actuators)
        {
          double gross = 0;
          for (std::size_t k = 0; k < actuator.indices.size(); ++k)
            gross += std::abs(actuator.values[k] * weights[actuator.indices[k]]);
          const double net = dot(*grid.ranks, actuator, weights.data());
          // A shape with the mean zero cannot help, however large its amplitude.
          coefficients.push_back(std::abs(net) > 1e-10 * grid.ranks->total(gross) ? net : 0);
          if (const std::size_t j = coefficients.size() - 1; coefficients[j] != 0)
            range = {range.lower + std::min(net * lower[j], net * upper[j]),
                     range.upper + std::max(net * lower[j], net * upper[j])};
        }
        check_balance(context.problem, step, weights, range);
        if (coefficients == Amplitudes(coefficients.size()))
          return;
        balances.push_back({coefficients, -dot(*grid.ranks, weights, *step.load)});
        balance_weights.push_back(std::move(weights));
      }

      /// target - Mo state.
      std::vector<double> adjoint_load(const std::vector<double> &state,
                                       std::vector<double> target) const
      {
        step.matrices.observation_mass->vmult_add(target.data(), state.data(), -1,
                                                  context.problem.solver.n_threads);
        return target;
      }

      /// The equation leaves the constant on a floating piece open, so it is fitted to the target.
      std::vector<double> state_for(const std::vector<double> &load,
                                    const std::vector<double> &target)
      {
        std::vector<double> state(load.size());
        require(solver.solve(step, load.data(), state.data()));
        for (const SparseVector &piece : step.floating_pieces)
        {
          std::vector<double> ones(state.size());
          for (const std::size_t node : piece.indices)
            ones[node] = 1;
          const double constant =
              -dot(*grid.ranks, ones, adjoint_load(state, target)) /
              dot(*grid.ranks, ones, adjoint_load(ones, std::vector<double>(state.size())));
          for (const std::size_t node : piece.indices)
            state[node] += constant;
        }
        return state;
      }

      /// Adds a multiple of each squared imbalance to the misfit, which changes no solution. Then H
      /// is definite if misfit and balances together determine the amplitudes. Returns the sum at
      /// 0.
      double penalize_imbalance(Dense &hessian, Amplitudes &descent) const
      {
        const double largest = *std::max_element(hessian.begin(), hessian.end());
        double at_zero = 0;
        for (const auto &[coefficients, needed] : balances)
        {
          const double weight =
              (largest > 0 ? largest : 1) / dot(Ranks::alone(), coefficients, coefficients);
          at_zero += weight * needed * needed;
          for (std::size_t j = 0; j < descent.size(); ++j)
          {
            descent[j] += weight * needed * coefficients[j];
            for (std::size_t i = 0; i < descent.size(); ++i)
              hessian(i, j) += weight * coefficients[i] * coefficients[j];
          }
        }
        return at_zero;
      }

      const SolveContext context;
      const Grid &grid;
      StateSolver &solver;
      const DiscreteStep step;
      std::vector<AmplitudeMisfit::Balance> balances;
      std::vector<std::vector<double>> balance_weights;
      std::vector<double> uncontrolled;
      Basis responses;
    };
  } // namespace

  std::unique_ptr<Response> make_steady_response(const SolveContext &context,
                                                 StateSolver &solver,
                                                 const Amplitudes &lower,
                                                 const Amplitudes &upper)
  {
    return std::make_unique<SteadyResponse>(context, solver, lower, upper);
  }
} // namespace mlqs::detail
