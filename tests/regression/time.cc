// Forward runs and control in time.
#include "regression/solve_case.h"
#include "solve/simulation.h"
#include "support/program.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    Entries steps(unsigned int n)
    {
      return {"Time/Steps = " + std::to_string(n)};
    }

    void expect_order(const detail::Solution &coarse, const detail::Solution &fine, double order)
    {
      const auto measured = [](const std::optional<double> &a, const std::optional<double> &b)
      { return std::log2(a.value_or(NAN) / b.value_or(NAN)); };
      EXPECT_NEAR(measured(coarse.state_error, fine.state_error), order, 0.2);
      if (fine.control_error)
      {
        EXPECT_NEAR(measured(coarse.control_error, fine.control_error), order, 0.2);
      }
    }

    TEST(ForwardInTime, FirstOrderInTimeAndSecondInSpace)
    {
      const Entries entries{"Problem = forward", "Time/End time = 1", "Equation/Capacity = 1 + x"};
      // Q1 holds the first solution exactly in space, and backward Euler the second in time.
      const Entries in_time = entries + cells(4) +
                              Entries{"Boundary/Value = x * cos(3*t)", "Time/Initial state = x",
                                      "Equation/Source = -3 * (1 + x) * x * sin(3*t)",
                                      "Output/Exact state = x * cos(3*t)"};
      expect_order(solve_case(in_time + steps(32)), solve_case(in_time + steps(64)), 1);
      const std::string s = "sin(pi*x) * sin(pi*y)";
      const Entries in_space =
          entries + steps(3) +
          Entries{"Equation/Diffusion = 1 + t", "Output/Exact state = t * " + s,
                  "Equation/Source = (1 + x + 2*pi^2 * t * (1 + t)) * " + s};
      expect_order(solve_case(in_space + cells(16)), solve_case(in_space + cells(32)), 2);
    }

    TEST(ForwardInTime, InsulatedPlateKeepsItsHeatOnOneFactor)
    {
      Transcript log;
      const Entries entries =
          cells(16) + steps(50) +
          Entries{"Problem = forward",          "Time/End time = 5",
                  "Time/Initial state = x",     "Boundary/Natural sides = left, right, bottom, top",
                  "Equation/Source = t < 1.05", "Output/Probes = 0, 0.5",
                  "Output/Every = 20"};
      const auto solution = solve_sweep(entries, {}, log).back();
      ASSERT_EQ(solution.history.size(), 51U);
      EXPECT_EQ(solution.history[0].probes.at(0).u, 0);
      EXPECT_NEAR(solution.probes.at(0).u, 1.55, 1e-6);
      EXPECT_EQ(log.steps, (std::vector<std::size_t>{0, 20, 40, 50}));
      EXPECT_EQ(count_factorizations(entries), 1U);
    }

    /// The heat test of Leveque, Maddison and Pearson's `control`. J follows from its exact
    /// solution.
    TEST(ControlInTime, LevequeMaddisonPearson)
    {
      const std::string c = "cos(pi*x/2) * cos(pi*y/2)";
      const std::string u = "1 + (2*exp(2)/pi^2 - 2*exp(t)/(2 + pi^2)) * " + c + " / a";
      const std::string desired = u + " + (pi^2 * exp(2)/2 + (1 - pi^2/2) * exp(t)) * " + c;
      for (const auto &[alpha, objective] : {std::pair{"1", 641.157039}, {"1e-2", 2699.227806}})
      {
        const Entries entries{std::string("Constants = a = ") + alpha,
                              "Objective/Alpha = a",
                              "Mesh/Lower corner = -1, -1",
                              "Time/End time = 2",
                              "Boundary/Value = 1",
                              "Time/Initial state = " + u,
                              "Objective/Desired state = " + desired,
                              "Output/Exact state = " + u,
                              "Output/Exact control = (exp(2) - exp(t)) * " + c + " / a"};
        // With four times the steps on twice the cells, both errors fall fourfold.
        const auto coarse = solve_case(entries + cells(16) + steps(64));
        const auto fine = solve_case(entries + cells(32) + steps(256));
        expect_order(coarse, fine, 2);
        EXPECT_NEAR((4 * fine.objective - coarse.objective) / 3 / objective, 1, 2e-3) << alpha;
      }
    }

    /// DOpElib, OPT/InstatPDE, example 3. J follows from its exact solution.
    TEST(ControlInTime, DOpElibInstationaryExample3)
    {
      const std::string s = "sin(x) * sin(y)";
      const std::string u = s + " * (3 - 2*t - 3*exp(-2*t)) / 4";
      const Entries entries{"Mesh/Upper corner = pi, pi",
                            "Time/End time = 1",
                            "Objective/Alpha = 1",
                            "Control/Actuators = " + s,
                            "Output/Exact state = " + u,
                            "Objective/Desired state = " + u + " + " + s + " * (12 - 8*t) / pi^2"};
      const auto coarse = solve_case(entries + cells(16) + steps(32));
      const auto fine = solve_case(entries + cells(32) + steps(128));
      expect_order(coarse, fine, 2);
      EXPECT_NEAR((4 * fine.objective - coarse.objective) / 3, 26 / (3 * M_PI * M_PI) + 1. / 6,
                  2e-4);
      for (std::size_t step = 1; step <= 128; ++step)
        EXPECT_NEAR(fine.history.at(step).amplitudes.at(0), 1 - static_cast<double>(step) / 128,
                    1e-2);
    }

    /// With u = a(t) s and the adjoint alpha b(t) s, the control is b s passed through its limits.
    Entries manufactured(const std::string &a,
                         const std::string &a_rate,
                         const std::string &b,
                         const std::string &b_rate,
                         const std::string &b_beyond)
    {
      const std::string s = " * sin(pi*x) * sin(pi*y)";
      const std::string free = "(" + b + s + ")";
      const std::string f = "min(0.3 + t/4, " + free + " - max(-0.1, min(0.1, " + free + ")))";
      return {"Time/End time = 1",
              "Objective/Alpha = 1e-2",
              "Objective/Sparsity weight = 1e-3",
              "Control/Upper bound = 0.3 + t/4",
              "Output/Exact state = " + a + s,
              "Output/Exact control = " + f,
              "Equation/Source = (" + a_rate + " + 2*pi^2 * " + a + ")" + s + " - " + f,
              "Objective/Desired state = (" + a + " + 1e-2 * (2*pi^2 * " + b + " - " + b_rate +
                  "))" + s,
              "Objective/Final weight = 1",
              "Objective/Final state = (1 + 1e-2 * " + b_beyond + ")" + s};
    }

    TEST(ControlInTime, OrdersWithBoundsSparsityAndAFinalTarget)
    {
      // Backward Euler is exact for linear functions, if the adjoint's end is taken a step later.
      const Entries in_space = manufactured("t", "1", "(1 - 2*t)", "(-2)", "(-1.5)") + steps(4);
      expect_order(solve_case(in_space + cells(16)), solve_case(in_space + cells(32)), 2);
      const Entries in_time = manufactured("sin(5*pi*t/2)", "5*pi/2 * cos(5*pi*t/2)", "cos(pi*t)",
                                           "(-pi * sin(pi*t))", "(-1)") +
                              cells(48);
      expect_order(solve_case(in_time + steps(12)), solve_case(in_time + steps(24)), 1);
    }

    const Entries moving_target{"Time/End time = 1", "Objective/Beta = 1e-5",
                                "Objective/Desired state = hypot(x - 0.3 - 0.4*t, y - 0.5) < 0.2"};

    TEST(ControlInTime, AgreesWithUmfpackForAnyNumberOfSteps)
    {
      const Scratch scratch;
      const std::string sensors = scratch.write(
          "sensors.csv", "x,y,t,value\n0.3,0.4,0.05,1\n0.7,0.6,0.52,-1\n0.5,0.5,1,2\n");
      for (const Entries &extra :
           {Entries{"Time/Initial state = x*y"},
            Entries{"Equation/Convection = 10*t; 3", "Control/Region = x < 0.3 + t/2",
                    "Boundary/Value = t*x"},
            Entries{"Objective/Sensor file = " + sensors, "Objective/Final weight = 1"},
            Entries{"Boundary/Natural sides = left", "Control/Sides = left",
                    "Control/Upper bound = 2"},
            Entries{"Mesh/Domain = hypot(x - 0.5, y - 0.2) > 0.12", "Control/Lower bound = 0",
                    "Objective/Sparsity weight = 1e-4"}})
        for (const unsigned int n : {1U, 2U, 13U})
        {
          const Entries entries = moving_target + cells(10) + steps(n) + extra;
          Transcript ours;
          Transcript direct;
          const double objective = solve_sweep(entries, {}, ours).back().objective;
          EXPECT_NEAR(solve_sweep(entries + Entries{"Solver/Preconditioner = umfpack"}, {}, direct)
                              .back()
                              .objective /
                          objective,
                      1, 1e-7);
          EXPECT_EQ(ours.steps.size(), n + 1);
          EXPECT_LT(relative_difference(ours.states, direct.states), 1e-6) << n << extra.back();
          EXPECT_LT(relative_difference(ours.controls, direct.controls), 1e-6) << n << extra.back();
        }
    }

    TEST(ControlInTime, LongHorizonApproachesTheSteadySolution)
    {
      for (const Entries &control :
           {Entries{"Control/Region = 1"}, Entries{"Control/Upper bound = 15"},
            Entries{"Control/Actuators = x; y < 0.5", "Control/Upper bound = 9"}})
      {
        const Entries entries = cells(12) + control +
                                Entries{"Objective/Desired state = 4 * x * y * (1 - y)",
                                        "Objective/Beta = 1e-4", "Output/Probes = 0.7, 0.4"};
        const auto steady = solve_case(entries);
        const auto middle =
            solve_case(entries + steps(40) + Entries{"Time/End time = 4"}).history.at(20);
        EXPECT_NEAR(middle.probes.at(0).u / steady.probes.at(0).u, 1, 1e-6) << control[0];
        EXPECT_NEAR(middle.probes.at(0).f / steady.probes.at(0).f, 1, 1e-6) << control[0];
        EXPECT_NEAR(middle.misfit / steady.misfit, 1, 1e-6) << control[0];
        EXPECT_NEAR(middle.control_norm / steady.control_norm, 1, 1e-6) << control[0];
      }
    }

    TEST(ControlInTime, IterationsStayFewWithManyStepsThreadsAndDistantRegions)
    {
      const Entries entries =
          cells(12) + Entries{"Time/End time = 1", "Objective/Beta = 1e-4",
                              "Objective/Desired state = sin(pi*x) * sin(pi*y) * cos(6*t*x)"};
      const auto iterations = [](const Entries &all, unsigned int n_threads)
      {
        detail::Case problem = read(all);
        problem.solver.n_threads = n_threads;
        problem.solver.allow_umfpack = false;
        detail::Observer silent;
        const SolveReport report =
            detail::Simulation(problem, silent).solve(problem.objective.betas.front()).report;
        EXPECT_TRUE(report.converged);
        return report.iterations;
      };
      EXPECT_LE(iterations(entries + steps(255), 1), 6U);
      EXPECT_LE(iterations(entries + steps(255), 3), 7U);
      EXPECT_LE(iterations(entries + cells(24) + steps(127) +
                               Entries{"Objective/Observation weight = x > 0.625",
                                       "Control/Region = x < 0.25", "Objective/Beta = 1e-8"},
                           1),
                20U);
    }

    TEST(ControlInTime, BoundedProblemsTakeFewSteps)
    {
      const Entries entries = moving_target + cells(24) + steps(16) +
                              Entries{"Control/Lower bound = 0", "Control/Upper bound = 50"};
      for (const std::string beta : {"1e-2", "1e-5", "1e-8"})
        for (const std::string extra :
             {"Control/Region = 1", "Control/Region = x < 0.5", "Objective/Sparsity weight = 1e-3"})
          EXPECT_LE(solve_case(entries + Entries{"Objective/Beta = " + beta, extra})
                        .newton_steps.value_or(99),
                    25U)
              << beta << extra;
    }

    TEST(ControlInTime, SweepEqualsSingleSolves)
    {
      for (const std::string control :
           {"Control/Region = x < 0.7", "Control/Points = 0.4, 0.5; 0.6, 0.5"})
      {
        const Entries entries =
            moving_target + cells(12) + steps(7) + Entries{control, "Control/Lower bound = 0"};
        EXPECT_NEAR(
            solve_case(entries + Entries{"Objective/Beta = 1e-2, 1e-7, 1e-5"}).control_norm /
                solve_case(entries).control_norm,
            1, 1e-6);
      }
    }
  } // namespace
} // namespace mlqs::testing
