#pragma once

#include "problem/formula/formula.h"

namespace mlqs::detail
{
  /// Computes n results from its arguments. With n > 1, at least one argument differs by point.
  using Kernel = void (*)(const RowValues *arguments, std::size_t n, double *results);

  /**
   * A formula as a list of steps, each of which takes the results of earlier ones.
   *
   * muParser is not used: it rewrites (a - x) / w as x * c + d, which need not vanish at x = a,
   * and it computes every part of a formula anew at every point.
   */
  struct FormulaProgram
  {
    /// The first steps are the inputs: x, y, z, t, and the flag of each side.
    static constexpr unsigned int time_input = 3;
    static constexpr unsigned int first_side_input = 4;
    static constexpr unsigned int n_inputs = first_side_input + std::tuple_size_v<SideSet>;

    /// An input, a call of a kernel, a look-up in measured data, or else a number. A table is
    /// looked up at the first argument.
    struct Step
    {
      Kernel kernel = nullptr;
      std::array<std::size_t, 3> arguments{};
      std::shared_ptr<const MeasuredField> field;
      double number = 0;
      /// A bit for each input that the result depends on.
      unsigned int inputs = 0;
      /// The result may be NaN because measured data have a gap.
      bool may_have_gaps = false;
    };

    /// Starts with the inputs.
    explicit FormulaProgram(const FormulaScope &scope);

    /// These add a step, unless it is there already, and return its position. A call whose
    /// arguments are all numbers becomes a number.
    std::size_t number(double value);
    std::size_t look_up(std::shared_ptr<const MeasuredField> field);
    std::size_t look_up(std::shared_ptr<const MeasuredField> table, std::size_t argument);
    std::size_t call(Kernel kernel, std::initializer_list<std::size_t> arguments);

    /// Makes this step the result, and disables those that do not lead to it.
    void finish(std::size_t last);

    std::vector<Step> steps;
    std::size_t result = 0;
    unsigned int dimension;
    bool has_time;

  private:
    std::size_t add(Step step);
  };
} // namespace mlqs::detail
