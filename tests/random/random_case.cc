#include "random/random_case.h"

#include "base/text.h"

#include <cmath>
#include <fstream>
#include <random>

namespace mlqs::testing
{
  namespace
  {
    using Text = std::string;

    /// Every case lies in the unit square or cube, which each mapping maps to itself.
    class CaseMaker
    {
    public:
      CaseMaker(unsigned int seed,
                unsigned int cells,
                std::filesystem::path directory,
                const Frame &frame)
          : random(seed)
          , directory(std::move(directory))
          , frame(frame)
          , has_only_readings(seed % 8 == 0)
      {
        choose_mesh(cells);
        choose_equation();
        choose_boundary();
        if (chance(12))
          set("Problem", "forward");
        else
        {
          choose_objective();
          chance(15) ? choose_actuators() : choose_control_field();
          write_sensors();
        }
      }

      std::vector<Text> entries;

    private:
      // The standard's distributions differ between libraries, so they are not used. Nor are two
      // draws in one expression, whose order is up to the compiler.
      unsigned int below(std::size_t count) { return static_cast<unsigned int>(random() % count); }
      bool chance(unsigned int percent) { return below(100) < percent; }
      double between(double low, double high) { return low + (high - low) * below(1000) / 1000; }
      Text pick(const std::vector<Text> &choices) { return choices[below(choices.size())]; }

      void set(const Text &entry, const Text &value) { entries.push_back(entry + " = " + value); }

      void maybe(unsigned int percent, const Text &entry, const std::vector<Text> &choices)
      {
        if (chance(percent))
          set(entry, pick(choices));
      }

      Text in_3d(const Text &text) const { return three_dimensions ? text : ""; }
      Text in_time(const Text &text) const { return timed ? text : ""; }

      /// Each overlaps every shape.
      Text region()
      {
        return pick({"x > 0.7", "x < 0.3", "y < 0.3", "y > 0.7", "x < 0.45 && y < 0.35",
                     "hypot(x - 0.4, y - 0.35) < 0.2", "sin(12*x) * sin(12*y) > 0.5",
                     "sin(9*x) * sin(7*y" + in_3d(" + 5*z") + ") > 0",
                     "abs(x - 0.4" + in_time(" - 0.3*t") + ") < 0.15",
                     three_dimensions ? "z > 0.6" : "abs(y - 0.5) < 0.15 && x < 0.8"});
      }

      /// Inside every shape.
      Text point()
      {
        Text text = coordinate(0, between(0.25, 0.75));
        text += ", " + coordinate(1, between(0.22, 0.36));
        return text + in_3d(", " + coordinate(2, between(0.4, 0.6)));
      }

      static Text exactly(double value) { return detail::to_text(value, 17); }
      Text coordinate(unsigned int axis, double value) const
      {
        return exactly(frame.coordinate(axis, value));
      }

      Text points(unsigned int count, const Text &suffix = "")
      {
        Text text = point() + suffix;
        while (--count > 0)
          text += "; " + point() + suffix;
        return text;
      }

      void choose_mesh(unsigned int cells)
      {
        const unsigned int family = below(100);
        three_dimensions = family >= 78;
        timed = (family >= 60 && family < 78) || family >= 95;
        const double exponent = three_dimensions ? (timed ? 0.4 : 0.55) : timed ? 0.62 : 1;
        const double side = std::max(8.0, std::pow(cells, exponent));
        const auto count = [&] { return std::to_string(std::lround(side * between(0.75, 1.2))); };

        if (three_dimensions)
          set("Dimension", "3");
        Text counts = count();
        counts += ", " + count();
        set("Mesh/Cells", counts + in_3d(", " + count()));
        if (timed)
        {
          set("Time/End time", pick({"0.05", "1"}));
          set("Time/Steps",
              three_dimensions ? pick({"1", "3", "4"}) : pick({"1", "2", "7", "16", "23"}));
          maybe(40, "Time/Initial state", {"1", "sin(3*x) * y"});
          maybe(30, "Equation/Capacity", {"100", "0.01", "1 + 20 * (x > 0.5)", "1 + t"});
        }
        const Text z = in_3d("; z");
        maybe(30, "Mesh/Mapping",
              {"x^2; y" + z, "x; y * (0.3 + 0.7*y)" + in_3d("; z^1.5"),
               "x + 0.08 * sin(pi*x) * sin(2*pi*y); y + 0.08 * sin(2*pi*x) * sin(pi*y)" + z});

        has_shape = chance(30);
        if (!has_shape)
          return;
        touches_sides = chance(75);
        set("Mesh/Domain",
            touches_sides ? pick({"hypot(x - 0.5, y - 0.68) > 0.17", "x < 0.5 || y < 0.5",
                                  "y < 0.5 || sin(13*x) * sin(13*y) < 0.5", "abs(y - 0.56) > 0.08"})
                          : "(x - 0.5)^2 + (y - 0.5)^2" + in_3d(" + (z - 0.5)^2") + " < 0.23");
      }

