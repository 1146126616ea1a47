// Ill-posed input is named with its file and line, by a run and by --validate alike.
#include "regression/solve_case.h"
#include "solve/simulation.h"
#include "support/input_error.h"
#include "support/program.h"

namespace mlqs::testing
{
  namespace
  {
    class IllPosed : public ::testing::Test, protected Program
    {
    protected:
      /// The entry goes on line 2 of a case file, and the settings on the command line.
      void expect_refused(const std::string &section,
                          const std::string &entry,
                          const std::string &cause,
                          const Entries &settings = {})
      {
        const auto file =
            write("case.prm", "subsection " + section + "\n  set " + entry + "\nend\n");
        const std::string message = input_error_of([&] { solve_case(settings, file); });
        EXPECT_TRUE(mentions(message, {"case.prm:2: " + section + "/", cause}));
        detail::Observer silent;
        EXPECT_EQ(input_error_of([&] { validate(testing::read(settings, file), silent); }),
                  message);
      }

      const std::string all_sides = "Natural sides = left, right, bottom, top";
    };

    TEST_F(IllPosed, DiffusionThatIsNotPositiveDefinite)
    {
      expect_refused("Equation", "Diffusion = 0.9 - x*y", "not positive definite");
      expect_refused("Equation", "Diffusion = 1; 2*x; 1", "not positive definite");
    }

    TEST_F(IllPosed, MappingThatFoldsTheMesh)
    {
      expect_refused("Mesh", "Mapping = sin(2*x); y", "folds the mesh");
      expect_refused("Mesh", "Mapping = x; x", "folds the mesh");
      expect_refused("Mesh", "Mapping = (1 + x)*cos(7*y); (1 + x)*sin(7*y)", "more than once");
    }

    TEST_F(IllPosed, LowerBoundAboveUpper)
    {
      expect_refused("Control", "Lower bound = 1", "above the upper", {"Control/Upper bound = 0"});
      expect_refused("Control", "Lower bound = x", "above the upper",
                     {"Control/Upper bound = 0.9999"});
    }

    TEST_F(IllPosed, EmptyControlRegion)
    {
      expect_refused("Control", "Region = x > 2", "region is empty");
      expect_refused("Control", "Region = x > 0.5", "region is empty",
                     {"Boundary/Natural sides = left", "Control/Sides = left"});
    }

    TEST_F(IllPosed, NegativeWeight)
    {
      expect_refused("Objective", "Observation weight = 0.9 - x", "negative");
      const Outcome outcome = solve("case.prm");
      EXPECT_EQ(outcome.status, 2);
      EXPECT_TRUE(mentions(outcome.err, {"case.prm:2: ", "negative"}));
    }

    TEST_F(IllPosed, OnlyNeumannSides)
    {
      expect_refused("Boundary", all_sides, "add up to 1,",
                     {"Problem = forward", "Equation/Source = 1"});
      expect_refused("Boundary", all_sides, "singular", {"Objective/Observation weight = x > 2"});
      expect_refused("Control", "Lower bound = 0", "must integrate to -1",
                     {"Boundary/" + all_sides, "Equation/Source = 1"});
    }

    TEST_F(IllPosed, BoundsThatCannotBalanceASourceInAFlow)
    {
      const Entries flow{"Boundary/" + all_sides, "Equation/Convection = 4*y*(1 - y); 0",
                         "Equation/Source = 1", "Objective/Desired state = 300"};
      expect_refused("Control", "Lower bound = 0", "must integrate to -1", flow);
      expect_refused("Control", "Upper bound = -2", "must integrate to -1", flow);
      EXPECT_NO_THROW(solve_case(flow + cells(16) + Entries{"Control/Lower bound = -1.1"}));

      // What is put in upstream counts for more than what is about to leave.
      const Entries half{"Mesh/Cells = 16", "Control/Lower bound = -2.1"};
      expect_refused("Control", "Lower bound = -2.1", "must integrate to -1",
                     flow + Entries{"Control/Region = x > 0.5"});
      EXPECT_NO_THROW(solve_case(flow + half + Entries{"Control/Region = x < 0.5"}));
    }

    TEST_F(IllPosed, DataThatDoNotCoverTheObservedRegion)
    {
      write("half.csv", "x,y,value\n0,0,1\n0.5,0,1\n0,1,1\n0.5,1,1\n");
      expect_refused("Objective", "Desired state file = half.csv", "do not cover");
    }

    TEST_F(IllPosed, ProbeOutsideACurvedDomain)
    {
      expect_refused("Output", "Probes = 0.5, 0.5", "outside the domain",
                     {"Mesh/Mapping = (1 + x)*cos(y); (1 + x)*sin(y)"});
    }
  } // namespace
} // namespace mlqs::testing
