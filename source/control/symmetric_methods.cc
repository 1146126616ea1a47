#include "control/symmetric_methods.h"

#include "grid/work_vector.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_minres.h>
#include <deal.II/lac/vector.h>

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    /// A symmetric system whose solution gives the correction to that of the balanced one.
    struct CorrectionProblem
    {
      LinearMap matrix;
      LinearMap preconditioner;
      LinearMap to_balanced;
      Vector right_hand_side;
      Vector start;
    };

    struct AsMatrix
    {
      const LinearMap &map;
      void vmult(Vector &result, const Vector &source) const { map(source.data(), result.data()); }
    };

    /// Thrown to end a cycle. deal.II asserts in Debug builds alone, and goes on with NaN in
    /// others.
    struct Breakdown
    {
    };

    struct DefinitePreconditioner
    {
      const LinearMap &map;
      void vmult(Vector &result, const Vector &source) const
      {
        map(source.data(), result.data());
        const double energy = dot(source.data(), result.data(), source.size());
        if (!std::isfinite(energy) || energy < 0)
          throw Breakdown();
      }
    };

    /// Carries each iterate over to the balanced system and has the rule judge it there.
    class Follower : public dealii::SolverControl
    {
    public:
      Follower(const BalancedSystem &system, StoppingRule &rule, double *solution, double *residual)
          : system(system)
          , rule(rule)
          , solution(solution)
          , residual(residual)
          , applied(system.size())
      {
      }

      /// A solver stops once all its listeners agree, so this leaves the decision to follow().
      State check(unsigned int /*step*/, double /*value*/) override { return success; }

      Verdict start(double own_residual)
      {
        rule.start_cycle(own_residual);
        own_at_best = own_residual;
        return Verdict::proceed;
      }

      Verdict follow(double own_residual, const double *correction)
      {
        if (!std::isfinite(own_residual + dot(correction, correction, system.size())))
          return Verdict::broken;
        Step step = move_to(correction);
        step.residual = system.residual(solution, residual);
        step.own_residual = own_residual;

        const bool improved = step.residual < best / 2;
        if (improved)
        {
          best = step.residual;
          own_at_best = own_residual;
        }
        const Verdict verdict = rule.judge(step, improved ? 0 : system.rounding_floor(solution));
        // Round-off has parted the method's residual from the true one.
        const bool parted = own_residual <= 1e-2 * own_at_best && !improved;
        return verdict == Verdict::proceed && (parted || own_residual == 0) ? Verdict::restart
                                                                            : verdict;
      }

    private:
      Step move_to(const double *correction)
      {
        const std::size_t n = system.line_size();
        const std::valarray<double> norms =
            std::sqrt(system.lines().sum(4,
                                         [&](std::size_t j, std::valarray<double> &sums)
                                         {
                                           double *const line = applied.data() + j * n;
                                           add_multiple(line, -1, correction + j * n, n);
                                           add_multiple(solution + j * n, -1, line, n);
                                           const PerField update = system.field_squares(line);
                                           const PerField whole =
                                               system.field_squares(solution + j * n);
                                           sums += {update[0], update[1], whole[0], whole[1]};
                                           std::copy_n(correction + j * n, n, line);
                                         }));
        return {0, 0, {norms[0], norms[1]}, {norms[2], norms[3]}};
      }

      const BalancedSystem &system;
      StoppingRule &rule;
      double *solution;
      double *residual;
      WorkVector applied;
      double best = HUGE_VAL;
      double own_at_best = 0;
    };

    template <typename Solver>
    Verdict run(CorrectionProblem &problem, Follower &follower, std::size_t balanced_size)
    {
      // The default pool would hold on to its vectors for the rest of the program.
      dealii::PrimitiveVectorMemory<Vector> memory;
      Solver solver(follower, memory);
      WorkVector correction(balanced_size);
      Verdict verdict = Verdict::broken;
      solver.connect(
          [&](unsigned int step, double own_residual, const Vector &iterate)
          {
            if (step == 0 && own_residual > 0)
              verdict = follower.start(own_residual);
            else
            {
              if (step == 0)
                follower.start(1);
              problem.to_balanced(iterate.data(), correction.data());
              verdict = follower.follow(own_residual, correction.data());
            }
            return verdict == Verdict::proceed ? Follower::iterate : Follower::success;
          });
      try
      {
        solver.solve(AsMatrix{problem.matrix}, problem.start, problem.right_hand_side,
                     DefinitePreconditioner{problem.preconditioner});
      }
      catch (const Breakdown &)
      {
        return Verdict::broken;
      }
      return verdict;
    }

    Verdict run(Method method,
                CorrectionProblem problem,
                const BalancedSystem &system,
                StoppingRule &rule,
                double *solution,
                double *residual)
    {
      Follower follower(system, rule, solution, residual);
      return method == Method::cg
                 ? run<dealii::SolverCG<Vector>>(problem, follower, system.size())
                 : run<dealii::SolverMinRes<Vector>>(problem, follower, system.size());
    }

    CorrectionProblem schur_problem(const BalancedSystem &system,
                                    const SchurComplement &schur,
                                    const LinearMap &schur_inverse,
                                    const double *residual)
    {
      const std::size_t n = system.grid.n_nodes();
      CorrectionProblem problem{[&schur](const double *source, double *result)
                                { schur.multiply(source, result); },
                                schur_inverse,
                                [&schur, data = std::vector<double>(residual, residual + 2 * n)](
                                    const double *adjoint, double *result)
                                { schur.recover(data.data(), adjoint, result); },
                                Vector(n), Vector(n)};
      schur.reduce(residual, problem.right_hand_side.data());
      return problem;
    }

    /// [2 beta M, 0, -M; 0, M, K^T; -M, K, 0] (f, u, lambda) = (0, b, d)
    CorrectionProblem saddle_point_problem(const BalancedSystem &system,
                                           const SchurComplement &schur,
                                           const LinearMap &schur_inverse,
                                           const double *residual)
    {
      const std::size_t n = system.grid.n_nodes();
      const double s = system.s;
      CorrectionProblem problem{{}, {}, {}, Vector(3 * n), Vector(3 * n)};
      problem.matrix = [n, s, mass = system.observation_mass.product(system.n_threads),
                        k = system.stiffness.product(system.n_threads),
                        kt = system.stiffness.transposed_product(system.n_threads)](
                           const double *source, double *result)
      {
        WorkVector work(n);
        mass(source + n, result + n);
        kt(source + 2 * n, work.data());
        add_multiple(result + n, 1, work.data(), n);
        k(source + n, result + 2 * n);
        mass(source, work.data());
        add_multiple(result + 2 * n, -1, work.data(), n);
        mass(source + 2 * n, result);
        for (std::size_t i = 0; i < n; ++i)
          result[i] = work[i] / (s * s) - result[i];
      };
      problem.preconditioner =
          block_diagonal_inverse(schur.mass_inverse(), {schur_inverse, {}}, s, n).apply;
      problem.to_balanced = [n, s](const double *source, double *result)
      {
        for (std::size_t i = 0; i < n; ++i)
        {
          result[2 * i] = source[n + i];
          result[2 * i + 1] = s * source[2 * n + i];
        }
      };

      double *const target = problem.right_hand_side.data() + n;
      double *const load = target + n;
      for (std::size_t i = 0; i < n; ++i)
      {
        load[i] = residual[2 * i];
        target[i] = residual[2 * i + 1] / s;
      }
      // SolverMinRes divides by the first Lanczos diagonal, which (0, 0, d) makes zero. Starting
      // from the adjoint of that right-hand side does not.
      if (s * s * dot(target, target, n) < 1e-60 * dot(load, load, n))
      {
        schur_inverse(load, problem.start.data() + 2 * n);
        problem.start *= -1;
      }
      return problem;
    }
  } // namespace

  Verdict forward_cycle(Method method,
                        const BalancedSystem &system,
                        const LinearMap &preconditioner,
                        StoppingRule &rule,
                        double *solution,
                        double *residual)
  {
    const std::size_t n = system.size();
    return run(method,
               {system.stiffness.product(system.n_threads), preconditioner,
                [n](const double *source, double *result) { std::copy_n(source, n, result); },
                Vector(residual, residual + n), Vector(n)},
               system, rule, solution, residual);
  }

  Verdict control_cycle(Method method,
                        const BalancedSystem &system,
                        const SchurComplement &schur,
                        const LinearMap &schur_inverse,
                        StoppingRule &rule,
                        double *solution,
                        double *residual)
  {
    const auto pose = method == Method::cg ? schur_problem : saddle_point_problem;
    return run(method, pose(system, schur, schur_inverse, residual), system, rule, solution,
               residual);
  }
} // namespace mlqs::detail
