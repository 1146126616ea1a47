// Compares the default solver on Poisson control with a direct solve by sine transform, as
// Markdown. Fails above ten iterations, or a relative error of 1e-6 in the state or the control.

#include <mlqs/control/control_solver.h>

#include "control/optimality_system.h"
#include "fem/discrete_problem.h"
#include "support/control_problems.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

#include <complex>
#include <cstdio>

namespace
{
  using namespace mlqs::detail;
  using Vector = dealii::Vector<double>;

  double relative_distance(Vector value, const Vector &exact)
  {
    value -= exact;
    return value.l2_norm() / exact.l2_norm();
  }

  /// On a uniform mesh of the unit square, sine waves are eigenvectors of both K and M.
  class SineSolver
  {
  public:
    explicit SineSolver(unsigned int cells)
        : n(cells - 1)
        , waves(n, n)
    {
      const double angle = dealii::numbers::PI / cells;
      for (unsigned int i = 0; i < n; ++i)
      {
        for (unsigned int j = 0; j < n; ++j)
          waves(i, j) =
              std::sqrt(2.0 / cells) * std::sin(angle * ((i + 1) * (j + 1) % (2 * cells)));
        stiffness.push_back(4 * std::pow(std::sin(angle * (i + 1) / 2), 2) * cells);
        mass.push_back((2 + std::cos(angle * (i + 1))) / (3 * cells));
      }
    }

    std::pair<Vector, Vector> state_and_adjoint(const DiscreteStep &step, double beta) const
    {
      const double s = 1 / std::sqrt(2 * beta);
      Vector state = transform(Vector(step.load->begin(), step.load->end()));
      Vector adjoint = transform(Vector(step.target->begin(), step.target->end()));
      for (unsigned int j = 0, mode = 0; j < n; ++j)
        for (unsigned int i = 0; i < n; ++i, ++mode)
        {
          const std::complex<double> eigenvalue(stiffness[i] * mass[j] + mass[i] * stiffness[j],
                                                s * mass[i] * mass[j]);
          const auto both = std::complex<double>(state[mode], s * adjoint[mode]) / eigenvalue;
          state[mode] = both.real();
          adjoint[mode] = both.imag() / s;
        }
      return {transform(state), transform(adjoint)};
    }

  private:
    /// It is its own inverse.
    Vector transform(const Vector &field) const
    {
      dealii::FullMatrix<double> values(n, n, field.data());
      dealii::FullMatrix<double> half(n, n);
      waves.mmult(half, values);
      half.mmult(values, waves);
      Vector result(&values(0, 0), &values(0, 0) + field.size());
      return result;
    }

    unsigned int n;
    dealii::FullMatrix<double> waves;
    std::vector<double> stiffness;
    std::vector<double> mass;
  };

  bool measure(const char *name, const Case &problem)
  {
    Observer silent;
    const DiscreteStep step = DiscreteProblem::create(problem, silent)->assemble();
    const SineSolver direct(problem.mesh.cells[0]);
    bool passed = true;
    double state_error = 0;
    double control_error = 0;
    std::printf("| %s | %u |", name, problem.mesh.cells[0]);
    for (const double beta : {1e2, 1.0, 1e-2, 1e-5, 1e-8, 1e-10})
    {
      Vector state(step.load->size());
      Vector adjoint = state;
      mlqs::ControlSolver solver;
      solver.initialize({steady(step.matrices), step.structure, beta});
      const mlqs::SolveReport report =
          solver.solve(step.load->data(), step.target->data(), state.data(), adjoint.data());
      const auto exact = direct.state_and_adjoint(step, beta);
      state_error = std::max(relative_distance(state, exact.first), state_error);
      control_error = std::max(relative_distance(adjoint, exact.second), control_error);
      passed = passed && report.converged && report.iterations <= 10 && state_error <= 1e-6 &&
               control_error <= 1e-6;
      std::printf(" %u |", report.iterations);
    }
    std::printf(" %.0e | %.0e |\n", state_error, control_error);
    std::fflush(stdout);
    return passed;
  }
} // namespace

int main()
try
{
  std::puts(
      "| Data | Cells | β = 1e2 | 1 | 1e-2 | 1e-5 | 1e-8 | 1e-10 | Error of u | Error of f |\n"
      "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
  bool passed = true;
  for (const unsigned int cells : {32, 129, 513, 1025})
  {
    passed &= measure("On the boundary", mlqs::testing::poisson_control(cells, cells));
    passed &= measure("Inside", mlqs::testing::smooth_control(cells, cells));
  }
  return passed ? 0 : 1;
}
catch (const std::exception &error)
{
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