      void choose_equation()
      {
        const unsigned int kind = below(100);
        if (kind < 35)
        {
          const Text inside = chance(30) ? "abs(y - 0.5) < 0.05 && x < 0.8" : region();
          set("Equation/Diffusion",
              "if(" + inside + ", " + pick({"1e-6", "1e-3", "10", "1e3", "1e6"}) + ", 1)");
        }
        else if (kind < 45)
          set("Equation/Diffusion",
              three_dimensions
                  ? pick({"1e3; 1; 1", "1; 1; 1e3", "1; 1; 1e-3", "2; 0.5; 0.3; 1; 0.2; 1"})
                  : pick({"1; 0; 1e-4", "1e-4; 0; 1", "1; 0.9; 1"}));
        else if (kind < 55)
          set("Equation/Diffusion", "exp(2 * sin(9*x) * cos(6*y" + in_time(" + t") + "))");
        else if (kind < 60)
        {
          write_map("map.csv");
          set("Fields", "measured = " + (directory / "map.csv").string());
          set("Equation/Diffusion", "measured");
        }
        else if (kind < 75)
        {
          set("Equation/Diffusion", pick({"0.1", "1e-2", "1e-3"}));
          set("Equation/Convection",
              pick({"1; 0.5", "4*y*(1 - y); 0",
                    "2*(2*y-1) * (1 - (2*x-1)^2); -2*(2*x-1) * (1 - (2*y-1)^2)"}) +
                  in_3d("; 0.2"));
        }

        // Waves, short of what the mesh resolves.
        if (kind >= 92 && !timed)
          set("Equation/Reaction", three_dimensions ? "-5" : pick({"-30", "-150", "-420"}));
        else
          maybe(20, "Equation/Reaction", {"1", "1e3", "50 * (x > 0.5)"});
        set("Equation/Source",
            pick({"1", "10 * sin(5*x + y" + in_time(" + 3*t") + ")", "0.1 * (y < 0.4)"}));
        maybe(10, "Equation/Point sources", {points(2, ", 1")});
      }

      void choose_boundary()
      {
        const auto may_be_natural = [&](const Text &side)
        {
          const bool is_natural = chance(35);
          if (is_natural)
            natural_sides.push_back(side);
          return is_natural;
        };
        const bool left = may_be_natural("left");
        for (const char *side : {"right", "bottom", "top"})
          may_be_natural(side);
        if (three_dimensions)
          for (const char *side : {"front", "back"})
            may_be_natural(side);
        if (!touches_sides)
          natural_sides.clear();
        const bool cut = has_shape && may_be_natural("cut");

        maybe(50, "Boundary/Value", {"293", "x + y^2", "sin(4*y" + in_time(" + t") + ")"});
        if (natural_sides.empty())
          return;
        Text list;
        for (const Text &side : natural_sides)
          list += (list.empty() ? "" : ", ") + side;
        set("Boundary/Natural sides", list);
        maybe(30, "Boundary/Flux", {"1", "x - y", "2 * " + natural_sides[0]});
        // Every piece of a shape that touches the sides touches the left one.
        const bool anchored = touches_sides ? !left : !cut;
        maybe(anchored ? 20 : 100, "Boundary/Robin", {"0.5", "750"});
        if (touches_sides)
          maybe(15, "Boundary/Natural region", {"x > 0.6 && y < 0.4"});
      }

