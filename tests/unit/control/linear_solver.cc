#include <mlqs/control/control_solver.h>

#include "control/optimality_system.h"
#include "support/control_problems.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

#include <gtest/gtest.h>

namespace
{
  using namespace mlqs;
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using Kind = PreconditionerKind;
  using Matrix = dealii::SparseMatrix<double>;
  using Vector = dealii::Vector<double>;

  constexpr std::array methods{Method::automatic, Method::cg, Method::minres, Method::gmres,
                               Method::direct};
  constexpr std::array kinds{Kind::automatic,      Kind::schur_formed, Kind::schur_factored,
                             Kind::schur_matching, Kind::coupled,      Kind::amg,
                             Kind::umfpack};

  struct Log : Observer
  {
    void note(const std::string &line) override { text += line + '\n'; }
    void warn(const std::string &line) override { note("warning: " + line); }
    std::string text;
  };

  bool mentions(const std::string &text, const std::string &words)
  {
    return text.find(words) != std::string::npos;
  }

  /// A system, and the same assembled as one matrix by other code than the solver's.
  class Example
  {
  public:
    explicit Example(const Case &problem, double beta = 1e-2)
        : is_control(problem.is_control)
        , beta(beta)
        , s(1 / std::sqrt(2 * beta))
        , step(DiscreteProblem::create(problem, log)->assemble())
        , n(step.load->size())
        , data(is_control ? 2 * n : n)
    {
      dealii::DynamicSparsityPattern couplings(data.size());
      for_each_entry([&](auto row, auto column, double) { couplings.add(row, column); });
      pattern.copy_from(couplings);
      matrix.reinit(pattern);
      for_each_entry([&](auto row, auto column, double value) { matrix.set(row, column, value); });
      for (unsigned int i = 0; i < n; ++i)
      {
        data[i] = (*step.load)[i];
        if (is_control)
          data[n + i] = s * (*step.target)[i];
      }
    }

    ProblemStructure structure() const { return step.structure; }

    /// Starts from `start` everywhere.
    SolveReport solve(const SolverSettings &settings = {}, double start = 0)
    {
      log.text.clear();
      state.reinit(n);
      std::fill(state.begin(), state.end(), start);
      adjoint = state;
      return solve_on(settings);
    }

    SolveReport solve_on(const SolverSettings &settings = {})
    {
      ControlSolver solver(settings, log);
      solver.initialize({steady(step.matrices), step.structure, beta});
      return solver.solve(step.load->data(), is_control ? step.target->data() : nullptr,
                          state.data(), is_control ? adjoint.data() : nullptr);
    }

    double residual() const
    {
      // In double precision, the round-off of these sums can exceed the tolerance.
      long double square = 0;
      for (unsigned int row = 0; row < data.size(); ++row)
      {
        long double defect = data[row];
        for (auto entry = matrix.begin(row); entry != matrix.end(row); ++entry)
          defect -=
              static_cast<long double>(entry->value()) *
              (entry->column() < n ? state[entry->column()] : s * adjoint[entry->column() - n]);
        square += defect * defect;
      }
      return static_cast<double>(std::sqrt(square)) / data.l2_norm();
    }

    /// The larger of the two fields' relative differences from a direct solve.
    double error()
    {
      if (exact.size() == 0)
      {
        exact = data;
        dealii::SparseDirectUMFPACK().solve(matrix, exact);
      }
      const double of_state = relative_error(state, Vector(exact.begin(), exact.begin() + n));
      if (!is_control)
        return of_state;
      Vector exact_adjoint(exact.begin() + n, exact.end());
      return std::max(of_state, relative_error(adjoint, exact_adjoint /= s));
    }

    void expect_solved(const SolveReport &report, unsigned int max_iterations = 10)
    {
      EXPECT_TRUE(report.converged) << report.diagnosis;
      EXPECT_LE(report.iterations, max_iterations);
      EXPECT_LE(error(), 1e-6);
      // At the floor, two ways to sum the residual give different round-off of the same size.
      if (mentions(log.text, "round-off's floor"))
        EXPECT_LE(residual(), 5 * report.residual);
      else
        EXPECT_LE(residual(), 1e-8);
      EXPECT_EQ(report.residual_history.size(), report.iterations + 1);
    }

