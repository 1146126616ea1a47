#include "problem/formula/program.h"

#include "problem/measured_field.h"

#include <algorithm>

namespace mlqs::detail
{
  FormulaProgram::FormulaProgram(const FormulaScope &scope)
      : steps(n_inputs)
      , dimension(scope.dimension)
      , has_time(scope.has_time)
  {
    for (unsigned int input = 0; input < n_inputs; ++input)
      steps[input].inputs = 1U << input;
  }

  std::size_t FormulaProgram::add(Step step)
  {
    for (std::size_t i = n_inputs; i < steps.size() && step.inputs != 0; ++i)
      if (steps[i].kernel == step.kernel && steps[i].arguments == step.arguments &&
          steps[i].field == step.field)
        return i;
    steps.push_back(std::move(step));
    return steps.size() - 1;
  }

  std::size_t FormulaProgram::number(double value)
  {
    for (std::size_t i = n_inputs; i < steps.size() && value != 0; ++i)
      if (steps[i].inputs == 0 && steps[i].number == value)
        return i;
    Step step;
    step.number = value;
    return add(step);
  }

  std::size_t FormulaProgram::look_up(std::shared_ptr<const MeasuredField> field)
  {
    Step step;
    for (unsigned int axis = 0; axis < field->axes.size(); ++axis)
      step.inputs |= field->axes[axis].empty() ? 0 : 1U << axis;
    if (step.inputs == 0)
      return number(field->values[0]);
    step.field = std::move(field);
    step.may_have_gaps = true;
    return add(step);
  }

  std::size_t FormulaProgram::look_up(std::shared_ptr<const MeasuredField> table,
                                      std::size_t argument)
  {
    Step step;
    step.inputs = steps[argument].inputs;
    if (step.inputs == 0)
      return number(table->interpolate({steps[argument].number}));
    step.arguments.fill(argument);
    step.field = std::move(table);
    step.may_have_gaps = true;
    return add(step);
  }

  std::size_t FormulaProgram::call(Kernel kernel, std::initializer_list<std::size_t> arguments)
  {
    Step step;
    step.kernel = kernel;
    step.arguments.fill(*arguments.begin());
    std::copy(arguments.begin(), arguments.end(), step.arguments.begin());
    std::array<RowValues, 3> numbers;
    for (std::size_t k = 0; k < numbers.size(); ++k)
    {
      const Step &argument = steps[step.arguments[k]];
      step.inputs |= argument.inputs;
      step.may_have_gaps |= argument.may_have_gaps;
      numbers[k] = argument.number;
    }
    if (step.inputs != 0)
      return add(step);
    kernel(numbers.data(), 1, &step.number);
    return number(step.number);
  }

  void FormulaProgram::finish(std::size_t last)
  {
    result = last;
    std::vector<bool> is_needed(steps.size());
    is_needed[last] = true;
    for (std::size_t i = steps.size(); i-- > n_inputs;)
      if (!is_needed[i])
        steps[i] = {};
      else if (steps[i].kernel || steps[i].field)
        for (const std::size_t argument : steps[i].arguments)
          is_needed[argument] = true;
  }
} // namespace mlqs::detail
