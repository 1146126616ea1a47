#pragma once

#include "solve/case_solver.h"

namespace mlqs::detail
{
  /**
   * A field or actuators, seen through the few values of the adjoint that they depend on: those at
   * the nodes where the field acts, or its product with each actuator. A control then enters the
   * equation by as many values, its moments. Steps count from zero, and all members are collective.
   */
  class ControlSpace
  {
  public:
    static std::unique_ptr<ControlSpace> create(const SolveContext &context,
                                                const std::vector<DiscreteStep> &steps);
    virtual ~ControlSpace() = default;

    /// Where the values of a step stand among those of all steps.
    Range values_of(std::size_t k) const { return {first_values[k], first_values[k + 1]}; }
    std::size_t n_values() const { return first_values.back(); }

    /// Those that share the values out.
    virtual const Ranks &ranks() const = 0;

    /// The values of an adjoint over the grid, and the load of some moments.
    virtual void restrict(std::size_t k, const double *adjoint, double *values) const = 0;
    virtual void add_load(std::size_t k, const double *moments, double *load) const = 0;

    /// As in NewtonProblem, with the values of all steps.
    virtual std::size_t n_points() const = 0;
    virtual PointTotals
    visit(const double *values, const double *step, const PointKernel &kernel) const = 0;

    /// Adopts the linear law, and writes the moments of its offsets.
    virtual void
    linearize(std::size_t k, const double *values, const LinearLaw &law, double *moments) = 0;

    /// Adds the moments of its slopes times some values.
    virtual void add_response(std::size_t k, const double *values, double *moments) const = 0;

    /// Gives the recorder a step, whose control follows from the values alone.
    virtual void record(std::size_t k,
                        const double *values,
                        const double *state,
                        std::vector<double> &adjoint,
                        double beta,
                        Recorder &recorder) const = 0;

  protected:
    std::vector<std::size_t> first_values{0};
  };
} // namespace mlqs::detail