    Log log;
    Vector state;
    Vector adjoint;

  private:
    template <typename Visit>
    static void for_each_entry(const GridMatrix &block, const Visit &visit)
    {
      const std::size_t nx = block.grid.nx;
      for (std::size_t row = 0; row < block.grid.n_nodes(); ++row)
        for (std::size_t place = 0; place < 9; ++place)
          if (const double value = block.line(row / nx)[place * nx + row % nx]; value != 0)
            visit(row, row + (place / 3 - 1) * nx + place % 3 - 1, value);
    }

    template <typename Visit>
    void for_each_entry(const Visit &visit) const
    {
      for_each_entry(*step.matrices.stiffness, visit);
      if (!is_control)
        return;
      for_each_entry(*step.matrices.stiffness, [&](auto row, auto column, double value)
                     { visit(n + column, n + row, value); });
      for_each_entry(*step.matrices.control_mass, [&](auto row, auto column, double value)
                     { visit(row, n + column, -s * value); });
      for_each_entry(*step.matrices.observation_mass, [&](auto row, auto column, double value)
                     { visit(n + row, column, s * value); });
    }

    bool is_control;
    double beta;
    double s;
    DiscreteStep step;
    unsigned int n;
    dealii::SparsityPattern pattern;
    Matrix matrix;
    Vector data;
    Vector exact;
  };

  Case hard_problem(const std::string &name, unsigned int cells)
  {
    for (const auto &[title, problem] : hard_problems(cells))
      if (mentions(title, name))
        return problem;
    throw std::invalid_argument(name);
  }

  /// Returns how many pairs were not refused.
  unsigned int try_every_pair(const Case &problem, double beta = 1e-4)
  {
    Example example(problem, beta);
    unsigned int n_offered = 0;
    for (const Method method : methods)
      for (const Kind kind : kinds)
      {
        SCOPED_TRACE(to_string(method) + " with " + to_string(kind));
        const SolverSettings settings{method, kind};
        if (const std::string reason = reason_to_refuse(settings, example.structure());
            !reason.empty())
        {
          EXPECT_TRUE(mentions(reason, " auto")) << reason;
          EXPECT_THROW(example.solve(settings), InvalidArgument);
          continue;
        }
        ++n_offered;
        const SolveReport report = example.solve(settings);
        if (method != Method::direct)
          example.expect_solved(report, 100);
        else
        {
          EXPECT_TRUE(report.converged);
          EXPECT_LT(example.error(), kind == Kind::schur_formed ? 1e-3 : 1e-6);
        }
      }
    return n_offered;
  }

  TEST(LinearSolver, DefaultsMatchADirectSolveForEveryBeta)
  {
    for (const unsigned int cells : {32, 57})
      for (const double beta : {1e2, 1.0, 1e-2, 1e-5, 1e-8, 1e-10})
        for (const Case &problem : {poisson_control(cells, cells), smooth_control(cells, cells)})
        {
          SCOPED_TRACE(::testing::Message() << cells << " cells, beta = " << beta);
          Example example(problem, beta);
          example.expect_solved(example.solve());
        }
  }

  TEST(LinearSolver, DefaultsSolveHardProblems)
  {
    for (const auto &[name, problem] : hard_problems(41))
    {
      SCOPED_TRACE(name);
      for (const double beta : {1e-2, 1e-5, 1e-8})
      {
        Example example(problem, beta);
        example.expect_solved(example.solve());
      }
      Example example(forward(problem));
      example.expect_solved(example.solve());
    }
  }

