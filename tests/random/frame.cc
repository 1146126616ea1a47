#include "random/frame.h"

#include "base/text.h"

#include <boost/algorithm/string.hpp>

#include <cmath>
#include <map>
#include <regex>

namespace mlqs::testing
{
  namespace
  {
    using Text = std::string;

    Text number(double value)
    {
      return detail::to_text(value, 17);
    }
    Text times(double factor, const Text &formula)
    {
      return factor == 1 ? formula : number(factor) + "*(" + formula + ")";
    }

    bool has(const Entries &entries, const Text &name)
    {
      return !value_of(entries, name).empty();
    }
    int dimension_of(const Entries &entries)
    {
      return has(entries, "Dimension") ? 3 : 2;
    }
    bool has_amplitudes(const Entries &entries)
    {
      return has(entries, "Control/Actuators") || has(entries, "Control/Points");
    }

    /// The dimensions of where the control acts, and of where the misfit counts.
    int control_dimension(const Entries &entries)
    {
      return has_amplitudes(entries)
                 ? 0
                 : dimension_of(entries) - (has(entries, "Control/Sides") ? 1 : 0);
    }

    int misfit_dimension(const Entries &entries)
    {
      return dimension_of(entries) - (has(entries, "Objective/Sides") ? 1 : 0);
    }

    /// Rewrites the entries of one case, term by term.
    class Converter
    {
    public:
      Converter(const Frame &frame, const Entries &entries)
          : frame(frame)
          , dimension(dimension_of(entries))
      {
        for (const Text &entry : entries)
          values[entry.substr(0, entry.find(" = "))] =
              substituted(entry.substr(entry.find(" = ") + 3));
        if (has(entries, "Fields"))
          values["Fields"] = value_of(entries, "Fields");
        if (has(entries, "Objective/Sensor file"))
          values["Objective/Sensor file"] = value_of(entries, "Objective/Sensor file");
        for (const auto &[name, value] :
             {std::pair{"Equation/Diffusion", "1"}, {"Boundary/Value", "0"}})
          values.try_emplace(name, value);
        if (has(entries, "Time/End time"))
          for (const auto &[name, value] :
               {std::pair{"Equation/Capacity", "1"}, {"Time/Initial state", "0"}})
            values.try_emplace(name, value);

        if (frame.is_mirrored)
          mirror();
        scale(entries);
        if (frame.offset != 0)
          shift();
        if (frame.has_other_data_outside && has(entries, "Mesh/Domain"))
          change_outside();
      }

      std::map<Text, Text> values;

    private:
      Text substituted(Text text) const
      {
        const auto replace = [&text](const char *pattern, const Text &replacement)
        { text = std::regex_replace(text, std::regex(pattern), replacement); };
        if (frame.nudge != 0)
          replace("\\bx\\b", "(x + " + number(frame.nudge) + ")");
        if (frame.is_mirrored)
        {
          replace("\\bx\\b", "(1 - x)");
          replace("left", "#");
          replace("right", "left");
          replace("#", "right");
        }
        if (frame.length != 1)
          replace("\\b[xyz]\\b", "($& / " + number(frame.length) + ")");
        if (frame.time != 1)
          replace("\\bt\\b", "(t / " + number(frame.time) + ")");
        return text;
      }

      /// Changes each formula of a list, if the entry is set.
      template <typename Change>
      void change(const Text &name, const Change &changed, const char *separator = ";")
      {
        if (values.count(name) == 0)
          return;
        std::vector<Text> parts;
        boost::split(parts, values[name], boost::is_any_of(separator));
        for (std::size_t k = 0; k < parts.size(); ++k)
          parts[k] = changed(parts[k], k, parts.size());
        values[name] = boost::join(parts, separator);
      }

      void multiply(const Text &name, double factor, const char *separator = ";")
      {
        change(
            name, [=](const Text &formula, auto...) { return times(factor, formula); }, separator);
      }

