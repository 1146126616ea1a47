#include "unit/input/reading.h"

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
    EXPECT_EQ(c.solver.method, mlqs::Method::minres);
    EXPECT_EQ(c.solver.preconditioner, mlqs::PreconditionerKind::schur_matching);
    EXPECT_EQ(c.solver.tolerance, 1. / 32);
    EXPECT_EQ(c.solver.truncation_tolerance, 1. / 64);
    EXPECT_EQ(c.output.directory, "there");
    EXPECT_TRUE(c.output.csv && !c.output.vtu && !c.equation.stabilize);
  }

  TEST(CaseReader, ReadsACaseInThreeDimensionsAndTime)
  {
    const Reading reading("", {"Dimension = 3",
                               "Mesh/Cells = 2 x 3 x 4",
                               "Mesh/Domain = z < 0.5",
                               "Time/End time = 2",
                               "Time/Steps = 8",
                               "Time/Initial state = z",
                               "Equation/Diffusion = 1; 2; 3",
                               "Equation/Capacity = 1 + t",
                               "Equation/Point sources = 0.1, 0.2, 0.3, min(t, 1); 0 0 0 5",
                               "Boundary/Natural sides = back, top, cut",
                               "Boundary/Robin = 7 * top",
                               "Boundary/Natural region = left && y > 0.5",
                               "Objective/Sides = cut",
                               "Objective/Final state = x",
                               "Objective/Final weight = 3",
                               "Objective/Beta = 0",
                               "Control/Actuators = x; y",
                               "Control/Points = 0.5, 0.5, 0.25",
                               "Control/Lower bound = -1",
                               "Control/Upper bound = 1; 2; t",
                               "Output/Every = 3"});
    const Case &c = reading.problem;
    EXPECT_EQ(reading.record.warnings.size(), 1) << "only that the file is empty";
    EXPECT_EQ(c.mesh.cells, (std::array<unsigned int, 3>{2, 3, 4}));
    EXPECT_EQ(c.mesh.upper_corner, (Coordinates{1, 1, 1}));
    EXPECT_EQ(c.time.value_or(Case::Time()).at(3), 0.75);
    EXPECT_EQ(c.equation.diffusion.at(5)(0, 0), 3);
    EXPECT_EQ(c.equation.capacity(Coordinates(), 2), 3);
    EXPECT_EQ(c.equation.point_sources.at(0).point, (Coordinates{0.1, 0.2, 0.3}));
    EXPECT_EQ(c.equation.point_sources.at(0).strength(Coordinates(), 0.5), 0.5);
    EXPECT_EQ(c.boundary.natural_sides, (SideSet{false, false, false, true, false, true, true}));
    EXPECT_EQ(c.boundary.robin({}, 0, {false, false, false, false, false, true}), 7);
    EXPECT_EQ(c.control.n_amplitudes(), 3);
    EXPECT_EQ(c.control.lower_amplitudes.at(2)(0, 0), -1);
    EXPECT_EQ(c.control.upper_amplitudes.at(2)(Coordinates(), 9), 9);
    EXPECT_TRUE(c.writes_step(0) && !c.writes_step(7) && c.writes_step(6) && c.writes_step(8));
  }

  /// Each line has the settings of a bad case, a part of its message, and the setting it advises.
  TEST(CaseReader, GivesAdviceThatWorks)
  {
    const std::vector<std::tuple<std::vector<std::string>, std::string, std::string>> cases{
        {{"Equation/Source = t"}, "End time", "Time/End time = 1"},
        {{"Equation/Source = z"}, "Dimension is 3", "Dimension = 3"},
        {{"Mesh/Cells = 2, 3, 4"}, "Dimension = 3", "Dimension = 3"},
        {{"Boundary/Natural sides = front"}, "Dimension is 3", "Dimension = 3"},
        {{"Dimension = 3", "Output/Probes = 0.5, 0.5"},
         "three coordinates",
         "Output/Probes = 0.5, 0.5, 0"},
        {{"Objective/Beta = 0"}, "Control/Points", "Control/Points = 0.5, 0.5"},
        {{"Control/Sides = top"}, "Natural sides", "Boundary/Natural sides = top"},
        {{"Objective/Sides = cut"}, "Domain", "Mesh/Domain = x < 0.7"},
        {{"Constants = t = 1", "Time/End time = 1"}, "another name", "Constants = t1 = 1"},
        {{"Constants = z = 1", "Dimension = 3"}, "another name", "Constants = z1 = 1"},
        {{"Time/End time = 1", "Mesh/Domain = x < t"},
         "cannot change in time",
         "Mesh/Domain = x < 1"},
        {{"Time/End time = 1", "Equation/Capacity = 0"}, "above 0", "Equation/Capacity = 2"},
        {{"Time/End time = 0"}, "above 0, or empty", "Time/End time ="},
        {{"Mesh/Domain = 0"}, "domain is empty", "Mesh/Domain = 1"},
        {{"Control/Actuators = x; y; 1", "Control/Lower bound = 0; 1"},
         "one for all",
         "Control/Lower bound = 0"},
        {{"Control/Actuators = x", "Control/Lower bound = x"},
         "amplitudes",
         "Control/Lower bound = 0"},
        {{"Equation/Point sources = 0.5, 0.5"},
         "x, y, strength",
         "Equation/Point sources = 0.5, 0.5, 1"},
        {{"Objective/Beta = 1", "Objective/Alpha = 1"},
         "--set \"Objective/Beta =\"",
         "Objective/Beta ="}};
    for (const auto &each : cases)
    {
      std::vector<std::string> settings = std::get<0>(each);
      EXPECT_TRUE(mentions(input_error_of([&] { return Reading("", settings); }),
                           {"--set: ", std::get<1>(each)}));
      // Constants merge by name, so a new name has to take the place of the old one.
      if (settings[0].rfind("Constants", 0) == 0)
        settings.erase(settings.begin());
      settings.push_back(std::get<2>(each));
      EXPECT_EQ(input_error_of([&] { return Reading("", settings); }), "(accepted)");
    }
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
