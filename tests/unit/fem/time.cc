// The steps of backward Euler, with any datum depending on t.
#include "support/scratch.h"
#include "unit/fem/cases.h"

namespace mlqs::testing
{
  namespace
  {
    const Entries five_steps{"Time/End time = 1", "Time/Steps = 5", "Mesh/Cells = 10"};

    /// The scheme is exact for a state that is linear in space and in time.
    TEST(Time, EveryDatumMayDependOnTime)
    {
      const std::string u = "(1 + x + 2*t + 3*y*t)";
      const Entries entries = forward + five_steps +
                              Entries{"Equation/Capacity = 2 + x*t",
                                      "Equation/Diffusion = 1 + t",
                                      "Equation/Convection = t; 1",
                                      "Equation/Reaction = t^2",
                                      "Equation/Source = (2 + x*t) * (2 + 3*y) + 4*t + t^2 * " + u,
                                      "Boundary/Value = " + u,
                                      "Boundary/Robin = t",
                                      "Boundary/Flux = (1 + t) * (right + 3*t*top) + t * " + u,
                                      "Time/Initial state = 1 + x",
                                      "Output/Exact state = " + u};
      for (const std::string boundary :
           {"Boundary/Natural sides = right, top",
            "Boundary/Natural region = top && abs(x - t) < 0.3 || right && t > 0.5",
            "Mesh/Domain = hypot(x - 0.5, y - 0.5) < 0.43"})
        EXPECT_LT(*solve_case(entries + Entries{boundary}).state_error, 1e-6) << boundary;
    }

    TEST(Time, WhatIsConstantIsAssembledOnce)
    {
      const auto steps = [](const Entries &entries)
      {
        detail::Observer silent;
        const auto problem = detail::DiscreteProblem::create(read(five_steps + entries), silent);
        return std::array{problem->assemble(2), problem->assemble(3), problem->assemble(4)};
      };
      const auto [a, b, c] = steps({"Boundary/Value = x", "Equation/Source = y",
                                    "Control/Region = x < 0.5", "Objective/Desired state = t"});
      EXPECT_EQ(a.matrices.stiffness, c.matrices.stiffness);
      EXPECT_EQ(a.matrices.capacity, c.matrices.capacity_before);
      EXPECT_EQ(a.matrices.observation_mass, c.matrices.observation_mass);
      EXPECT_EQ(a.matrices.control_mass, c.matrices.control_mass);
      EXPECT_EQ(a.load, c.load);
      EXPECT_NE(*a.target, *b.target);

      const auto switched = steps({"Equation/Reaction = t > 0.4"});
      EXPECT_NE(switched[0].matrices.stiffness, switched[1].matrices.stiffness);
      EXPECT_EQ(switched[1].matrices.stiffness, switched[2].matrices.stiffness);
    }

    /// An insulated body with uniform data is one ordinary differential equation, c du/dt = f.
    TEST(Time, FinalTargetOfAUniformBody)
    {
      const auto solution =
          solve_case(five_steps + Entries{"Boundary/Natural sides = left, right, bottom, top",
                                          "Equation/Capacity = 2", "Time/Initial state = 1",
                                          "Objective/Observation weight = 0",
                                          "Objective/Final state = 4", "Objective/Final weight = 8",
                                          "Objective/Beta = 0.5", "Output/Probes = 0.3, 0.3"});
      // J = 4 (1 + f/2 - 4)^2 + f^2 / 2 is least at f = 4.
      EXPECT_NEAR(solution.probes.at(0).f, 4, 1e-6);
      EXPECT_NEAR(solution.probes.at(0).u, 3, 1e-6);
      EXPECT_NEAR(solution.objective, 12, 1e-6);
    }

    /// As in the steady case, one reading is fitted by a multiple of its Green's function g: with r
    /// the misfit without control, J = r^2 / (2 + |g|^2 / beta), and the misfit left is 2 J / r.
    TEST(Time, ReadingsAtAndBetweenSteps)
    {
      const Scratch scratch;
      const Entries entries =
          five_steps + Entries{"Boundary/Value = 1 + t*y", "Time/Initial state = 2 - x",
                               "Objective/Beta = 1e-3", "Output/Probes = 0.1, 0.6"};
      const auto uncontrolled = solve_case(entries + forward).history;
      for (const double time : {0.0, 0.07, 0.4, 0.55, 1.0})
      {
        const auto at_time = [time](const std::vector<detail::StepFigures> &history)
        {
          const auto before = static_cast<std::size_t>(std::min(5 * time, 4.));
          const double share = 5 * time - static_cast<double>(before);
          return (1 - share) * history.at(before).probes.at(0).u +
                 share * history.at(before + 1).probes.at(0).u;
        };
        const std::string file =
            scratch.write("reading.csv", "x,y,t,value\n0.1,0.6," + std::to_string(time) + ",5\n");
        const auto solution = solve_case(entries + Entries{"Objective/Sensor file = " + file});
        EXPECT_NEAR(solution.sensor_states.at(0), at_time(solution.history), 1e-9) << time;
        EXPECT_NEAR(5 - solution.sensor_states.at(0),
                    2 * solution.objective / (5 - at_time(uncontrolled)), 1e-6)
            << time;
      }
    }

    TEST(Time, BadDataAreRefusedWithTheirTime)
    {
      EXPECT_TRUE(mentions(refusal_of(five_steps + Entries{"Equation/Capacity = 0.7 - t"}),
                           {"Equation/Capacity", "not positive", "t = 0.8"}));
      EXPECT_TRUE(mentions(refusal_of(five_steps + Entries{"Objective/Final weight = x - 0.5"}),
                           {"Objective/Final weight", "negative"}));
      EXPECT_TRUE(mentions(refusal_of(five_steps + Entries{"Control/Region = t > 2"}),
                           {"region is empty"}));
      EXPECT_EQ(refusal_of(five_steps +
                           Entries{"Control/Region = t > 0.5", "Objective/Desired state = 1 / t"}),
                "(accepted)");
    }
  } // namespace
} // namespace mlqs::testing
