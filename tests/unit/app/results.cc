#include "unit/app/fixture.h"

#include <cmath>

namespace
{
  using namespace mlqs::testing;
  using Results = SmallCase;

  TEST_F(Results, HaveTheDocumentedFilesAndKeys)
  {
    const Outcome outcome =
        solve("case.prm", {"Output/Probes = 0.25, 0.3", "Output/Exact state = 0"});
    ASSERT_TRUE(ends_with_status(outcome, 0));
    EXPECT_EQ(list("out"),
              (Names{"log.txt", "parameters.prm", "solution.csv", "solution.vtu", "summary.json"}));
    EXPECT_EQ(read("out/log.txt"), outcome.out);

    const nlohmann::json json = summary();
    const std::string manual = read_file(source_file("doc/output.md"));
    for (const auto &item : json.items())
      EXPECT_TRUE(mentions(manual, {"`" + item.key() + "`"}));
    for (const char *key :
         {"/format_version", "/iterations", "/residual", "/objective", "/max_order",
          "/preconditioner_bytes", "/errors/state_l2", "/seconds/assembly", "/seconds/setup",
          "/seconds/solve", "/seconds/output", "/seconds/total"})
      EXPECT_GT(json.at(nlohmann::json::json_pointer(key)).get<double>(), 0) << key;
    EXPECT_EQ(json["unknowns"], 3 * 11 * 9);
    EXPECT_EQ(json["converged"], true);

    const Table nodes = table();
    const std::size_t probed = 3 + 13 * 3;
    EXPECT_EQ(read("out/solution.csv").substr(0, 15), "x,y,u,f,lambda\n");
    EXPECT_EQ(nodes.at("u").size(), 13 * 11);
    EXPECT_DOUBLE_EQ(nodes.at("x")[1], 1. / 12);
    EXPECT_NEAR(nodes.at("u")[probed], json["probes"][0]["u"].get<double>(), 1e-14);
    EXPECT_NEAR(nodes.at("f")[probed], json["probes"][0]["f"].get<double>(), 1e-13);
  }

  TEST_F(Results, ASweepListsItsStepsAndTheNextRunLeavesNoneOfThem)
  {
    ASSERT_TRUE(ends_with_status(solve("case.prm", {"Objective/Alpha = 2e-2, 2e-4"}), 0));
    EXPECT_TRUE(mentions(read("out/solution.pvd"), {"solution-0001.vtu", "solution-0002.vtu"}));
    const nlohmann::json json = summary();
    const Table sweep = table("out/sweep.csv"), last = table("out/solution-0002.csv");
    EXPECT_EQ(sweep.at("beta"), (std::vector<double>{1e-2, 1e-4}));
    EXPECT_GT(sweep.at("misfit")[0], sweep.at("misfit")[1]);
    EXPECT_EQ(json["sweep"][0]["control_norm"], sweep.at("control_norm")[0]);
    for (const auto &item : json["sweep"][1].items())
      EXPECT_EQ(json[item.key()], item.value());

    ASSERT_TRUE(
        ends_with_status(solve("case.prm", {"Objective/Beta = 1e-4", "Output/Formats = csv"}), 0));
    EXPECT_EQ(list("out"), (Names{"log.txt", "parameters.prm", "solution.csv", "summary.json"}));
    EXPECT_LT(relative_difference(last.at("f"), table().at("f")), 1e-6);
  }

  TEST_F(Results, TheirParametersGiveThemAgainFromAnywhere)
  {
    const std::string folder = "\u00e9t\u00e9 \"1\" & <2> #3";
    write(folder + "/data.csv", "x;y;T\n0;0;1,5\n1;0;2\n0;1;3\n1;1;4\n");
    write(folder + "/a 'case'.prm",
          "subsection Objective\nset Desired state file = data.csv\nset Alpha = 1e-2, 1e-3\nend\n"
          "subsection Output\nset Formats = csv, vtu\nend\n");
    ASSERT_TRUE(ends_with_status(
        run({folder + "/a 'case'.prm", "--set", "Mesh/Cells = 6", "--output", folder + "/o"}), 0));
    EXPECT_EQ(summary(folder + "/o")["complete"], true);
    ASSERT_TRUE(
        ends_with_status(shell("mkdir far && cd far && \"$MLQS\" ../*/o/parameters.prm"), 0));
    for (const char *name :
         {"/o/solution-0002.csv", "/o/solution-0002.vtu", "/o/solution.pvd", "/o/parameters.prm"})
      EXPECT_EQ(read("far/" + folder + name), read(folder + name)) << name;
  }

