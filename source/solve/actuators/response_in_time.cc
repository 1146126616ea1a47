#include "qs/lapack.h"
#include "solve/actuators/basis.h"
#include "solve/actuators/response.h"
#include "solve/stepper.h"

#include <cmath>
#include <map>
#include <random>

namespace mlqs::detail
{
  namespace
  {
    /// A state joins the basis of the reduced model if this share of it lies outside.
    constexpr double basis_tolerance = 1e-6;

    /**
     * Finds the response by sweeps: forwards through time for the state, backwards for the adjoint.
     *
     * Its reduced model is the equation, projected onto the states that random amplitudes cause.
     * Diffusion damps all but a few dozen of those, on any mesh.
     */
    class ResponseInTime : public Response
    {
    public:
      ResponseInTime(const SolveContext &context, StateSolver &solver, InnerObserver &observer)
          : context(context)
          , grid(context.discrete.grid())
          , n_actuators(context.problem.control.n_amplitudes())
          , n_threads(context.problem.solver.n_threads)
          , stepper(context, solver, observer)
          , exact_misfit{[this](const Amplitudes &q) { return descent(q, Data::given); },
                         [this](const Amplitudes &q) { return multiply(q); },
                         context.problem.solver.max_iterations}
          , states(steps.size())
      {
      }

      AmplitudeMisfit reduce() override
      {
        const Amplitudes at_zero = descent(Amplitudes(steps.size() * n_actuators), Data::given);
        MisfitSum misfit(context);
        for (std::size_t k = 0; k < steps.size(); ++k)
          misfit.add(k + 1, states[k].data());
        const Basis basis = find_basis();
        context.observer.note("A reduced model with " + std::to_string(basis.size()) +
                              " states preconditions the sweeps through time");
        return {misfit.total(), at_zero, project_onto(basis), {}};
      }

      const ExactMisfit *exact() const override { return &exact_misfit; }

      void expand(const Amplitudes &amplitudes, const double *, const StepVisitor &visit) override
      {
        sweep_forwards(amplitudes, Data::given);
        std::vector<std::vector<double>> adjoints(steps.size());
        sweep_backwards(Data::given, [&](std::size_t k, const std::vector<double> &adjoint)
                        { adjoints[k] = adjoint; });
        for (std::size_t k = 0; k < steps.size(); ++k)
          visit(k + 1, states[k].data(), adjoints[k].data());
      }

    private:
      /// Whether a sweep sees the case's sources, boundary values, initial state and targets.
      enum class Data
      {
        given,
        zero
      };

      void sweep_forwards(const Amplitudes &amplitudes, Data data)
      {
        const auto add_load = [&](std::size_t k, std::vector<double> &load)
        {
          if (data == Data::given)
            load = *steps[k].load;
          for (std::size_t j = 0; j < n_actuators; ++j)
            add_sparse(load.data(), amplitudes[k * n_actuators + j], (*steps[k].actuators)[j]);
        };
        stepper.forwards(add_load, [this](std::size_t k, const std::vector<double> &state)
                         { states[k] = state; });
      }

      void sweep_backwards(Data data, const Stepper::Visitor &visit)
      {
        const auto add_target = [&](std::size_t k, std::vector<double> &load)
        {
          const DiscreteStep &step = steps[k];
          if (data == Data::given)
            load = *step.target;
          step.matrices.observation_mass->vmult_add(load.data(), states[k].data(), -1, n_threads);
          for (const DiscreteStep::Coupling &entry : step.observation_across_steps)
            load[entry.node] -= entry.value * states[k - 1][entry.node_before];
          if (const SharedMatrix &across = step.matrices.observation_before)
            across->vmult_add(load.data(), states[k - 1].data(), -1, n_threads);
          if (k + 1 < steps.size())
          {
            const DiscreteStep &next = steps[k + 1];
            for (const DiscreteStep::Coupling &entry : next.observation_across_steps)
              load[entry.node_before] -= entry.value * states[k + 1][entry.node];
            if (const SharedMatrix &across = next.matrices.observation_before)
              across->transposed().vmult_add(load.data(), states[k + 1].data(), -1, n_threads);
          }
        };
        stepper.backwards(steps.size(), add_target, visit);
      }

      Amplitudes descent(const Amplitudes &amplitudes, Data data)
      {
        sweep_forwards(amplitudes, data);
        Amplitudes result(amplitudes.size());
        sweep_backwards(data,
                        [&](std::size_t k, const std::vector<double> &adjoint)
                        {
                          for (std::size_t j = 0; j < n_actuators; ++j)
                            result[k * n_actuators + j] =
                                dot(Ranks::alone(), (*steps[k].actuators)[j], adjoint.data());
                        });
        grid.ranks->sum(result.data(), result.size());
        return result;
      }

