#include "solve/active_set.h"

#include "solve/active_set_model.h"

#include <chrono>
#include <cmath>
#include <utility>

namespace mlqs::detail
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    constexpr unsigned int max_steps = 200;
    /// For a step that is unlikely to be the last.
    constexpr double loose_tolerance = 1e-3;
    /// A step is poor if the line search takes less of it than this.
    constexpr double poor_length = 0.3;
    /// Continuation divides beta by the ratio once the defect is acceptable, twice if it is small.
    constexpr double beta_ratio = 5;
    constexpr double acceptable_defect = 0.3;
    constexpr double small_defect = 0.05;

    class NewtonIteration
    {
    public:
      NewtonIteration(const DiscreteProblem &problem,
                      double beta,
                      const SolverSettings &settings,
                      const LinearSolve &linear_solve,
                      Observer &observer,
                      Vector &state,
                      Vector &adjoint)
          : problem(problem)
          , final_beta(beta)
          , settings(settings)
          , linear_solve(linear_solve)
          , observer(observer)
          , state(state)
          , adjoint(adjoint)
          , model(problem)
          , beta(beta)
      {
      }

      NewtonReport run(std::optional<double> previous_beta)
      {
        if (previous_beta)
        {
          beta = next_beta(*previous_beta, beta_ratio);
          model.take_tangents(*previous_beta, beta, adjoint);
        }
        else
          model.fix_control(beta, adjoint);
        is_cold = !previous_beta;
        measure_residual();

        SolveReport &total = report.total;
        while (take_step())
        {
          update_model();
          measure_residual();
          total.converged = has_converged();
          if (total.converged)
            break;
          if (report.steps == max_steps)
          {
            total.diagnosis = "The active set has not settled after " + std::to_string(max_steps) +
                              " Newton steps. Raise Beta or 'Tolerance', and check that a control "
                              "within the bounds can satisfy the equation.";
            break;
          }
        }
        return report;
      }

    private:
      /// Returns false if the linear solve fails.
      bool take_step()
      {
        SolverSettings step_settings = settings;
        step_settings.tolerance = loose_tolerance;
        if (beta == final_beta && (error < small_defect || model.free_share() > 0.999))
          step_settings.tolerance =
              std::min(loose_tolerance, std::max(0.1 * accuracy() / error, 1e-8));

        Vector state_step(state.size());
        Vector adjoint_step(adjoint.size());
        const SolveReport linear = linear_solve(model.system(adjoint_residual, state_residual),
                                                step_settings, state_step, adjoint_step);
        record(linear);
        // A step that misses a tight tolerance still serves, and the next one makes up for it.
        if (!linear.converged && !(linear.residual <= loose_tolerance))
        {
          report.total.diagnosis =
              "In Newton step " + std::to_string(report.steps) + ": " + linear.diagnosis;
          return false;
        }

        last = model.assess(adjoint, state_step, adjoint_step, descends);
        full_adjoint = adjoint;
        full_adjoint += adjoint_step;
        state.add(last.length, state_step);
        adjoint.add(last.length, adjoint_step);

        const double state_change = state.all_zero() ? 0 : state_step.l2_norm() / state.l2_norm();
        error =
            last.defect + (1 - last.length + std::max(step_settings.tolerance, linear.residual)) *
                              std::max(last.change, state_change);
        observer.note("Newton step " + std::to_string(report.steps) + ": beta " + to_text(beta, 2) +
                      ", " + to_text(100 * model.free_share(), 3) + "% free, " +
                      std::to_string(linear.iterations) + " iterations, length " +
                      to_text(last.length, 2) + ", error " + to_text(error, 2));
        return true;
      }

      void record(const SolveReport &linear)
      {
        SolveReport &total = report.total;
        ++report.steps;
        total.method = linear.method;
        total.preconditioner = linear.preconditioner;
        total.iterations += linear.iterations;
        total.solve_seconds += linear.solve_seconds;
        total.max_order = std::max(total.max_order, linear.max_order);
        total.preconditioner_bytes =
            std::max(total.preconditioner_bytes, linear.preconditioner_bytes);
      }

      /// Chooses beta and the kind of lines for the next step.
      void update_model()
      {
        const double old_beta = beta;
        if (descends)
          damped = last.length < poor_length || (damped && last.defect > small_defect / 5);

        if (std::exchange(is_cold, false))
          beta = easy_beta();
        else if (last.defect < acceptable_defect && last.length > poor_length)
          beta = next_beta(beta, last.defect < small_defect ? beta_ratio * beta_ratio : beta_ratio);

        if (beta != old_beta)
          error = 1;
        descends = damped || beta >= old_beta;
        if (damped)
          model.take_secants(beta, adjoint, full_adjoint);
        else
          model.take_tangents(std::max(old_beta, beta), beta, adjoint);
      }

      /// Where continuation starts: a little below the squared norm of the map from control to
      /// observation, which the adjoint of a fixed control estimates.
      double easy_beta() const
      {
        const double adjoint_square = problem.nodal_data().pointwise_control.integrate(
            adjoint.begin(), [](double lambda, const Bounds &) { return lambda * lambda; });
        const double easy = 0.03 * adjoint_square / problem.misfit_squared(state);
        return std::isfinite(easy) && last.defect > 0
                   ? next_beta(std::min(easy, model.natural_beta()), 1)
                   : final_beta;
      }

      double next_beta(double present, double ratio) const
      {
        return present / ratio > 2 * final_beta ? present / ratio : final_beta;
      }

      /// Before a step of descent the lines meet the law, and this is the nonlinear residual.
      void measure_residual()
      {
        const ControlSystem system = model.system();
        state_residual.reinit(state.size(), true);
        adjoint_residual.reinit(state.size(), true);
        system.control_mass.vmult(adjoint_residual, adjoint);
        system.stiffness.residual(state_residual, state, system.load);
        state_residual.add(1 / (2 * beta), adjoint_residual);
        system.stiffness.Tvmult(adjoint_residual, adjoint);
        system.observation_mass.vmult_add(adjoint_residual, state);
        adjoint_residual.sadd(-1, system.target);

        const auto balanced_norm = [s = 1 / std::sqrt(2 * beta)](const Vector &d, const Vector &b)
        { return std::hypot(d.l2_norm(), s * b.l2_norm()); };
        const double norm = balanced_norm(state_residual, adjoint_residual);
        report.total.residual = norm == 0 ? 0 : norm / balanced_norm(system.load, system.target);
        report.total.residual_history.push_back(report.total.residual);
      }

      bool has_converged() const
      {
        const double residual = report.total.residual;
        if (beta != final_beta || !descends)
          return false;
        if (residual == 0 || (residual <= settings.tolerance && error <= accuracy()))
          return true;

        const ControlSystem system = model.system();
        const double floor =
            compute_residual(convert(system), system.load.data(), system.target.data(),
                             state.data(), adjoint.data(), nullptr, nullptr, settings.n_threads)
                .floor;
        if (!(residual <= floor && floor < loose_tolerance))
          return false;
        if (residual > settings.tolerance)
          observer.note("The residual " + to_text(residual, 2) +
                        " is above the tolerance but at round-off's floor of " + to_text(floor, 2) +
                        ": double precision can do no better.");
        return true;
      }

      /// What is asked of the estimated error of u and f.
      double accuracy() const { return 10 * settings.tolerance; }

      const DiscreteProblem &problem;
      const double final_beta;
      const SolverSettings &settings;
      const LinearSolve &linear_solve;
      Observer &observer;
      Vector &state;
      Vector &adjoint;

      ActiveSetModel model;
      Vector state_residual;
      Vector adjoint_residual;
      /// Where the last step would have led at full length.
      Vector full_adjoint;
      ActiveSetModel::Assessment last{};
      NewtonReport report;

      double beta;
      /// The estimated relative error of u and f.
      double error = 1;
      /// The next step is one of descent for the dual objective. A first step is not, nor is one
      /// that keeps the active set of a larger beta.
      bool descends = false;
      /// Secants stand in for the tangents.
      bool damped = false;
      bool is_cold = true;
    };
  } // namespace

  NewtonReport solve_by_active_sets(const DiscreteProblem &problem,
                                    double beta,
                                    std::optional<double> previous_beta,
                                    const SolverSettings &settings,
                                    const LinearSolve &linear_solve,
                                    Observer &observer,
                                    Vector &state,
                                    Vector &adjoint)
  {
    const auto start = std::chrono::steady_clock::now();
    NewtonReport report =
        NewtonIteration(problem, beta, settings, linear_solve, observer, state, adjoint)
            .run(previous_beta);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    report.total.setup_seconds = elapsed.count() - report.total.solve_seconds;
    return report;
  }
} // namespace mlqs::detail