  TEST_F(Results, InTimeAreASeriesWithItsHistory)
  {
    write("sensors.csv", "x,y,t,value\n0.5,0.5,0.25,1\n");
    ASSERT_TRUE(ends_with_status(
        solve("case.prm", {"Time/End time = 0.5", "Time/Steps = 5", "Output/Every = 2",
                           "Output/Probes = 0.25, 0.3", "Control/Actuators = 1; x",
                           "Objective/Sensor file = sensors.csv", "Objective/Beta = 1e-2, 1e-4"}),
        0));
    EXPECT_EQ(list("out"), (Names{"beta-0001", "beta-0002", "log.txt", "parameters.prm",
                                  "summary.json", "sweep.csv"}));
    EXPECT_EQ(list("out/beta-0002").size(), 2 + 2 * 4);
    EXPECT_TRUE(mentions(read("out/beta-0002/solution.pvd"),
                         {R"("0" part="0" file="solution-0000.vtu")",
                          R"("0.4" part="0" file="solution-0004.vtu")",
                          R"("0.5" part="0" file="solution-0005.vtu")"}));

    const nlohmann::json json = summary();
    const std::string manual = read_file(source_file("doc/output.md"));
    for (const auto &item : json.items())
      EXPECT_TRUE(mentions(manual, {"`" + item.key() + "`"}));
    const Table history = table("out/beta-0002/history.csv");
    EXPECT_EQ(history.at("t"), (std::vector<double>{0, 0.1, 0.2, 0.3, 0.4, 0.5}));
    EXPECT_EQ(json["amplitudes"].size(), json["time_steps"]);
    EXPECT_EQ(json["amplitudes"][0][1], history.at("amplitude_2")[1]);
    EXPECT_EQ(json["probes"][0]["u"], history.at("probe_1_u")[5]);
    EXPECT_NEAR(table("out/beta-0002/solution-0004.csv").at("u")[3 + 13 * 3],
                history.at("probe_1_u")[4], 1e-14);

    // The objective follows from the files alone.
    double objective = std::pow(json["sensors"][0]["u"].get<double>() - 1, 2) / 2;
    for (std::size_t step = 1; step <= 5; ++step)
      objective += 0.1 * (std::pow(history.at("misfit")[step], 2) / 2 +
                          1e-4 * std::pow(history.at("control_norm")[step], 2));
    EXPECT_NEAR(json["objective"].get<double>(), objective, 1e-12);
  }

  TEST_F(Results, OfSensorsAndFieldsIn3DComeAgainFromTheirParameters)
  {
    write("in/k.csv", "x,y,k\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n");
    write("in/sensors.csv", "x,y,z,T\n0.5,0.5,0.25,1\n0.25,0.5,0.5,2\n");
    write("in/case.prm", "set Dimension = 3\nset Fields = k = k.csv\nsubsection Objective\nset "
                         "Sensor file = sensors.csv\nend\n");
    const Outcome outcome =
        solve("in/case.prm", {"Mesh/Cells = 4, 5, 6", "Equation/Diffusion = k",
                              "Output/Formats = csv", "Output/Probes = 0.25, 0.5, 0.5"});
    ASSERT_TRUE(ends_with_status(outcome, 0));
    EXPECT_TRUE(mentions(outcome.out,
                         {"Sensor 2", "(0.25, 0.5, 0.5): read 2", "no misfit over the field"}));
    const nlohmann::json json = summary();
    EXPECT_EQ(json["cells"], nlohmann::json({4, 5, 6}));
    EXPECT_EQ(json["probes"][0]["z"], 0.5);
    EXPECT_NEAR(json["sensors"][1]["u"].get<double>(), json["probes"][0]["u"].get<double>(), 1e-14);
    EXPECT_EQ(read("out/solution.csv").substr(0, 17), "x,y,z,u,f,lambda\n");

    const Outcome again = shell("cd in; \"$MLQS\" ../out/parameters.prm --threads 1");
    EXPECT_EQ(again.err, "");
    EXPECT_EQ(read("in/out/solution.csv"), read("out/solution.csv"));
  }

  TEST_F(Results, DoNotDependOnTheLocale)
  {
    write("comma",
          "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
    const std::string in_locale = "env -u LC_ALL LOCPATH=\"$PWD\" LC_NUMERIC=xx_XX ";
    if (shell("localedef -c -i comma ./xx_XX; " + in_locale + "printf %.1f 1").out != "1,0")
      GTEST_SKIP() << "localedef cannot build a locale here";

    const std::string command =
        "\"$MLQS\" case.prm --threads 1 --set 'Equation/Source = 1234.5*x' --output ";
    ASSERT_TRUE(ends_with_status(shell(command + "out && " + in_locale + command + "local"), 0));
    EXPECT_EQ(read("local/solution.csv"), read("out/solution.csv"));
    EXPECT_EQ(read("local/solution.vtu"), read("out/solution.vtu"));
    EXPECT_EQ(summary("local")["objective"], summary()["objective"]);
  }
} // namespace