      void choose_objective()
      {
        const Text beta = "1e-" + std::to_string(below(10));
        set("Objective/Beta", chance(10) ? "1e-2, " + beta + "*0.5" : beta);
        const bool sensors = chance(15) || has_only_readings;
        if (sensors)
        {
          choose_readings();
          set("Objective/Sensor file", (directory / "sensors.csv").string());
        }
        if (timed && chance(30) && !has_only_readings)
        {
          set("Objective/Final state", "x * y");
          set("Objective/Final weight", pick({"1", "x > 0.5"}));
        }
        if (sensors && (chance(70) || has_only_readings))
          return;

        set("Objective/Desired state",
            pick({"1", "x > 0.5", "sin(2*pi*x) * sin(pi*y" + in_time(" + 4*t") + ")"}));
        if (!natural_sides.empty() && chance(20))
          set("Objective/Sides", pick(natural_sides));
        else if (chance(50))
          set("Objective/Observation weight", chance(85) ? region() : "exp(6*x)");
      }

      void choose_control_field()
      {
        if (!natural_sides.empty() && chance(30))
          set("Control/Sides", pick(natural_sides));
        else if (chance(50))
          set("Control/Region", region());
        choose_limits({"5", "30", "1000", "10 + 20*x"});
      }

      void choose_actuators()
      {
        const unsigned int kind = below(3);
        if (kind != 0)
          set("Control/Actuators", "y < 0.3; exp(-30 * ((x - 0.3)^2 + (y - 0.4)^2)); x");
        if (kind != 1)
          set("Control/Points", points(1 + below(4)));
        choose_limits({"0.5", "30"});
      }

      void choose_limits(const std::vector<Text> &bounds)
      {
        if (chance(22))
        {
          maybe(80, "Control/Upper bound", bounds);
          maybe(80, "Control/Lower bound", {"0", "-(" + pick(bounds) + ")"});
        }
        maybe(10, "Objective/Sparsity weight", {"1e-2", "1e-4"});
      }

      void choose_readings()
      {
        for (unsigned int count = 1 + below(20); count > 0; --count)
        {
          Text row = point() + ',';
          row += in_time(exactly(frame.time * between(0.001, 0.05)) + ",");
          readings.push_back(row + exactly(frame.state * between(-1, 2) + frame.offset));
        }
      }

      void write_sensors() const
      {
        std::ofstream file(directory / "sensors.csv");
        file << "x,y," << in_3d("z,") << in_time("t,") << "value,weight\n";
        for (const Text &row : readings)
          file << row << ',' << exactly(frame.weight_unit(entries)) << '\n';
      }

      void write_map(const Text &name)
      {
        std::ofstream file(directory / name);
        file << "x,y," << in_3d("z,") << "value\n";
        for (int k = 0; k < (three_dimensions ? 5 : 1); ++k)
          for (int j = 0; j < 5; ++j)
            for (int i = 0; i < 5; ++i)
              file << coordinate(0, i / 4.0) << ',' << coordinate(1, j / 4.0) << ','
                   << in_3d(coordinate(2, k / 4.0) + ",") << std::exp(between(-3, 3)) << '\n';
      }

      std::mt19937 random;
      std::filesystem::path directory;
      const Frame frame;
      const bool has_only_readings;
      std::vector<Text> readings;
      bool three_dimensions = false;
      bool timed = false;
      bool has_shape = false;
      bool touches_sides = true;
      std::vector<Text> natural_sides;
    };
  } // namespace

  Entries random_case(unsigned int seed,
                      unsigned int cells,
                      const std::filesystem::path &directory,
                      const Frame &frame)
  {
    return frame.convert(CaseMaker(seed, cells, directory, frame).entries);
  }
} // namespace mlqs::testing
