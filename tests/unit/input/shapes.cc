#include "support/shapes.h"
#include "unit/input/reading.h"

#include <random>

namespace mlqs::testing
{
  namespace
  {
    /// A case whose Source is a formula in the field `part`.
    Reading with_part(const std::string &name,
                      const std::string &content,
                      int dimension = 3,
                      const std::string &formula = "part")
    {
      const Scratch scratch;
      scratch.write(name.substr(0, name.find(' ')), content);
      return Reading("set Fields = part = " + name,
                     {"Dimension = " + std::to_string(dimension), "Problem = forward",
                      "Equation/Source = " + formula},
                     scratch.path() / "case.prm");
    }

    detail::Formula part_of(const std::string &name,
                            const std::string &content,
                            int dimension = 3,
                            const std::string &formula = "part")
    {
      return with_part(name, content, dimension, formula).problem.equation.source;
    }

    std::string part_refusal(const std::string &name, const std::string &content)
    {
      return input_error_of([&] { return with_part(name, content); });
    }

    const std::string frame_corners =
        "x,y\n0,0\n1,0\n1,1\n0,1\n0,0\n0.4,0.4\n0.6,0.4\n0.6,0.6\n0.4,0.6\n";

    TEST(Shapes, ABallHasTheDistanceOfItsFormulaUpToTheFacets)
    {
      const double sagitta = 0.4 * (1 - std::cos(M_PI / 24 / std::sqrt(2.)));
      const Facets facets = ball(400, 24);
      for (const std::string &file : {text_stl(facets), binary_stl(facets)})
        for (const int dimension : {2, 3})
        {
          const auto distance = part_of("ball.stl [mm]", file, dimension);
          const auto layers = part_of("ball.stl [mm]", file, dimension,
                                      "(part > -0.1) + (part > 0) + (0.1 < part)");
          std::mt19937 random(1);
          std::uniform_real_distribution<double> along(-0.5, 0.5);
          for (int k = 0; k < 1000; ++k)
          {
            const detail::Coordinates p{along(random), along(random),
                                        dimension == 3 ? along(random) : 0};
            const double d = distance(p);
            ASSERT_NEAR(d, 0.4 - std::hypot(p[0], p[1], p[2]) - sagitta / 2, 0.51 * sagitta);
            ASSERT_EQ(layers(p), (d > -0.1) + (d > 0) + (d > 0.1));
          }
          // This ray passes through two vertices.
          EXPECT_EQ(layers({0, 0, 0}), 3);
        }
    }

    TEST(Shapes, FacesEdgesAndCornersAreExact)
    {
      const std::string file = binary_stl(brick({0.1, 0.2, 0.3}, {0.7, 0.9, 0.6}));
      const auto distance = part_of("brick.STL", file);
      EXPECT_NEAR(distance({0.65, 0.5, 0.45}), 0.05, 1e-15);
      EXPECT_NEAR(distance({1, 1.3, 0.45}), -0.5, 1e-15);
      EXPECT_NEAR(distance({0, 0, 0.1}), -0.3, 1e-15);
      const auto on_surface = part_of("brick", file, 3, "(part >= 0) - (part > 0)");
      for (const double x : {0.1, 0.7})
        for (const double y : {0.2, 0.5, 0.9})
          for (const double z : {0.3, 0.4, 0.6})
            EXPECT_EQ(on_surface({x, y, z}), 1);
    }

    TEST(Shapes, BodiesJoinAndCavitiesStayEmpty)
    {
      Facets two = brick({0, 0, 0}, {0.6, 1, 1});
      for (const detail::Facet &facet : brick({0.4, 0.1, 0.1}, {1, 0.9, 0.9}))
        two.push_back(facet);
      EXPECT_GT(part_of("two.stl", text_stl(two))({0.5, 0.5, 0.5}), 0);

      Facets hollow = brick({0, 0, 0}, {1, 1, 1});
      for (const auto &[a, b, c] : brick({0.4, 0.4, 0.4}, {0.6, 0.6, 0.6}))
        hollow.push_back({a, c, b});
      // Also with one triangle turned over.
      for (int k = 0; k < 2; ++k, std::swap(hollow[2][0], hollow[2][1]))
      {
        const auto distance = part_of("hollow.stl", text_stl(hollow));
        EXPECT_NEAR(distance({0.5, 0.5, 0.5}), -0.1, 1e-15);
        EXPECT_NEAR(distance({0.3, 0.5, 0.5}), 0.1, 1e-15);
      }
    }

    TEST(Shapes, APolygonMayHaveHolesAndIsAPrismInSpace)
    {
      for (const int dimension : {2, 3})
      {
        const auto distance = part_of("frame.csv [polygon]", frame_corners, dimension);
        EXPECT_NEAR(distance({0.5, 0.5, 0.9}), -0.1, 1e-15);
        EXPECT_NEAR(distance({0.25, 0.4, 0}), 0.15, 1e-15);
        EXPECT_NEAR(distance({1.3, 1.4, 0}), -0.5, 1e-15);
      }
      for (const char *text : {"0 0\n0 500\n500 0\n", "Plate\nName;Y;X\nA;0;0\nB;0;500,0\nC;500;0"})
        EXPECT_NEAR(part_of("a.csv [polygon, mm]", text, 2)(0.2, 0.2), 0.1 / std::sqrt(2.), 1e-15);
    }

