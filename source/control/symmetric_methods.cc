#include "control/symmetric_methods.h"

#include <mlqs/precondition/preconditioners.h>

#include "grid/work_vector.h"
#include "precondition/schur_complement.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_minres.h>
#include <deal.II/lac/vector.h>
#include <deal.II/lac/vector_memory.templates.h>

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// This rank's part of a vector. Its sums run over all ranks.
    class Vector : public dealii::Vector<double>
    {
    public:
      using Base = dealii::Vector<double>;
      using Base::operator=;

      explicit Vector(std::size_t size = 0, const Ranks &ranks = Ranks::alone())
          : Base(size)
          , ranks(&ranks)
      {
      }

      void reinit(const Vector &other, bool omit_zeroing = false)
      {
        Base::reinit(other, omit_zeroing);
        ranks = other.ranks;
      }

      double operator*(const Vector &other) const
      {
        return ranks->total(dot(data(), other.data(), size()));
      }
      double l2_norm() const { return std::sqrt(*this * *this); }
      bool all_zero() const { return l2_norm() == 0; }

      double add_and_dot(double factor, const Vector &term, const Vector &other)
      {
        add_multiple(data(), factor, term.data(), size());
        return *this * other;
      }

    private:
      const Ranks *ranks;
    };

    using VectorMap = std::function<void(Vector &result, const Vector &source)>;

    template <typename Preconditioner>
    VectorMap as_map(const Preconditioner &preconditioner)
    {
      return [preconditioner](Vector &result, const Vector &source)
      { preconditioner.vmult(result, source); };
    }

    /// A symmetric system whose solution gives the correction to that of the balanced one.
    struct CorrectionProblem
    {
      LinearMap matrix;
      VectorMap preconditioner;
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
      const VectorMap &map;
      void vmult(Vector &result, const Vector &source) const
      {
        map(result, source);
        const double energy = source * result;
        if (!std::isfinite(energy) || energy < 0)
          throw Breakdown();
      }
    };

    /// Carries each iterate over to the balanced system and has the rule judge it there.
    class BalancedControl : public dealii::SolverControl
    {
    public:
      BalancedControl(const BalancedSystem &system,
                      StoppingRule &rule,
                      double *solution,
                      double *residual)
          : system(system)
          , rule(rule)
          , solution(solution)
          , residual(residual)
          , applied(system.size())
      {
      }

      /// A solver stops once all its listeners agree, so this leaves the decision to judge().
      State check(unsigned int /*step*/, double /*value*/) override { return success; }

      Verdict start(double own_residual)
      {
        rule.start_cycle(own_residual);
        own_at_best = own_residual;
        return Verdict::proceed;
      }

      Verdict judge(double own_residual, const double *correction)
      {
        if (!std::isfinite(own_residual + system.matrix.matrices.ranks().total(
                                              dot(correction, correction, system.size()))))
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
        // The method's own residual falls while the true one does not: round-off has set them
        // apart.
        const bool parted = own_residual <= 1e-2 * own_at_best && !improved;
        return verdict == Verdict::proceed && (parted || own_residual == 0) ? Verdict::restart
                                                                            : verdict;
      }

    private:
      Step move_to(const double *correction)
      {
        const std::size_t n = system.line_size();
        const auto move_line = [&](std::size_t j, std::valarray<double> &sums)
        {
          double *const line = applied.data() + j * n;
          add_multiple(line, -1, correction + j * n, n);
          add_multiple(solution + j * n, -1, line, n);
          const PerField update = system.field_squares(line);
          sums += {update[0], update[1]};
          std::copy_n(correction + j * n, n, line);
        };
        const std::valarray<double> norms = std::sqrt(system.lines().sum(2, move_line));
        return {0, 0, {norms[0], norms[1]}, system.field_sizes(solution)};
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
    Verdict run(CorrectionProblem &problem, BalancedControl &control, std::size_t balanced_size)
    {
      // The default pool would hold on to its vectors for the rest of the program.
      dealii::PrimitiveVectorMemory<Vector> memory;
      Solver solver(control, memory);
      WorkVector correction(balanced_size);
      Verdict verdict = Verdict::broken;
      solver.connect(
          [&](unsigned int step, double own_residual, const Vector &iterate)
          {
            if (step == 0 && own_residual > 0)
              verdict = control.start(own_residual);
            else
            {
              if (step == 0)
                control.start(1);
              problem.to_balanced(iterate.data(), correction.data());
              verdict = control.judge(own_residual, correction.data());
            }
            return verdict == Verdict::proceed ? BalancedControl::iterate
                                               : BalancedControl::success;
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

    CorrectionProblem forward_problem(const BalancedOperator &matrix,
                                      const ApproximateInverse &inverse,
                                      const double *residual)
    {
      const std::size_t n = matrix.size();
      const Vector zero(n, *matrix.grid.ranks);
      CorrectionProblem problem{
          [&matrix](const double *source, double *result)
          { matrix.diagonal_block(0).stiffness->vmult(result, source, matrix.n_threads); },
          [&inverse](Vector &result, const Vector &source)
          { inverse.apply(source.data(), result.data()); },
          [n](const double *source, double *result) { std::copy_n(source, n, result); }, zero,
          zero};
      std::copy_n(residual, n, problem.right_hand_side.data());
      return problem;
    }

    CorrectionProblem schur_problem(const BalancedOperator &matrix,
                                    const PreconditionerPlan &plan,
                                    const ApproximateInverse &schur_inverse,
                                    const double *residual)
    {
      const SchurComplement schur(matrix, plan);
      PreconditionSchur preconditioner;
      preconditioner.initialize(schur_inverse, matrix);
      const Vector zero(matrix.grid.n_nodes(), *matrix.grid.ranks);
      CorrectionProblem problem{
          [schur](const double *source, double *result) { schur.multiply(source, result); },
          as_map(preconditioner),
          [schur, data = std::vector<double>(residual, residual + matrix.size())](
              const double *adjoint, double *result)
          { schur.recover(data.data(), adjoint, result); },
          zero, zero};
      schur.reduce(residual, problem.right_hand_side.data());
      return problem;
    }

    /// [2 beta M, 0, -M; 0, M, K^T; -M, K, 0] (f, u, lambda) = (0, b, d)
    CorrectionProblem saddle_point_problem(const BalancedOperator &matrix,
                                           const PreconditionerPlan &plan,
                                           const ApproximateInverse &schur_inverse,
                                           const double *residual)
    {
      const std::size_t n = matrix.grid.n_nodes();
      const double s = matrix.s;
      PreconditionBlockDiagonal preconditioner;
      preconditioner.initialize(schur_inverse, matrix, plan);
      const Vector zero(3 * n, *matrix.grid.ranks);
      CorrectionProblem problem{{}, as_map(preconditioner), {}, zero, zero};
      problem.matrix = [n, s, &matrix](const double *source, double *result)
      {
        const auto add =
            [&](std::size_t row, std::size_t column, const GridMatrix &block, double factor)
        { block.vmult_add(result + row * n, source + column * n, factor, matrix.n_threads); };
        const GridMatrix &k = *matrix.diagonal_block(0).stiffness;
        const GridMatrix &m = *matrix.diagonal_block(0).observation_mass;
        std::fill_n(result, 3 * n, 0.0);
        add(0, 0, m, 1 / (s * s));
        add(0, 2, m, -1);
        add(1, 1, m, 1);
        add(1, 2, k.transposed(), 1);
        add(2, 0, m, -1);
        add(2, 1, k, 1);
      };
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
      const Ranks &ranks = *matrix.grid.ranks;
      if (s * s * ranks.total(dot(target, target, n)) < 1e-60 * ranks.total(dot(load, load, n)))
      {
        schur_inverse.apply(load, problem.start.data() + 2 * n);
        problem.start *= -1;
      }
      return problem;
    }
  } // namespace

  Verdict symmetric_cycle(const BalancedSystem &system,
                          const PreconditionerPlan &plan,
                          const ApproximateInverse &inverse,
                          StoppingRule &rule,
                          double *solution,
                          double *residual)
  {
    const bool is_cg = plan.method == Method::cg;
    if (plan.works_on_schur_complement() && rule.n_steps() == 0)
      plan.note(is_cg ? "SolverCG: on S, with PreconditionSchur"
                      : "SolverMinRes: on (f, u, lambda), with PreconditionBlockDiagonal");
    CorrectionProblem problem =
        plan.works_on_schur_complement()
            ? (is_cg ? schur_problem : saddle_point_problem)(system.matrix, plan, inverse, residual)
            : forward_problem(system.matrix, inverse, residual);
    BalancedControl control(system, rule, solution, residual);
    return is_cg ? run<dealii::SolverCG<Vector>>(problem, control, system.size())
                 : run<dealii::SolverMinRes<Vector>>(problem, control, system.size());
  }
} // namespace mlqs::detail