  TEST(LinearSolver, EveryPairAgreesOrIsRefused)
  {
    EXPECT_EQ(try_every_pair(poisson_control(21, 14)), 31);
    EXPECT_EQ(try_every_pair(forward(poisson_control(21, 14))), 14);
    EXPECT_EQ(try_every_pair(hard_problem("Recirculating", 16), 1e-2), 24);
    EXPECT_EQ(try_every_pair(forward(hard_problem("Recirculating", 16))), 8);
    EXPECT_EQ(try_every_pair(hard_problem("Disjoint", 16)), 11);

    Case curved = poisson_control(14, 19);
    curved.mesh.mapping = {formula("x + 0.3*x*x*y"), formula("y + 0.2*sin(3*x)*y"), formula("0")};
    EXPECT_EQ(try_every_pair(curved), 31);
  }

  TEST(LinearSolver, SolvesOnTinyAndThinGrids)
  {
    for (const auto &[nx, ny] : {std::pair{2U, 2U}, {3, 200}, {200, 3}, {2, 40}, {40, 2}, {6, 6}})
    {
      SCOPED_TRACE(::testing::Message() << nx << " x " << ny);
      Case problem = poisson_control(nx, ny);
      try_every_pair(problem);
      problem.equation.convection = {formula("3*y"), formula("-5"), formula("0")};
      Example example(problem);
      example.expect_solved(example.solve());
    }
  }

  TEST(LinearSolver, ZeroDataGiveZeroFromAnyStart)
  {
    Case problem;
    problem.mesh.cells = {8, 8};
    Example example(problem);
    for (const Method method : methods)
    {
      const SolveReport report = example.solve({method}, 3);
      EXPECT_TRUE(report.converged);
      EXPECT_EQ(report.residual, 0);
      EXPECT_TRUE(example.state.all_zero() && example.adjoint.all_zero());
    }
  }

  TEST(LinearSolver, SolvesForALoadWithoutATarget)
  {
    // The right-hand side (0, 0, d) makes deal.II's MINRES divide by zero.
    Case problem;
    problem.mesh.cells = {12, 12};
    problem.equation.source = formula("1 + x");
    try_every_pair(problem);
    problem.boundary.value = formula("1 + y");
    try_every_pair(problem);
  }

  TEST(LinearSolver, AccuracyDoesNotDependOnScale)
  {
    for (const char *size : {"1e-200", "1e-12", "1e12", "1e200"})
    {
      SCOPED_TRACE(size);
      Case problem = poisson_control(20, 20);
      problem.objective.desired_state = formula(size + std::string(" * x"));
      problem.boundary.value = formula(size + std::string(" * y"));
      Example example(problem);
      example.expect_solved(example.solve());
    }
    for (const auto &[side, x] : {std::pair{1e-6, "(x*1e6)"}, {1e6, "(x*1e-6)"}})
      for (const bool on_boundary : {false, true})
        for (const Kind kind : {Kind::automatic, Kind::coupled})
        {
          SCOPED_TRACE(::testing::Message()
                       << side << ' ' << on_boundary << ' ' << to_string(kind));
          Case problem = smooth_control(40, 40);
          problem.mesh.upper_corner = {side, side};
          problem.objective.desired_state = formula(x + std::string("^2"));
          if (on_boundary)
            problem.boundary.value = problem.objective.desired_state;
          Example example(problem);
          example.expect_solved(example.solve({Method::automatic, kind}), 20);
        }
  }

  TEST(LinearSolver, AnyStartGivesTheSolution)
  {
    Example example(poisson_control(30, 30));
    for (const double start : {1.0, 1e30, std::nan("")})
      example.expect_solved(example.solve({}, start));

    const SolverSettings slow{Method::gmres, Kind::schur_matching};
    const unsigned int from_zero = example.solve(slow).iterations;
    example.expect_solved(example.solve_on(slow), from_zero / 2);
  }

  TEST(LinearSolver, TwoThreadsGiveTheSameAnswer)
  {
    Example example(poisson_control(260, 240), 1e-5);
    example.solve();
    const Vector adjoint = example.adjoint;
    SolverSettings settings;
    settings.n_threads = 2;
    EXPECT_TRUE(example.solve(settings).converged);
    EXPECT_LE(example.residual(), 1e-8);
    EXPECT_LE(relative_error(example.adjoint, adjoint), 1e-8);
  }