    TEST(Shapes, AreConvertedToTheUnitsOfTheCase)
    {
      const Scratch scratch;
      scratch.write("a.stl", text_stl(brick({0, 0, -1}, {1, 1, 1})));
      scratch.write("b.csv", "x [mm],y [mm]\n0,0\n25.4,0\n25.4,25.4\n0,25.4\n");
      for (const char *field : {"Fields = part = a.stl [in]", "Fields = part = b.csv [polygon]"})
      {
        const std::string text = std::string("set Units = cm, s\nset ") + field;
        const Reading reading(text, {"Problem = forward", "Equation/Source = part"},
                              scratch.path() / "case.prm");
        EXPECT_NEAR(reading.problem.equation.source(2, 1), 0.54, 1e-14);
      }
    }

    TEST(Shapes, WarnOfAGuessedSectionAndOfAMissingUnit)
    {
      const auto warnings = [](const std::string &name, const Facets &facets)
      {
        std::string all;
        const Reading reading = with_part(name, text_stl(facets), 2);
        for (const std::string &warning : reading.record.warnings)
          all += warning;
        return all;
      };
      const Facets plate = brick({100, 100, 0}, {900, 900, 5});
      EXPECT_TRUE(mentions(warnings("a.stl", plate), {"outside the box", "100 to 900", "[mm]"}));
      EXPECT_EQ(warnings("a.stl [mm]", plate), "");

      Facets raised = ball(0.5, 4);
      for (detail::Facet &facet : raised)
        for (detail::Coordinates &corner : facet)
          corner[2] += 2;
      EXPECT_TRUE(mentions(warnings("a.stl", raised), {"at z = 2", "Move the part"}));
      EXPECT_EQ(warnings("a.stl", ball(0.5, 4)), "");
    }

    TEST(Shapes, RefusalsNameTheCause)
    {
      Facets open = brick({0, 0, 0}, {1, 1, 1});
      const std::string whole = binary_stl(open);
      open.pop_back();
      EXPECT_TRUE(mentions(part_refusal("a.stl", text_stl(open)), {"not closed", "3 edges"}));
      EXPECT_TRUE(
          mentions(part_refusal("a.stl", whole.substr(0, 500)), {"684 bytes", "cut short"}));
      EXPECT_TRUE(
          mentions(part_refusal("a.stl", "solid\nfacet\nvertex 1 2\n"), {"a.stl:3", "three"}));
      EXPECT_TRUE(mentions(part_refusal("a.stl", ""), {"no triangles"}));
      EXPECT_TRUE(mentions(part_refusal("a.stl [cells]", whole), {"cells"}));
      EXPECT_TRUE(mentions(part_refusal("a.txt", "ISO-10303-21;\n"), {"STEP", "as STL"}));
      EXPECT_TRUE(mentions(part_refusal("a.IGS", "1"), {"IGES"}));
      EXPECT_TRUE(mentions(part_refusal("a.dxf [polygon]", "0\nSECTION\n"), {"DXF"}));
      EXPECT_TRUE(mentions(part_refusal("a.csv [polygon]", "x,y\n0,0\n1,0\n0,1\n1,1\n"),
                           {"a.csv:5", "crosses", "line 3"}));
      EXPECT_TRUE(mentions(part_refusal("a.csv [polygon]", "x,y\n0,0\n1,0\n"), {"three corners"}));
      std::string many;
      for (int k = 0; k <= 100'000; ++k)
        many += "1,2\n";
      EXPECT_TRUE(mentions(part_refusal("a.csv [polygon]", many), {"limit of 100000"}));
    }

    TEST(Shapes, AMaskKeepsItsPixelsItsRectanglesAndItsValues)
    {
      const auto is_set = [](int i, int j)
      { return (i >= 2 && i <= 7 && j >= 3 && j <= 8) || i + j > 40 || i == j + 14; };
      std::string text = "x,y,value\n";
      for (int k = 0; k < 900; ++k)
        text.append(std::to_string(k % 30))
            .append(",")
            .append(std::to_string(k / 30))
            .append(is_set(k % 30, k / 30) ? ",1\n" : ",0\n");
      const auto inside = part_of("mask.csv", text, 2, "part > 0.5");
      const auto values = part_of("mask.csv", text, 2);
      for (int i = 0; i < 30; ++i)
        for (int j = 0; j < 30; ++j)
        {
          ASSERT_EQ(inside(i, j), is_set(i, j));
          ASSERT_EQ(values(i, j), is_set(i, j));
        }
      EXPECT_EQ(inside(1.501, 3), 1);
      EXPECT_EQ(inside(1.499, 3), 0);
    }

    TEST(Shapes, MutatedFilesAreReadOrRefused)
    {
      const Facets part = brick({0.1, 0.2, 0.3}, {0.7, 0.9, 0.6});
      const std::vector<std::pair<std::string, std::string>> seeds{
          {"a.stl", text_stl(part)},
          {"a.stl", binary_stl(part)},
          {"a.csv [polygon]", frame_corners}};
      const std::vector<std::string> words{"1e308", "-",       "nan",     "\n",  ",",
                                           "0",     "facet\n", "1e-320 ", "\xff"};
      std::mt19937 random(2);
      int n_read = 0;
      for (int k = 0; k < 450; ++k)
      {
        const std::string &name = seeds[k % 3].first;
        std::string bytes = seeds[k % 3].second;
        const std::size_t at = random() % bytes.size();
        if (const auto kind = random() % 3; kind == 0)
          bytes[at] = static_cast<char>(random());
        else if (kind == 1)
          bytes.erase(at, random() % 60);
        else
          bytes.insert(at, words[random() % words.size()]);
        input_error_of(
            [&]
            {
              const auto distance = part_of(name, bytes, 2 + k % 2, "part + (part > 0)");
              EXPECT_TRUE(std::isfinite(distance.unchecked({0.3, 0.3, 0.4}))) << bytes;
              ++n_read;
            });
      }
      EXPECT_GT(n_read, 45);
      EXPECT_LT(n_read, 405);
    }
  } // namespace
} // namespace mlqs::testing
