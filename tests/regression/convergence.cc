// Manufactured solutions: the L2 errors must fall at the expected order.
#include "regression/solve_case.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    // The exact state, which equals its x derivative and has the Laplacian -3 u, and its y
    // derivative.
    const std::string u = "(exp(x) * cos(2*y))";
    const std::string u_y = "(-2 * exp(x) * sin(2*y))";
    const std::string normal_derivative = "if(x < 1e-9, -" + u + ", if(x > 1 - 1e-9, " + u +
                                          ", if(y < 1e-9, -" + u_y + ", " + u_y + ")))";

    const Entries exact_state{"Boundary/Value = " + u, "Output/Exact state = " + u,
                              "Equation/Source = 3 * " + u};
    const Entries forward = exact_state + Entries{"Problem = forward"};
    const Entries annulus{"Mesh/Lower corner = 1, 0", "Mesh/Upper corner = 2, pi/2",
                          "Mesh/Mapping = x*cos(y); x*sin(y)"};

    void expect_order(const Entries &entries, double order = 2)
    {
      const auto coarse = solve_case(entries + cells(32));
      const auto fine = solve_case(entries + cells(64));
      const auto measured = [](const std::optional<double> &a, const std::optional<double> &b)
      { return std::log2(a.value_or(NAN) / b.value_or(NAN)); };
      EXPECT_NEAR(measured(coarse.state_error, fine.state_error), order, 0.15) << entries.back();
      if (!fine.control.empty())
      {
        EXPECT_NEAR(measured(coarse.control_error, fine.control_error), order, 0.15)
            << entries.back();
      }
    }

    TEST(ForwardConvergence, Diffusion)
    {
      expect_order(forward);
      expect_order(forward + Entries{"Equation/Diffusion = 1 + x*y",
                                     "Equation/Source = (3 + 3*x*y - y) * " + u + " - x * " + u_y});
      expect_order(forward + Entries{"Equation/Diffusion = 2; 0.5; 1",
                                     "Equation/Source = 2 * " + u + " - " + u_y});
      const std::string kinked = "sin(2*pi*x) * cos(y) / if(x < 0.5, 1, 100)";
      expect_order({"Problem = forward", "Equation/Diffusion = if(x < 0.5, 1, 100)",
                    "Boundary/Value = " + kinked, "Output/Exact state = " + kinked,
                    "Equation/Source = (4*pi^2 + 1) * sin(2*pi*x) * cos(y)"});
    }

    TEST(ForwardConvergence, ConvectionReactionAndHelmholtz)
    {
      expect_order(forward + Entries{"Equation/Convection = 1 + y; -x",
                                     "Equation/Source = (4 + y) * " + u + " - x * " + u_y});
      expect_order(forward +
                   Entries{"Equation/Reaction = 5 + x", "Equation/Source = (8 + x) * " + u});
      expect_order(forward + Entries{"Equation/Reaction = -65", "Equation/Source = -62 * " + u});
    }

    TEST(ForwardConvergence, StreamlineDiffusionIsOfFirstOrder)
    {
      expect_order(forward + Entries{"Equation/Diffusion = 1e-5", "Equation/Convection = 1; 0",
                                     "Equation/Source = (1 + 3e-5) * " + u},
                   1);
    }

    TEST(ForwardConvergence, NeumannAndRobinSides)
    {
      for (const std::string side : {"left", "right", "bottom", "top"})
        expect_order(forward + Entries{"Boundary/Flux = " + normal_derivative,
                                       "Boundary/Natural sides = " + side});
      const Entries natural =
          forward + Entries{"Boundary/Natural sides = left, right, bottom, top"};
      expect_order(natural + Entries{"Boundary/Flux = " + normal_derivative,
                                     "Equation/Reaction = 1", "Equation/Source = 4 * " + u});
      expect_order(natural + Entries{"Boundary/Robin = 2 + y",
                                     "Boundary/Flux = (2 + y) * " + u + " + " + normal_derivative});
    }

    TEST(ForwardConvergence, Mappings)
    {
      expect_order(forward + Entries{"Mesh/Mapping = x; (exp(4*y) - 1) / (exp(4) - 1)"});
      expect_order(forward + Entries{"Mesh/Mapping = x + 0.5*y; y + 0.1*sin(2*pi*x)"});
      expect_order(forward + annulus);
      expect_order(forward + annulus +
                   Entries{"Boundary/Natural sides = right", "Boundary/Robin = 1",
                           "Boundary/Flux = (1 + x/2) * " + u + " + y/2 * " + u_y});
      expect_order(forward + Entries{"Boundary/Natural sides = left, right, top",
                                     "Boundary/Flux = " + normal_derivative,
                                     "Mesh/Mapping = y^2/2 + y/2; x"});
      expect_order(forward + annulus + Entries{"Mesh/Lower corner = 0, 0"});
    }

    // With the adjoint alpha s, the control is s passed through the bounds, the threshold and the
    // region. The source and the desired state follow from the state and adjoint equations.
    const std::string s = "(sin(pi*x) * sin(2*pi*y))";

    Entries control_problem(const std::string &control)
    {
      return exact_state + Entries{"Objective/Alpha = 1e-2",
                                   "Objective/Desired state = " + u + " + 5e-2 * pi^2 * " + s,
                                   "Equation/Source = 3 * " + u + " - " + control,
                                   "Output/Exact control = " + control};
    }

    TEST(ControlConvergence, OperatorsWeightAndRegion)
    {
      expect_order(control_problem(s));
      expect_order(control_problem(s) + Entries{"Mesh/Mapping = x^2/2 + x/2; y + 0.2*x*y*(1 - y)"});
      expect_order(control_problem("(x < 0.25) * " + s) + Entries{"Control/Region = x < 0.25"});
      expect_order(control_problem(s) +
                   Entries{"Equation/Convection = 3; 0", "Equation/Reaction = 1",
                           "Equation/Source = 7 * " + u + " - " + s,
                           "Objective/Desired state = " + u + " + 1e-2 * ((5*pi^2 + 1) * " + s +
                               " - 3*pi * cos(pi*x) * sin(2*pi*y)) / (1 + x)",
                           "Objective/Observation weight = 1 + x"});
    }

    TEST(ControlConvergence, BoundsAndSparsity)
    {
      expect_order(control_problem("max(-0.5, min(0.2 + x/2, " + s + "))") +
                   Entries{"Control/Lower bound = -0.5", "Control/Upper bound = 0.2 + x/2"});
      const std::string shrunk = "(" + s + " - max(-0.3, min(0.3, " + s + ")))";
      expect_order(control_problem(shrunk) + Entries{"Objective/Sparsity weight = 3e-3"});
      expect_order(control_problem("min(0.4, " + shrunk + ")") +
                   Entries{"Objective/Sparsity weight = 3e-3", "Control/Upper bound = 0.4"});
    }

    /// The adjoint is alpha cos(pi x / 2) sin(pi y), which has no flux through the left side.
    Entries boundary_control_problem(const std::string &control)
    {
      return exact_state + Entries{"Objective/Alpha = 1e-2",
                                   "Boundary/Natural sides = left",
                                   "Control/Sides = left",
                                   "Objective/Desired state = " + u +
                                       " + 1.25e-2 * pi^2 * cos(pi*x/2) * sin(pi*y)",
                                   "Boundary/Flux = -" + u + " - " + control,
                                   "Output/Exact control = " + control};
    }

    TEST(ControlConvergence, BoundaryControl)
    {
      expect_order(boundary_control_problem("sin(pi*y)"));
      const Entries bounded = boundary_control_problem("min(sqrt(0.5), sin(pi*y))") +
                              Entries{"Control/Upper bound = sqrt(0.5)"};
      expect_order(bounded);
      expect_order(bounded + Entries{"Mesh/Mapping = x; 1 - y"});
    }
  } // namespace
} // namespace mlqs::testing
