// Controls with finitely many amplitudes, steady and in time.
#include "base/text.h"
#include "regression/solve_case.h"
#include "solve/simulation.h"
#include "support/input_error.h"
#include "support/program.h"

#include <algorithm>
#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    using detail::to_text;
    using Amplitudes = std::vector<double>;

    const std::string all_sides = "Boundary/Natural sides = left, right, bottom, top";

    Amplitudes all_amplitudes(const detail::Solution &solution)
    {
      Amplitudes result = solution.amplitudes;
      for (const detail::StepFigures &step : solution.history)
        result.insert(result.end(), step.amplitudes.begin(), step.amplitudes.end());
      return result;
    }

    /// MOOSE's optimization module, test point_loads, with regularisation.
    TEST(Actuators, MoosePointLoads)
    {
      const Scratch scratch;
      const std::string file =
          scratch.write("sensors.csv", "x,y,value\n0.5,0.28,293\n0.5,1.1,320\n");
      const auto solution =
          solve_case({"Mesh/Upper corner = 1, 1.4", "Mesh/Cells = 10", "Equation/Diffusion = 5",
                      "Boundary/Value = 300", "Control/Points = 0.2, 0.2; 0.7, 0.56; 0.4, 1",
                      "Objective/Sensor file = " + file, "Objective/Alpha = 1e-4"});
      const Amplitudes published{-235.62098192, -257.85338047, 512.22832227};
      ASSERT_EQ(solution.amplitudes.size(), 3U);
      for (std::size_t j = 0; j < 3; ++j)
        EXPECT_NEAR(solution.amplitudes[j], published[j], 2e-8);
    }

    /// deal.II's step-93, by Scheuerman and Bangerth. Its values are good to about 1e-3.
    TEST(Actuators, DealIIStep93OnOneFactor)
    {
      const auto disc = [](const std::string &x, const std::string &y)
      { return "hypot(x - " + x + ", y - " + y + ") < 0.2"; };
      const Entries entries{
          "Mesh/Lower corner = -1, -1", "Mesh/Cells = 256", "Objective/Beta = 1e-6, 0",
          "Objective/Desired state = hypot(x - 0.5, y - 0.5) < 0.3",
          "Control/Actuators = " + disc("0.5", "0.5") + "; " + disc("0.5", "(-0.5)") + "; " +
              disc("(-0.5)", "0.5") + "; " + disc("(-0.5)", "(-0.5)")};
      const auto sweep = solve_sweep(entries);
      EXPECT_LT(
          relative_difference(sweep.at(1).amplitudes, {28.7408, -6.51604, -6.51604, -1.62044}),
          1e-3);
      EXPECT_EQ(count_factorizations(entries + cells(32)), 1U);
    }

    /// Checks the optimality conditions with derivatives of the misfit from forward runs alone.
    struct Problem
    {
      Entries equation;
      std::vector<std::string> shapes;
      std::string target;
      double beta;
      double gamma = 0;
      double lower = -HUGE_VAL;
      double upper = HUGE_VAL;
      unsigned int n_steps = 0;

      Entries common() const
      {
        return n_steps == 0 ? equation
                            : equation + Entries{"Time/End time = 0.2",
                                                 "Time/Steps = " + std::to_string(n_steps)};
      }

      double duration() const { return n_steps == 0 ? 1 : 0.2 / n_steps; }

      Entries entries() const
      {
        Entries result = common() + Entries{"Control/Actuators = " + detail::join(shapes, "; "),
                                            "Objective/Desired state = " + target,
                                            "Objective/Beta = " + to_text(beta),
                                            "Objective/Sparsity weight = " + to_text(gamma)};
        if (std::isfinite(lower))
          result.push_back("Control/Lower bound = " + to_text(lower));
        if (std::isfinite(upper))
          result.push_back("Control/Upper bound = " + to_text(upper));
        return result;
      }

      double half_misfit_squared(const Amplitudes &q) const
      {
        std::string source = "0";
        for (std::size_t i = 0; i < q.size(); ++i)
        {
          const std::size_t step = i / shapes.size() + 1;
          source += " + (" + to_text(q[i]) + ") * (" + shapes[i % shapes.size()] + ")";
          if (n_steps > 0)
            source += " * (ceil(t / " + to_text(duration()) + ") == " + std::to_string(step) + ")";
        }
        const auto run = solve_case(
            common() + Entries{"Problem = forward", "Solver/Tolerance = 1e-12",
                               "Equation/Source = " + source, "Output/Exact state = " + target});
        return std::pow(run.state_error.value_or(NAN), 2) / 2;
      }

      /// Returns how many amplitudes are held at a bound or at zero.
      int expect_optimal() const
      {
        SCOPED_TRACE(::testing::PrintToString(entries()));
        const auto solution = solve_case(entries());
        const Amplitudes q = all_amplitudes(solution);
        EXPECT_EQ(q.size(), shapes.size() * std::max(n_steps, 1U));
        double objective = half_misfit_squared(q);
        int n_held = 0;
        for (std::size_t i = 0; i < q.size(); ++i)
        {
          const auto moved = [&](double change)
          {
            Amplitudes other = q;
            other[i] += change;
            return half_misfit_squared(other) / duration();
          };
          const double slope = (moved(10) - moved(-10)) / 20 + 2 * beta * q[i];
          EXPECT_TRUE(lower <= q[i] && q[i] <= upper) << q[i];
          EXPECT_TRUE(q[i] == upper || slope + (q[i] >= 0 ? gamma : -gamma) > -1e-10) << i;
          EXPECT_TRUE(q[i] == lower || slope + (q[i] > 0 ? gamma : -gamma) < 1e-10) << i;
          n_held += q[i] == lower || q[i] == upper || q[i] == 0;
          objective += duration() * (beta * q[i] * q[i] + gamma * std::abs(q[i]));
        }
        EXPECT_NEAR(solution.objective / objective, 1, 1e-9);
        return n_held;
      }
    };

    const std::vector<std::string> patches{"x < 0.25", "y < 0.25 && x > 0.5", "x*y*y", "x > 0.75"};
    const std::string wave = "sin(2*pi*x) * y";

    TEST(Actuators, SteadyOptimum)
    {
      for (const Entries &equation :
           {cells(12), cells(12) + Entries{"Equation/Convection = 5; -3", "Boundary/Value = x/4"},
            cells(12) + Entries{"Mesh/Domain = hypot(x - 0.5, y - 0.6) > 0.15"},
            cells(4) + Entries{"Dimension = 3"}})
        for (const double beta : {1e-6, 0.})
        {
          EXPECT_EQ((Problem{equation, patches, wave, beta}.expect_optimal()), 0);
          EXPECT_GT((Problem{equation, patches, wave, beta, 0, -8, 10}.expect_optimal()), 0);
          EXPECT_GT((Problem{equation, patches, wave, beta, 5e-4, -HUGE_VAL, 10}.expect_optimal()),
                    0);
        }
    }

    TEST(Actuators, OptimumInTime)
    {
      const std::vector<std::string> moving{"x < 0.25", "exp(-20 * (x - 4*t)^2)"};
      const std::string target = "sin(2*pi*x + 30*t) * y";
      for (const Entries &equation :
           {cells(8) + Entries{"Time/Initial state = x * (1 - x)"},
            cells(8) + Entries{"Equation/Convection = 20*t; -3", "Equation/Capacity = 1 + x + 5*t",
                               all_sides},
            cells(3) + Entries{"Dimension = 3"}})
        for (const double beta : {1e-5, 0.})
        {
          EXPECT_EQ(
              (Problem{equation, moving, target, beta, 0, -HUGE_VAL, HUGE_VAL, 5}.expect_optimal()),
              0);
          EXPECT_GT((Problem{equation, moving, target, beta, 2e-4, -10, 6, 5}.expect_optimal()), 0);
        }
    }

    TEST(Actuators, OnlyNeumannSidesAreTheLimitOfASmallReaction)
    {
      const Entries entries =
          cells(16) + Entries{all_sides, "Equation/Source = y",
                              "Objective/Desired state = 3 + " + wave,
                              "Control/Actuators = " + detail::join(patches, "; ")};
      for (const Entries &extra :
           {Entries{"Objective/Beta = 1e-4"},
            Entries{"Objective/Beta = 0", "Equation/Convection = 2*y; x"},
            Entries{"Objective/Beta = 1e-6", "Control/Lower bound = -3", "Control/Upper bound = 2",
                    "Objective/Sparsity weight = 1e-3"}})
      {
        const auto singular = solve_case(entries + extra);
        const auto nearby = solve_case(entries + extra + Entries{"Equation/Reaction = 1e-4"});
        EXPECT_LT(relative_difference(singular.amplitudes, nearby.amplitudes), 1e-3)
            << extra.back();
        EXPECT_LT(relative_difference(singular.state, nearby.state), 1e-3) << extra.back();
        EXPECT_LT(relative_difference(singular.adjoint, nearby.adjoint), 1e-2) << extra.back();
      }
      EXPECT_TRUE(mentions(
          input_error_of([&] { solve_case(entries + Entries{"Control/Lower bound = 0"}); }),
          {"Control/Lower bound", "must integrate to -0.5"}));
    }

    TEST(Actuators, BalanceCanHoldTheControlAtZero)
    {
      const Entries entries = cells(12) + Entries{all_sides, "Objective/Desired state = x"};
      const std::string actuators = "Control/Actuators = x; y";
      const std::string price = "Objective/Sparsity weight = 10";
      for (const Entries &extra :
           {Entries{actuators, price}, Entries{price},
            Entries{actuators, "Objective/Beta = 0", "Control/Lower bound = 0"},
            Entries{"Control/Lower bound = 0"}})
      {
        const auto solution = solve_case(entries + extra);
        EXPECT_NEAR(solution.objective, 1. / 24, 1e-9) << extra.back();
        EXPECT_LT(solution.control_norm, 1e-8) << extra.back();
      }
    }

    TEST(Actuators, UndeterminedAmplitudesAreNamed)
    {
      const Scratch scratch;
      const std::string file = scratch.write("sensors.csv", "x,y,t,value\n0.5,0.3,0.5,1\n");
      const auto expect_refused = [](Entries entries, const std::string &cause)
      {
        entries = entries + cells(8) + Entries{"Objective/Beta = 0"};
        const std::string message = input_error_of([&] { solve_case(entries); });
        EXPECT_TRUE(mentions(message, {"Objective/Beta", "undetermined", cause}));
        detail::Observer silent;
        EXPECT_EQ(input_error_of([&] { validate(read(entries), silent); }), message);
        EXPECT_NO_THROW(solve_case(entries + Entries{"Objective/Beta = 1e-6"}));
      };
      expect_refused({"Control/Actuators = x; y*y; 1 - x; 1", "Objective/Desired state = 1"},
                     "actuators 1, 3, 4 ");
      expect_refused({"Control/Points = 0.5, 0.5; 0, 0.5", "Objective/Desired state = 1"},
                     "actuator 2 ");
      expect_refused({"Control/Points = 0.5, 0.5", "Objective/Sensor file = " + file,
                      "Time/End time = 1", "Time/Steps = 4"},
                     "actuator 1 at t = ");
    }

    /// Of many candidates, the price of |q| leaves no more than there are readings.
    TEST(Actuators, SparsityPicksAFewSources)
    {
      const Entries mesh = cells(20);
      std::string points;
      for (int j = 1; j < 10; ++j)
        for (int i = 1; i < 10; ++i)
          points += (points.empty() ? "" : "; ") + to_text(i / 10.) + ", " + to_text(j / 10.);
      const auto measured = solve_case(
          mesh +
          Entries{"Problem = forward", "Equation/Point sources = 0.3, 0.6, 2",
                  "Output/Probes = 0.15, 0.15; 0.15, 0.55; 0.15, 0.85; 0.45, 0.15; 0.45, 0.45; "
                  "0.45, 0.85; 0.85, 0.15; 0.85, 0.55; 0.85, 0.85; 0.65, 0.65"});
      std::string csv = "x,y,value\n";
      for (const detail::ProbeValue &probe : measured.probes)
        csv +=
            to_text(probe.point[0]) + "," + to_text(probe.point[1]) + "," + to_text(probe.u) + "\n";
      const Scratch scratch;
      const auto found = solve_case(
          mesh + Entries{"Control/Points = " + points, "Control/Lower bound = 0",
                         "Objective/Beta = 1e-10", "Objective/Sparsity weight = 1e-6",
                         "Objective/Sensor file = " + scratch.write("sensors.csv", csv).string()});
      EXPECT_LE(found.objective, 1e-6 * 2 + 1e-10 * 4) << "that of the true source";
      EXPECT_GE(std::count(found.amplitudes.begin(), found.amplitudes.end(), 0.), 81 - 10);
      EXPECT_LT(found.misfit, 1e-3);
    }

    TEST(Actuators, SmallBetaInTimeTakesFewSweeps)
    {
      const Scratch scratch;
      std::string csv = "x,y,t,value\n";
      for (int k = 1; k < 30; ++k)
        csv += "0.6," + to_text(0.3 + 0.2 * (k % 3)) + "," + to_text(k / 30.) + "," +
               to_text(std::sin(k / 4.)) + "\n";
      const Entries entries =
          cells(24) + Entries{"Control/Actuators = " + detail::join(patches, "; "),
                              "Time/End time = 1", "Time/Steps = 47",
                              "Objective/Beta = 1e-4, 1e-10"};
      for (const Entries &objective :
           {Entries{"Objective/Desired state = t > 0.3"},
            Entries{"Objective/Observation weight = 0", "Objective/Final weight = 1",
                    "Objective/Final state = " + wave},
            Entries{"Objective/Sensor file = " + scratch.write("sensors.csv", csv).string()}})
        for (const Entries &limits :
             {Entries{}, Entries{"Control/Lower bound = 0", "Control/Upper bound = 40 * (1 + t)",
                                 "Objective/Sparsity weight = 1e-5"}})
          for (const detail::Solution &solution : solve_sweep(entries + objective + limits))
          {
            EXPECT_LE(solution.report.iterations, 15U) << objective.back();
            EXPECT_LE(solution.newton_steps.value_or(0), 6U) << objective.back();
          }
    }
  } // namespace
} // namespace mlqs::testing