      void mirror()
      {
        change("Mesh/Mapping", [](const Text &formula, std::size_t k, std::size_t)
               { return k == 0 ? "1 - (" + formula + ")" : formula; });
        change("Equation/Convection", [](const Text &formula, std::size_t k, std::size_t)
               { return times(k == 0 ? -1 : 1, formula); });
        change("Equation/Diffusion",
               [this](const Text &formula, std::size_t k, std::size_t count)
               {
                 return times(
                     is_full_tensor(count) && k > 0 && k < static_cast<std::size_t>(dimension) ? -1
                                                                                               : 1,
                     formula);
               });
      }

      bool is_full_tensor(std::size_t count) const { return count == (dimension == 2 ? 3 : 6); }

      void scale(const Entries &entries)
      {
        const double length = frame.length, k = frame.conductivity, u = frame.state,
                     f = frame.control_unit(entries);
        const double cost =
            u * u * std::pow(length, misfit_dimension(entries) - control_dimension(entries));
        values["Mesh/Upper corner"] = boost::join(std::vector(dimension, number(length)), ", ");
        const std::map<Text, double> factors{
            {"Mesh/Mapping", length},
            {"Time/End time", frame.time},
            {"Time/Initial state", u},
            {"Equation/Diffusion", k},
            {"Equation/Convection", k / length},
            {"Equation/Reaction", k / length / length},
            {"Equation/Capacity", k * frame.time / length / length},
            {"Equation/Source", k * u / length / length},
            {"Boundary/Value", u},
            {"Boundary/Flux", k * u / length},
            {"Boundary/Robin", k / length},
            {"Objective/Desired state", u},
            {"Objective/Final state", u},
            {"Objective/Final weight", frame.time},
            {"Objective/Sparsity weight", cost / f},
            {"Control/Lower bound", f},
            {"Control/Upper bound", f},
            {"Control/Actuators", std::pow(length, -dimension)}};
        for (const auto &[name, factor] : factors)
          multiply(name, factor);
        multiply("Objective/Beta", cost / f / f, ",");
        // The strength comes last.
        change("Equation/Point sources", [&](const Text &source, auto...)
               { return source + "*" + number(k * u * std::pow(length, dimension - 2)); });
      }

      void shift()
      {
        for (const char *name : {"Time/Initial state", "Boundary/Value", "Objective/Desired state",
                                 "Objective/Final state"})
          change(name, [this](const Text &formula, auto...)
                 { return "(" + formula + ") + " + number(frame.offset); });
        for (const auto &[coefficient, load] : {std::pair{"Equation/Reaction", "Equation/Source"},
                                                {"Boundary/Robin", "Boundary/Flux"}})
          if (values.count(coefficient) != 0)
            values[load] = times(frame.offset, values[coefficient]) +
                           (values.count(load) != 0 ? " + (" + values[load] + ")" : "");
      }

      void change_outside()
      {
        const auto other =
            [domain = values["Mesh/Domain"]](const Text &formula, std::size_t k, std::size_t)
        { return "if(" + domain + ", " + formula + (k == 0 ? ", 1e4)" : ", -7)"); };
        for (const char *name :
             {"Equation/Diffusion", "Equation/Convection", "Equation/Reaction", "Equation/Capacity",
              "Equation/Source", "Time/Initial state", "Objective/Desired state",
              "Objective/Observation weight", "Objective/Final state", "Objective/Final weight",
              "Control/Region", "Control/Actuators"})
          change(name, other);
      }

      const Frame &frame;
      const int dimension;
    };
  } // namespace

  Text value_of(const Entries &entries, const Text &name)
  {
    for (const Text &entry : entries)
      if (boost::starts_with(entry, name + " = "))
        return entry.substr(name.size() + 3);
    return "";
  }

  double Frame::control_unit(const Entries &entries) const
  {
    return conductivity * state *
           std::pow(length, dimension_of(entries) - 2 - control_dimension(entries));
  }

  double Frame::weight_unit(const Entries &entries) const
  {
    return std::pow(length, misfit_dimension(entries)) * (has(entries, "Time/End time") ? time : 1);
  }

  Entries Frame::convert(const Entries &entries) const
  {
    Entries converted;
    for (const auto &[name, value] : Converter(*this, entries).values)
      converted.push_back(boost::join(Entries{name, value}, " = "));
    return converted;
  }
} // namespace mlqs::testing
