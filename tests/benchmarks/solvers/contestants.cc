#include "solvers/contestants.h"

#include "solvers/peers/peers.h"
#include "solvers/time_sweeps.h"

#include <stdexcept>

namespace mlqs::benchmark
{
  using namespace detail;

  namespace
  {
    using Complex = std::complex<double>;

    template <typename Number>
    Inverse<Number> invert(const Peer &peer, const PeerMatrix<Number> &matrix)
    {
      using Maker = Inverse<Number> (*)(const PeerMatrix<Number> &, const Options &);
      std::map<std::string, Maker> makers{{"mumps", mumps<Number>},
                                          {"fftw", sine_transform<Number>}};
      if constexpr (std::is_same_v<Number, double>)
        makers.insert({{"pfmg", pfmg},
                       {"smg", smg},
                       {"boomeramg", boomer_amg},
                       {"ml", trilinos_ml},
                       {"geometric", geometric_multigrid},
                       {"cholmod", cholmod}});
      if (makers.count(peer.solver) == 0)
        throw std::invalid_argument("no solver " + peer.solver + " for the form " + peer.form);
      return makers.at(peer.solver)(matrix, peer.options);
    }

    LinearMap complex_form(const Peer &peer, const StepMatrices &step, double s)
    {
      const PeerMatrix<Complex> matrix{
          {{step.stiffness.get()}, {step.observation_mass.get(), {0, s}}}, 1, true};
      return [inverse = invert(peer, matrix)](const double *source, double *result)
      { inverse(reinterpret_cast<const Complex *>(source), reinterpret_cast<Complex *>(result)); };
    }

    /// The symmetric matrix has the two equations of a node the other way round.
    PeerMatrix<double> whole_system(const StepMatrices &step, double s, bool symmetric)
    {
      const unsigned int state_row = symmetric ? 2 : 0;
      const unsigned int adjoint_row = 2 - state_row;
      return {{{step.stiffness.get(), 1, state_row},
               {step.control_mass.get(), -s, state_row + 1},
               {step.observation_mass.get(), s, adjoint_row},
               {&step.stiffness->transposed(), 1, adjoint_row + 1}},
              2,
              symmetric};
    }

    LinearMap symmetric_form(const Peer &peer, const BalancedOperator &system)
    {
      return [inverse = invert(peer, whole_system(system.diagonal_block(0), system.s, true)),
              swapped = std::vector<double>(system.size())](const double *source,
                                                            double *result) mutable
      {
        for (std::size_t i = 0; i < swapped.size(); ++i)
          swapped[i] = source[i ^ 1];
        inverse(swapped.data(), result);
      };
    }
  } // namespace

  ApproximateInverse Peer::precondition(const BalancedOperator &system)
  {
    // These two options belong to the form, and not to the solver.
    const bool warm_start = option(options, "warm start", false);
    const double reduction = option(options, "reduction", 1e-8);
    Peer inner = *this;
    inner.options.erase("warm start");
    inner.options.erase("reduction");
    const Inverter invert_scalar = [&](const SharedMatrix &matrix) -> ApproximateInverse
    {
      const LinearMap inverse = invert<double>(inner, {{{matrix.get()}}, 1, matrix->symmetric});
      return {inverse, matrix->symmetric ? inverse : LinearMap()};
    };

    if (system.n_fields() == 1)
      return invert_scalar(system.diagonal_block(0).stiffness);
    if (form == "cg" || form == "minres")
      return matching_schur_inverse(system, invert_scalar);
    if (form == "complex")
      return {complex_form(inner, system.diagonal_block(0), system.s), {}};
    if (form == "coupled")
      return {invert(inner, whole_system(system.diagonal_block(0), system.s, false)), {}};
    if (form == "symmetric")
      return {symmetric_form(inner, system), {}};
    if (form == "gmres")
      return {matching_sweeps(system, invert_scalar, warm_start), {}};
    if (form == "reduced")
      return {reduced_space_cg(system, invert_scalar, reduction, inner_iterations), {}};
    throw std::invalid_argument("unknown form " + form);
  }
} // namespace mlqs::benchmark
