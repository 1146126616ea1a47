#pragma once

#include "solve/actuators/dense.h"
#include "solve/readings/control_space.h"
#include "solve/stepper.h"

namespace mlqs::detail
{
  /**
   * The matrix G that takes the moments of a control to the readings that it causes. Row i is the
   * adjoint of reading i, from one sweep backwards. Each row is scaled by the root of its weight,
   * so that the misfit is |G moments - data|^2. All members are collective.
   */
  class Sensitivities
  {
  public:
    /// Counts what is needed, and computes nothing yet.
    Sensitivities(const SolveContext &context, Stepper &stepper, const ControlSpace &space);

    /// Readings without a weight are left out.
    std::size_t n_readings() const { return readings.size(); }

    /// The steps of all sweeps, and the columns and numbers that are stored for all steps.
    double n_solves = 0;
    double n_columns = 0;
    double n_numbers = 0;

    /// Sweeps, and sets `data`: the readings less what they are without a control.
    void compute();
    std::vector<double> data;

    /// G moments, and G^T multipliers.
    std::vector<double> multiply(const double *moments) const;
    std::vector<double> multiply_transposed(const double *multipliers) const;

    /// G S G^T for the slopes S of the space.
    Dense gram_matrix() const;

    /// The scaled readings of a state in step k are added, and the transpose of that.
    void
    add_readings(std::size_t k, const std::vector<double> &state, std::vector<double> &sums) const;
    void add_target(std::size_t k, const double *multipliers, std::vector<double> &target) const;

  private:
    struct Reading
    {
      std::size_t sensor;
      double root_weight;
      /// It sees the steps before this one.
      std::size_t end;
    };

    /// One sweep serves all shares at one point and step, or at one point if time is invariant.
    struct Use
    {
      std::size_t k;
      const ReadingShare *share;
    };

    std::size_t first_seen(std::size_t k) const { return readings.size() - blocks[k].columns(); }

    const SolveContext &context;
    Stepper &stepper;
    const ControlSpace &space;
    /// In the order of time.
    std::vector<Reading> readings;
    /// For each step, with the numbers of `readings` and their weights.
    std::vector<std::vector<ReadingShare>> shares;
    std::vector<std::vector<Use>> sweeps;
    /// For each step: G^T, without the readings that come before it.
    std::vector<Dense> blocks;
  };
} // namespace mlqs::detail
