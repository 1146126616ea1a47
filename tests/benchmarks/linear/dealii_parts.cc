// Why ControlSolver has a GMRES and a matrix of its own: times the same solve, with the same
// factor, by deal.II's SolverFGMRES and then by its SparseMatrix too. Prints their times over
// ours, as medians of five runs.

#include <mlqs/control/control_solver.h>

#include "base/stopwatch.h"
#include "control/balanced_system.h"
#include "control/optimality_system.h"
#include "precondition/system_inverse.h"
#include "support/control_problems.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/sparse_matrix.h>

#include <iostream>

namespace
{
  using namespace mlqs::detail;
  using Vector = dealii::Vector<double>;

  struct Map
  {
    LinearMap apply;
    void vmult(Vector &result, const Vector &source) const { apply(source.data(), result.data()); }
  };

  struct SparseSystem
  {
    explicit SparseSystem(const BalancedOperator &system)
        : pattern(system.size(), system.size(), 18)
    {
      system.for_each_entry([this](std::size_t i, std::size_t j, double) { pattern.add(i, j); });
      pattern.compress();
      matrix.reinit(pattern);
      system.for_each_entry([this](std::size_t i, std::size_t j, double value)
                            { matrix.set(i, j, value); });
    }

    dealii::SparsityPattern pattern;
    dealii::SparseMatrix<double> matrix;
  };

  void compare(const std::string &name, const Case &problem)
  {
    constexpr double beta = 1e-5;
    Observer silent;
    const DiscreteStep step = DiscreteProblem::create(problem, silent)->assemble();
    const OptimalitySystem system{steady(step.matrices), step.structure, beta};
    const BalancedOperator matrix(system, 1 / std::sqrt(2 * beta), 1);
    const SparseSystem sparse(matrix);
    const Map product{[&matrix](const double *source, double *result)
                      {
                        matrix.look_at(source);
                        matrix.lines().for_each(
                            [&](std::size_t line)
                            { matrix.multiply_line(line, result + line * matrix.line_size()); });
                      }};

    const auto by_dealii = [&](const auto &operator_in_use)
    {
      Vector data(matrix.size());
      Vector solution(matrix.size());
      BalancedSystem(matrix, step.load->data(), step.target->data()).right_hand_side(data.data());
      const Map factor{invert_system(matrix, {diagnose(matrix, step.structure), {}}).apply};
      dealii::SolverControl control(100, 1e-8 * data.l2_norm());
      dealii::PrimitiveVectorMemory<Vector> memory;
      dealii::SolverFGMRES<Vector>(control, memory).solve(operator_in_use, solution, data, factor);
    };
    std::array<std::array<double, 5>, 3> seconds{};
    for (std::size_t run = 0; run < seconds[0].size(); ++run)
    {
      Stopwatch clock;
      {
        std::vector<double> state(matrix.grid.n_nodes());
        std::vector<double> adjoint = state;
        mlqs::ControlSolver solver;
        solver.initialize(system);
        solver.solve(step.load->data(), step.target->data(), state.data(), adjoint.data());
      }
      seconds[0][run] = clock.lap();
      by_dealii(product);
      seconds[1][run] = clock.lap();
      by_dealii(sparse.matrix);
      seconds[2][run] = clock.lap();
    }
    std::cout << "| " << name;
    for (auto &runs : seconds)
      std::sort(runs.begin(), runs.end());
    const std::size_t median = seconds[0].size() / 2;
    for (const std::size_t other : {1, 2})
      std::cout << " | " << seconds[other][median] / seconds[0][median];
    std::cout << " |" << std::endl;
  }
} // namespace

int main()
try
{
  dealii::MultithreadInfo::set_thread_limit(1);
  std::cout.precision(3);
  std::cout << "| Problem | With `SolverFGMRES` | With `SparseMatrix` too "
               "|\n|---|--:|--:|\n";
  Case problem = mlqs::testing::poisson_control(1025, 1025);
  compare("Poisson control", problem);
  problem.control.region = mlqs::testing::formula("x < 0.5");
  compare("Control on one half", problem);
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
