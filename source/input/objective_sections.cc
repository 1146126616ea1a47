#include "base/text.h"
#include "input/case_context.h"
#include "input/data/data_gaps.h"
#include "input/data/field_file.h"
#include "input/data/schedule_reader.h"
#include "input/data/sensor_reader.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    [[noreturn]] void
    refuse_both(const ValueReader &one, const ValueReader &other, const std::string &cleared)
    {
      one.fail(other.origin().entry + " is set too, at " + other.origin().location +
               "; keep one of the two. To clear it for one run, add --set \"" +
               other.origin().entry + " =" + cleared + "\"");
    }

    SideSet existing_sides(const CaseContext &in, const ValueReader &value, const Case &problem)
    {
      const SideSet sides = in.sides(value);
      if (sides[cut_side] && !problem.mesh.is_cut())
        value.fail("there is no side 'cut', as Mesh/Domain cuts nothing");
      for (unsigned int side = 0; side < cut_side; ++side)
        if (sides[side] && problem.mesh.inner_sides[side])
          value.fail(join({"the side", side_names(2)[side],
                           "is the axis, which has no area; use a region or points"},
                          " "));
      return sides;
    }

    /// The name of one of these sides on which u is given throughout, or "".
    std::string dirichlet_side_among(const SideSet &sides, const Case &problem)
    {
      for (std::size_t side = 0; side < sides.size(); ++side)
        if (sides[side] && !problem.boundary.natural_sides[side] &&
            problem.boundary.natural_region.is_zero())
          return side_names(problem.dimension)[side];
      return "";
    }

    std::vector<Formula> amplitude_bounds(const ValueReader &value, std::size_t n_amplitudes)
    {
      std::vector<Formula> bounds = value.formulas();
      if (bounds.size() > 1 && bounds.size() != n_amplitudes)
        value.fail("there are " + std::to_string(bounds.size()) + " bounds for " +
                   std::to_string(n_amplitudes) + " actuators; give one for all, or one for each");
      for (const Formula &bound : bounds)
        if (bound.depends_on_space())
          value.fail("with actuators the bounds hold for the amplitudes, so they cannot depend on "
                     "the place");
      if (bounds.size() == 1)
        bounds.resize(n_amplitudes, Formula(bounds[0]));
      return bounds;
    }

    void read_betas(CaseContext &in, Case &problem)
    {
      const ValueReader beta = in.value("Objective/Beta"), alpha = in.value("Objective/Alpha");
      if (!alpha.is_empty() && !beta.is_empty() && !beta.is_default())
        refuse_both(alpha, beta, "");
      if (!alpha.is_empty())
        in.record.effective_values["Objective/Beta"] = "";

      const ValueReader &given = alpha.is_empty() ? beta : alpha;
      problem.objective.betas = given.numbers();
      problem.objective.betas_origin = given.origin();
      for (double &number : problem.objective.betas)
      {
        if (number == 0 && problem.control.n_amplitudes() > 0)
          continue;
        if (number <= 0)
          given.refuse(number == 0 ? "Zero needs Control/Actuators or Control/Points" : "");
        check_scale(given, number);
        number *= alpha.is_empty() ? 1 : 0.5;
      }
    }

    /// The weight is zero there, at all times if the data hold for all.
    bool
    is_unobserved(const Case &problem, const MeasuredField &data, const MeasuredField::Place &place)
    {
      const Formula &weight = problem.objective.observation_weight;
      const Coordinates point{place[0], place[1], place[2]};
      if (is_outside(problem, place))
        return true;
      if (!problem.time || !weight.depends_on_time() || !data.axes[3].empty())
        return weight.unchecked(point, place[3]) == 0;
      for (std::size_t step = 1; step <= problem.time->steps; ++step)
        if (weight.unchecked(point, problem.time->of_data(step)) != 0)
          return false;
      return true;
    }

    void read_target_file(CaseContext &in, Case &problem, const ValueReader &name)
    {
      if (!problem.objective.desired_state.is_zero())
        refuse_both(name, in.value("Objective/Desired state"), " 0");
      DataRequest request = in.request_for(name.file(), problem.mesh);
      request.column_entry = "Objective/Desired state column";
      request.column = in.value(request.column_entry).verbatim();
      const auto data = std::make_shared<MeasuredField>(
          read_field_file(in.load_bytes(name.file(), name), request, in.record));
      data->origin = name.origin();

      const auto is_unused = [&](const MeasuredField::Place &place)
      { return is_unobserved(problem, *data, place); };
      if (const std::size_t n_cleared = clear_fill_values(*data, is_unused))
        in.record.notes.emplace_back("",
                                     "Fill values outside the observed region, taken as gaps: " +
                                         std::to_string(n_cleared));
      bridge_gaps(*data, Extrapolation::linear, is_unused);
      problem.objective.desired_state = Formula(data, name.origin(), in.scope);
    }

    void read_sensor_file(CaseContext &in, Case &problem, const ValueReader &name)
    {
      Case::Objective &objective = problem.objective;
      DataRequest request = in.request_for(name.file(), problem.mesh);
      request.is_scattered = true;
      objective.sensor_file = request.file;
      const SensorPlaces places = in.value("Objective/Sensors").named_points();
      SensorReadings readings = read_sensors(in.load(name.file(), name), request, places,
                                             problem.time ? problem.time->end : 0, in.record);
      objective.sensors = std::move(readings.sensors);
      objective.sensor_names = std::move(readings.names);

      if (!in.value("Objective/Desired state").is_default() ||
          !in.value("Objective/Desired state file").is_empty())
        return;
      for (const char *path : {"Objective/Observation weight", "Objective/Sides"})
        if (!objective.observation_weight.is_zero())
          in.warn_unused(path, "Objective/Desired state is not set beside the sensors");
      objective.observation_weight = Formula(0, objective.observation_weight.origin());
      in.record.effective_values["Objective/Observation weight"] = "0";
    }
  } // namespace

  void read_control(CaseContext &in, Case &problem)
  {
    Case::Control &control = problem.control;
    control.region = in.value("Control/Region").formula();
    const ValueReader sides = in.value("Control/Sides");
    control.sides = existing_sides(in, sides, problem);
    control.sides_origin = sides.origin();
    if (const std::string side = dirichlet_side_among(control.sides, problem); !side.empty())
      sides.fail("'" + side +
                 "' is a Dirichlet side; add it to Boundary/Natural sides to control it");

    control.actuators = in.value("Control/Actuators").formulas();
    control.points = in.value("Control/Points").points();
    control.points_origin = in.value("Control/Points").origin();
    const ValueReader lower = in.value("Control/Lower bound"),
                      upper = in.value("Control/Upper bound");
    if (control.n_amplitudes() == 0)
    {
      control.lower_bound = lower.optional_formula();
      control.upper_bound = upper.optional_formula();
      return;
    }
    control.lower_amplitudes = amplitude_bounds(lower, control.n_amplitudes());
    control.upper_amplitudes = amplitude_bounds(upper, control.n_amplitudes());
    if (control.actuators.empty())
      for (const char *path : {"Control/Region", "Control/Sides"})
        in.warn_unused(path, "all actuators are points");
  }

  void read_given_amplitudes(CaseContext &in, Case &problem)
  {
    const ValueReader value = in.value("Control/Amplitudes");
    if (problem.is_control || value.is_empty())
      return in.warn_unused("Control/Amplitudes", "Problem is not forward");
    Case::Control &control = problem.control;
    if (control.n_amplitudes() == 0)
      value.fail("amplitudes need Control/Actuators or Control/Points");

    const std::string name = lower_case(value.verbatim());
    const bool is_summary = ends_with(name, ".json"),
               is_file = is_summary || ends_with(name, ".csv");
    Schedule &schedule = control.schedule;
    if (is_file)
      schedule = (is_summary ? read_summary_schedule : read_history_schedule)(
          in.load(value.file(), value), value.file().string());
    else
      control.given_amplitudes = value.formulas();

    const std::size_t count =
        is_file ? schedule.amplitudes[0].size() : control.given_amplitudes.size();
    if (count != control.n_amplitudes())
      value.fail("the number of amplitudes is " + std::to_string(count) +
                 ", and that of actuators " + std::to_string(control.n_amplitudes()) +
                 "; give one for each, the shapes first");
    for (const Formula &amplitude : control.given_amplitudes)
      if (amplitude.depends_on_space())
        value.fail("an amplitude may depend on t, but not on the place");
    if (!is_file || schedule.ends.back() == HUGE_VAL)
      return;
    if (!problem.time)
      value.fail("these amplitudes change in time, but the case is steady; set Time/End time");
    // A spreadsheet may have rounded the times to five digits.
    if (problem.time->end > schedule.ends.back() * (1 + 5e-5))
      value.fail("these amplitudes end at t = " + to_text(schedule.ends.back(), 9) +
                 ", before Time/End time; end the run there, or add a row to history.csv");
  }

  void read_objective(CaseContext &in, Case &problem)
  {
    Case::Objective &objective = problem.objective;
    objective.desired_state = in.value("Objective/Desired state").formula();
    objective.observation_weight = in.value("Objective/Observation weight").formula();
    read_betas(in, problem);
    const ValueReader sparsity = in.value("Objective/Sparsity weight");
    objective.sparsity_weight = sparsity.number();
    if (objective.sparsity_weight < 0)
      sparsity.refuse("The weight is negative");

    const ValueReader sides = in.value("Objective/Sides");
    objective.sides = existing_sides(in, sides, problem);
    objective.sides_origin = sides.origin();
    if (const std::string side = dirichlet_side_among(objective.sides, problem);
        !side.empty() && problem.is_control)
      in.record.warnings.push_back(sides.origin().message(
          "'" + side + "' is a Dirichlet side, where no control changes the misfit"));

    const Formula final_state = in.value("Objective/Final state").formula();
    const Formula final_weight = in.value("Objective/Final weight").formula();
    if (!problem.time)
      return;
    objective.final_state = final_state;
    objective.final_weight = final_weight;
    if (final_weight.is_zero() && problem.is_control)
      in.warn_unused("Objective/Final state", "Final weight is zero");
  }

  void read_measured_targets(CaseContext &in, Case &problem)
  {
    if (const ValueReader name = in.value("Objective/Desired state file"); !name.is_empty())
      read_target_file(in, problem, name);
    else
      in.warn_unused("Objective/Desired state column", "Desired state file is empty");
    if (const ValueReader name = in.value("Objective/Sensor file"); !name.is_empty())
      read_sensor_file(in, problem, name);
    else
      in.warn_unused("Objective/Sensors", "Sensor file is empty");
  }
} // namespace mlqs::detail
