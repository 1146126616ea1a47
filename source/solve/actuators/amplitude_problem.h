#pragma once

#include "solve/actuators/reduced_model.h"
#include "solve/newton/newton_problem.h"

namespace mlqs::detail
{
  /// The misfit as a function of the amplitudes: misfit^2 = at_zero - 2 descent^T q + q^T H q.
  struct AmplitudeMisfit
  {
    double at_zero;
    Amplitudes descent_at_zero;
    /// H itself if the case is steady, and an approximation in time.
    ReducedModel model;

    /// On each floating piece the control must balance the load: coefficients^T q = needed.
    struct Balance
    {
      Amplitudes coefficients;
      double needed;
    };
    std::vector<Balance> balances;
  };

  /// The true misfit, where the model is an approximation.
  struct ExactMisfit
  {
    /// descent_at_zero - H q.
    std::function<Amplitudes(const Amplitudes &)> descent;
    /// H q.
    std::function<Amplitudes(const Amplitudes &)> multiply;
    unsigned int max_iterations = 0;
  };

  /**
   * The optimality system in the amplitudes alone. Every rank holds all of it.
   *
   * The "state" of an Iterate is q. Its "adjoint" is what the control law turns into q: the descent
   * direction of the misfit. A multiplier for each balance follows it.
   *
   * The law divides by beta. So that beta may be zero, `shift` q^T q / 2 is taken from the misfit's
   * part of the objective, and the caller adds shift / 2 to beta.
   */
  class AmplitudeProblem : public NewtonProblem
  {
  public:
    /// Without `exact`, the model is taken to be the truth.
    AmplitudeProblem(AmplitudeMisfit &misfit,
                     const ExactMisfit *exact,
                     const Amplitudes &lower,
                     const Amplitudes &upper,
                     double shift);

    Iterate zero() const override;
    std::size_t n_points() const override { return weights.size(); }
    PointTotals
    visit(const double *adjoint, const double *step, const PointKernel &kernel) const override;
    ResidualNorms linearize(const Iterate &iterate, const LinearLaw &law, double beta) override;
    void solve(const Request &request, Step &step) override;
    double misfit_squared(const Iterate &iterate) const override;
    double norm(const std::vector<double> &state) const override;
    double scale_of(const std::vector<double> &state) const override;
    double anchoring_slope(double beta) const override;

  private:
    void update_descent(const Amplitudes &amplitudes);
    std::vector<double> restore_balances(Amplitudes &change) const;
    SolveReport
    refine(const Amplitudes &right_hand_side, const Amplitudes &shifts, double tolerance);

    AmplitudeMisfit &misfit;
    const ExactMisfit *const exact;
    const Amplitudes &lower;
    const Amplitudes &upper;
    const double shift;
    const Amplitudes weights;

    /// The iterate that was linearised last, with the descent direction and the law there.
    Amplitudes amplitudes;
    Amplitudes descent;
    Amplitudes slopes;

    /// What is missing in q = law(adjoint), in adjoint = descent, and in the balances.
    Amplitudes law_defect;
    Amplitudes adjoint_defect;
    std::vector<double> balance_defects;

    /// The last step, and H times it.
    Amplitudes change;
    Amplitudes change_effect;
  };
} // namespace mlqs::detail