      Amplitudes multiply(Amplitudes amplitudes)
      {
        for (double &amplitude : amplitudes)
          amplitude = -amplitude;
        return descent(amplitudes, Data::zero);
      }

      /// Sweeps with random amplitudes until several states in a row bring nothing new.
      Basis find_basis()
      {
        Amplitudes sizes;
        for (const DiscreteStep &step : steps)
          for (const SparseVector &actuator : *step.actuators)
          {
            double &size = sizes.emplace_back();
            for (const double value : actuator.values)
              size += std::abs(value);
          }
        grid.ranks->sum(sizes.data(), sizes.size());

        // The model's cost grows with the cube of its size. A smaller one only costs iterations.
        const std::size_t most_states = std::max<std::size_t>(200, 4 * n_actuators);
        Basis basis(grid, n_threads);
        std::minstd_rand random;
        std::size_t n_without_news = 0;
        while (n_without_news < std::max<std::size_t>(steps.size() / 2, 5) &&
               basis.size() < most_states)
        {
          Amplitudes amplitudes(sizes.size());
          for (std::size_t i = 0; i < sizes.size(); ++i)
            amplitudes[i] =
                sizes[i] > 0 ? (static_cast<double>(random() % 1000) - 499.5) / sizes[i] : 0;
          sweep_forwards(amplitudes, Data::zero);
          // A prime stride spreads the first states over the whole time, in case the basis fills
          // up.
          for (std::size_t k = 0; k < steps.size() && basis.size() < most_states; ++k)
            n_without_news = basis.extend(states[k * 1'000'003 % steps.size()], basis_tolerance)
                                 ? 0
                                 : n_without_news + 1;
        }
        return basis;
      }

      ReducedModel project_onto(const Basis &basis) const
      {
        std::map<SharedMatrix, std::shared_ptr<const Dense>> known;
        const auto project = [&](const SharedMatrix &matrix)
        {
          auto &projection = known[matrix];
          if (!projection)
            projection = std::make_shared<Dense>(basis.project(*matrix));
          return projection;
        };

        std::vector<ReducedModel::Stage> stages(steps.size());
        Dense inverse;
        for (std::size_t k = 0; k < steps.size(); ++k)
        {
          const StepMatrices &now = steps[k].matrices;
          const StepMatrices &before = steps[k > 0 ? k - 1 : 0].matrices;
          const bool same_operator =
              k > 0 && now.stiffness == before.stiffness && now.capacity == before.capacity;
          if (!same_operator)
          {
            Dense matrix = *project(now.stiffness);
            add(matrix, 1, *project(now.capacity));
            inverse = qs::detail::Lapack<double>::inverse(std::move(matrix));
          }
          ReducedModel::Stage &stage = stages[k];
          if (k > 1 && same_operator && now.capacity_before == before.capacity_before)
            stage.a = stages[k - 1].a;
          else if (k > 0)
            stage.a = std::make_shared<Dense>(inverse * *project(now.capacity_before));
          stage.b = same_operator && steps[k].actuators == steps[k - 1].actuators
                        ? stages[k - 1].b
                        : std::make_shared<Dense>(inverse * basis.project(*steps[k].actuators));
          stage.q = project(now.observation_mass);
          if (grid.ranks->any(!steps[k].observation_across_steps.empty()))
          {
            Dense across = basis.project(steps[k].observation_across_steps);
            if (steps[k].matrices.observation_before)
              add(across, 1, basis.project(*steps[k].matrices.observation_before));
            stage.s = std::make_shared<Dense>(std::move(across));
          }
          context.observer.progress("Reducing",
                                    static_cast<double>(k + 1) / static_cast<double>(steps.size()));
        }
        return ReducedModel(std::move(stages));
      }

      const SolveContext context;
      const Grid &grid;
      const std::size_t n_actuators;
      const unsigned int n_threads;
      Stepper stepper;
      const std::vector<DiscreteStep> &steps = stepper.steps;
      const ExactMisfit exact_misfit;
      /// Of the last sweep forwards.
      std::vector<std::vector<double>> states;
    };
  } // namespace

  std::unique_ptr<Response>
  make_response_in_time(const SolveContext &context, StateSolver &solver, InnerObserver &observer)
  {
    return std::make_unique<ResponseInTime>(context, solver, observer);
  }
} // namespace mlqs::detail
