#include "unit/io/reading.h"

#include <cmath>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;

  /// Puts "Mesh/Cells = 8" into line 3 of a file.
  std::string file_with(const std::string &assignment)
  {
    const std::size_t slash = assignment.find('/');
    return "set Constants = n = 8, nx = 5\nsubsection " + assignment.substr(0, slash) + "\nset " +
           assignment.substr(slash + 1) + "\nend\n";
  }

  Case with(const std::string &assignment)
  {
    return Reading(file_with(assignment)).problem;
  }

  TEST(CaseReader, GivesEachEntryToItsMember)
  {
    const Case c = Reading("", {"Mesh/Lower corner = -1, -2",
                                "Mesh/Upper corner = 3, 4",
                                "Mesh/Cells = 5, 6",
                                "Mesh/Mapping = 7*x; 8*y",
                                "Equation/Diffusion = 9; 10; 11",
                                "Equation/Convection = 12; 13",
                                "Equation/Reaction = 14",
                                "Equation/Source = 15",
                                "Equation/Stabilization = None",
                                "Boundary/Natural sides = Top left",
                                "Boundary/Value = 16",
                                "Boundary/Flux = 17",
                                "Boundary/Robin = 18",
                                "Objective/Desired state = 19",
                                "Objective/Alpha = 40",
                                "Objective/Observation weight = 21",
                                "Objective/Sparsity weight = 22",
                                "Control/Region = 23",
                                "Control/Sides = top",
                                "Control/Lower bound = 24",
                                "Control/Upper bound = 25",
                                "Solver/Method = MINRES",
                                "Solver/Preconditioner = Schur_Matching",
                                "Solver/Tolerance = 1/32",
                                "Solver/Maximum iterations = 26",
                                "Solver/Maximum order = 27",
                                "Solver/Truncation tolerance = 1/64",
                                "Solver/Block size = 28",
                                "Output/Directory = there",
                                "Output/Formats = CSV",
                                "Output/Probes = 0, 0; (29, 30);",
                                "Output/Exact state = 31",
                                "Output/Exact control = 32"})
                       .problem;
    const auto at = [](const std::optional<Formula> &formula)
    { return formula ? (*formula)(1, 1) : NAN; };
    const auto mapping = c.mesh.mapping.value_or(c.equation.convection);
    const std::vector<double> values{c.mesh.upper_corner[0],
                                     c.mesh.upper_corner[1],
                                     1. * c.mesh.cells[0],
                                     1. * c.mesh.cells[1],
                                     at(mapping[0]),
                                     at(mapping[1]),
                                     at(c.equation.diffusion.at(0)),
                                     at(c.equation.diffusion.at(1)),
                                     at(c.equation.diffusion.at(2)),
                                     at(c.equation.convection[0]),
                                     at(c.equation.convection[1]),
                                     at(c.equation.reaction),
                                     at(c.equation.source),
                                     at(c.boundary.value),
                                     at(c.boundary.flux),
                                     at(c.boundary.robin),
                                     at(c.objective.desired_state),
                                     c.objective.betas.at(0),
                                     at(c.objective.observation_weight),
                                     c.objective.sparsity_weight,
                                     at(c.control.region),
                                     at(c.control.lower_bound),
                                     at(c.control.upper_bound),
                                     1. * c.solver.max_iterations,
                                     1. * c.solver.max_order,
                                     1. * c.solver.block_size,
                                     c.output.probes.at(1)[0],
                                     c.output.probes.at(1)[1],
                                     at(c.output.exact_state),
                                     at(c.output.exact_control)};
    for (std::size_t i = 0; i < values.size(); ++i)
      EXPECT_EQ(values[i], i + 3);
    EXPECT_EQ(c.mesh.lower_corner, (Coordinates{-1, -2}));
    EXPECT_EQ(c.boundary.natural_sides, (SideSet{true, false, false, true}));
    EXPECT_EQ(c.control.sides, (SideSet{false, false, false, true}));
    EXPECT_EQ(c.solver.method, Method::minres);
    EXPECT_EQ(c.solver.preconditioner, PreconditionerKind::schur_matching);
    EXPECT_EQ(c.solver.tolerance, 1. / 32);
    EXPECT_EQ(c.solver.truncation_tolerance, 1. / 64);
    EXPECT_EQ(c.output.directory, "there");
    EXPECT_TRUE(c.output.csv && !c.output.vtu && !c.equation.stabilize);
  }

  TEST(CaseReader, ReadsCellsAsMeant)
  {
    using Cells = std::array<unsigned int, 3>;
    for (const std::string text :
         {"64 x 32", "64x32", "64 X 32", "64 \u00d7 32", "64,32", "64; 32", "64 32", "(64, 32)",
          "\"64, 32\"", "n^2, 4*n", "6.4e1, 32.0", "8*n x 4*n"})
      EXPECT_EQ(with("Mesh/Cells = " + text).mesh.cells, (Cells{64, 32})) << text;
    EXPECT_EQ(with("Mesh/Cells = 1e2").mesh.cells, (Cells{100, 100}));
    EXPECT_EQ(with("Mesh/Cells = nx x n").mesh.cells, (Cells{5, 8}));
  }

  TEST(CaseReader, ReadsListsAndPointsAsMeant)
  {
    for (const std::string text :
         {"1, 0.1, 0.01", "1,0.1,0.01", "1e0;1e-1;1e-2;", "[1, 1e-1,1e-2]", "1, 1/10, 10^-2"})
      EXPECT_EQ(with("Objective/Beta = " + text).objective.betas,
                (std::vector<double>{1, 0.1, 0.01}))
          << text;
    for (const std::string text : {"-1,-2", "-1 -2", "(\u22121, \u20132)", "-min(1, n), -2"})
      EXPECT_EQ(with("Mesh/Lower corner = " + text).mesh.lower_corner, (Coordinates{-1, -2}))
          << text;
  }

  TEST(CaseReader, TakesBareCommasWhereTheyCannotBeDecimal)
  {
    EXPECT_EQ(with("Objective/Beta = 1e2,1,1e-2").objective.betas,
              (std::vector<double>{100, 1, 0.01}));
    EXPECT_EQ(with("Output/Probes = 2,3").output.probes, (std::vector<Coordinates>{{2, 3}}));
    EXPECT_EQ(with("Output/Probes = 0.5,1; 1,1").output.probes,
              (std::vector<Coordinates>{{0.5, 1}, {1, 1}}));
    EXPECT_TRUE(mentions(refusal_of(file_with("Output/Probes = 0,1; 0,1")), {"ambiguous"}));
    EXPECT_TRUE(mentions(refusal_of(file_with("Objective/Beta = 1e2, 1,5")), {"ambiguous"}));
  }

  TEST(CaseReader, ConstantsAreFormulasInThoseBefore)
  {
    const Case c = Reading("set Constants = a = 1/3, b = 2*a; c = max(a, b) * pi",
                           {"Equation/Diffusion = a; b; c"})
                       .problem;
    EXPECT_EQ(c.equation.diffusion[0](0, 0), 1. / 3);
    EXPECT_EQ(c.equation.diffusion[1](0, 0), 2. / 3);
    EXPECT_EQ(c.equation.diffusion[2](0, 0), 2. / 3 * M_PI);

    for (const auto &[text, parts] : Refusals{{"a = 1,5", {"'1.5'"}},
                                              {"a = b, b = 1", {"'b' is unknown"}},
                                              {"a = 1, a = 2", {"twice"}},
                                              {"x = 1", {"'x'"}},
                                              {"2a = 1", {"'2a'"}},
                                              {"a = x", {"depend on x"}},
                                              {"a = 1 b = 2", {"operator"}},
                                              {"a = 1/0", {"infinite"}}})
      EXPECT_TRUE(mentions(refusal_of("set Constants = " + text), parts));
  }

  TEST(CaseReader, RefusesWithTheRangeOrTheWayToWriteIt)
  {
    const Refusals refusals{
        {"Objective/Beta = 0", {"above 0"}},
        {"Objective/Beta = 1e-2, -1", {"above 0"}},
        {"Objective/Beta = 1e-300", {"1e-50"}},
        {"Objective/Beta = 0,01", {"'0.01'"}},
        {"Objective/Beta = 1,5e-3", {"'1.5e-3'"}},
        {"Objective/Beta = 1,000.5", {"separators"}},
        {"Objective/Beta = 1e-2 1e-3", {"commas"}},
        {"Objective/Beta = 1, , 2", {"above 0"}},
        {"Objective/Beta = {1}", {"( and )"}},
        {"Objective/Beta = nan", {"'nan'"}},
        {"Objective/Beta =", {"missing"}},
        {"Objective/Alpha = -1", {"above 0"}},
        {"Objective/Sparsity weight = -1", {"at least 0"}},
        {"Objective/Sparsity weight = 0,5", {"'0.5'"}},
        {"Objective/Desired state file = none.csv", {"none.csv", "No such file"}},
        {"Mesh/Cells = 0", {"at least 1"}},
        {"Mesh/Cells = -4", {"at least 1"}},
        {"Mesh/Cells = 6.5", {"whole"}},
        {"Mesh/Cells = 4294967297", {"largest"}},
        {"Mesh/Cells = 1,024", {"separators"}},
        {"Mesh/Cells = 1.000", {"separators"}},
        {"Mesh/Cells = 1 000", {"separators"}},
        {"Mesh/Cells = 64*32", {"'64, 32'"}},
        {"Mesh/Cells = 4, 4, 4", {"one or two"}},
        {"Mesh/Upper corner = 1, -1", {"greater than Lower corner", "y runs from 0"}},
        {"Mesh/Lower corner = 1, 0", {"greater than Lower corner"}},
        {"Mesh/Upper corner = 1,5; 2", {"'1.5'"}},
        {"Mesh/Upper corner = 1", {"x, y"}},
        {"Mesh/Upper corner = 1e-200, 1", {"1e-50"}},
        {"Mesh/Mapping = x, y", {"semicolon"}},
        {"Equation/Diffusion = 1; 2", {"axx; axy; ayy"}},
        {"Equation/Convection = 1, 0", {"semicolon"}},
        {"Equation/Source =", {"missing"}},
        {"Boundary/Natural sides = left, rihgt", {"'right'"}},
        {"Control/Sides = top", {"Natural sides"}},
        {"Solver/Method = gmers", {"'gmres'", "auto | cg"}},
        {"Solver/Tolerance = 1e8", {"below 1"}},
        {"Solver/Maximum order = 0", {"1 to 256"}},
        {"Solver/Block size = 257", {"1 to 256"}},
        {"Output/Formats = vtk", {"'vtu'"}},
        {"Output/Formats = none, csv", {"or none"}},
        {"Output/Probes = 0,5; 0,25", {"'0.5'"}},
        {"Output/Probes = 0.1, 0.2, 0.3, 0.4", {"x, y; x, y"}}};
    for (const auto &[assignment, parts] : refusals)
    {
      const std::string message = refusal_of(file_with(assignment));
      EXPECT_TRUE(mentions(message, parts)) << assignment;
      EXPECT_TRUE(
          mentions(message, {"case.prm:3: " + assignment.substr(0, assignment.find(" ="))}));
    }
  }

  TEST(CaseReader, EntriesThatExcludeEachOtherNameBothLines)
  {
    EXPECT_TRUE(mentions(refusal_of("subsection Objective\nset Beta = 1e-2\nset Alpha = 1\nend"),
                         {"case.prm:3:", "case.prm:2"}));
    EXPECT_TRUE(mentions(
        refusal_of("subsection Objective\nset Desired state = x\nset Desired state file = a\nend"),
        {"case.prm:3:", "case.prm:2"}));
    EXPECT_EQ(Reading(file_with("Objective/Beta = 3"), {"Objective/Beta =", "Objective/Alpha = 1"})
                  .problem.objective.betas,
              std::vector<double>{0.5});
  }

  TEST(CaseReader, WarnsOfEntriesWithoutEffect)
  {
    EXPECT_TRUE(mentions(Reading(file_with("Boundary/Flux = 1")).record.warnings.at(0),
                         {"case.prm:3:", "Natural sides"}));
    const Reading forward(file_with("Objective/Beta = 1, 2"), {"Problem = forward"});
    EXPECT_TRUE(mentions(forward.record.warnings.at(0), {"case.prm:3:", "forward"}));
    EXPECT_EQ(forward.problem.objective.betas.size(), 1);
  }
} // namespace