  TEST(LinearSolver, SaysWhenItStopsAtTheFloor)
  {
    Example example(smooth_control(40, 40));
    for (const Method method : {Method::gmres, Method::cg, Method::minres})
    {
      const SolveReport report = example.solve({method, Kind::automatic, 1e-20});
      example.expect_solved(report, 40);
      EXPECT_TRUE(mentions(example.log.text, "round-off's floor")) << example.log.text;
      EXPECT_LT(example.residual(), 1e-12);
    }
  }

  TEST(LinearSolver, ReportsTheIterationLimit)
  {
    Example example(poisson_control(30, 30), 1e-5);
    for (const Method method : {Method::gmres, Method::cg, Method::minres})
    {
      const SolveReport report = example.solve({method, Kind::schur_matching, 1e-8, 2});
      EXPECT_FALSE(report.converged);
      EXPECT_EQ(report.iterations, 2);
      EXPECT_NEAR(report.residual, example.residual(), 1e-6 * report.residual);
      EXPECT_TRUE(mentions(report.diagnosis, "Maximum iterations")) << report.diagnosis;
    }
  }

  TEST(LinearSolver, ASingularProblemIsNeverASuccess)
  {
    // The reaction is the lowest eigenvalue of the discrete Laplacian, to the last digit.
    Case problem = forward(smooth_control(16, 16));
    problem.equation.reaction = formula("-2 * 6*16^2 * 2*sin(pi/32)^2 / (2 + cos(pi/16))");
    Example example(problem);
    for (const Kind kind : {Kind::automatic, Kind::umfpack, Kind::amg})
      for (const Method method : {Method::gmres, Method::direct})
        if (reason_to_refuse({method, kind}, example.structure()).empty())
        {
          const SolveReport report = example.solve({method, kind});
          EXPECT_FALSE(report.converged) << to_string(method) << ' ' << to_string(kind);
          EXPECT_FALSE(report.diagnosis.empty());
        }
  }

  TEST(LinearSolver, CancelsWavesWithNearlyFreeControl)
  {
    // Elimination line by line meets nearly singular pivots here.
    Case problem = hard_problem("Helmholtz", 96);
    problem.equation.source = formula("1e4 * exp(-((x-0.2)^2 + (y-0.3)^2) / 0.001)");
    problem.boundary.natural_sides = {true, false, true, true};
    problem.objective.observation_weight = formula("x>0.7 && y>0.6");
    problem.control.region = formula("abs(x-0.55) < 0.05");
    Example example(problem, 1e-9);
    example.expect_solved(example.solve());
  }

  TEST(LinearSolver, FallsBackOnUmfpackAtASingularPivot)
  {
    // The first grid line resonates on its own, though the whole square does not.
    // With an even number of cells along y, it would.
    Case problem = forward(smooth_control(8, 9));
    problem.equation.reaction = formula("-6*8^2 * 2*sin(pi/16)^2 / (2 + cos(pi/8)) - 3*9^2");
    Example example(problem);
    const SolveReport report = example.solve();
    // Rounding decides whether the pivot is exactly zero, or shows only in a few slow steps.
    example.expect_solved(report);
    EXPECT_EQ(report.preconditioner, "umfpack");
    EXPECT_TRUE(mentions(example.log.text, "changing to umfpack")) << example.log.text;
  }

  TEST(LinearSolver, RaisesOnlyAnAutomaticOrder)
  {
    Case problem = forward(smooth_control(160, 160));
    problem.equation.reaction = formula("-70000");
    Example example(problem);
    const SolveReport raised = example.solve();
    example.expect_solved(raised, 20);
    EXPECT_TRUE(mentions(example.log.text, "Raising the order")) << example.log.text;

    SolverSettings settings;
    settings.max_order = 3;
    settings.max_iterations = 20;
    const SolveReport kept = example.solve(settings);
    EXPECT_FALSE(kept.converged);
    EXPECT_EQ(kept.max_order, 3);
    EXPECT_TRUE(mentions(kept.diagnosis, "'Maximum order = 3'")) << kept.diagnosis;
  }
} // namespace
