#include "solvers/contestants.h"

#include "control/iteration.h"
#include "control/preconditioners.h"
#include "grid/work_vector.h"
#include "solvers/peers/peers.h"

#include <mpi.h>

#include <algorithm>
#include <stdexcept>

#ifdef __SSE2__
#include <pmmintrin.h>
#endif

namespace mlqs::benchmark
{
  namespace
  {
    using namespace detail;
    using Complex = std::complex<double>;

    template <typename Number>
    Inverse<Number> invert(const Peer &peer, const StencilMatrix<Number> &matrix)
    {
      if (peer.solver == "mumps")
        return mumps(matrix, peer.options);
      if (peer.solver == "fftw")
        return sine_transform(matrix);
      if constexpr (std::is_same_v<Number, double>)
      {
        if (peer.solver == "ml")
          return trilinos_ml(matrix, peer.options);
        if (peer.solver == "boomeramg")
          return boomer_amg(matrix, peer.options);
        if (peer.solver == "geometric")
          return geometric_multigrid(matrix, peer.options);
      }
      throw std::invalid_argument("no solver " + peer.solver + " for the form " + peer.form);
    }

    LinearMap complex_form(const Peer &peer, const BalancedSystem &system)
    {
      const auto matrix = shifted(system.stiffness.stencil(), system.observation_mass.stencil(),
                                  Complex(0, system.s));
      return [inverse = invert(peer, matrix)](const double *source, double *result)
      { inverse(reinterpret_cast<const Complex *>(source), reinterpret_cast<Complex *>(result)); };
    }

    /// The symmetric matrix has the two equations of a node the other way round.
    RealStencil symmetric_matrix(const BalancedSystem &system)
    {
      return coupled(system.stiffness.stencil(), system.observation_mass.stencil(),
                     system.control_mass.stencil(), system.s);
    }

    LinearMap symmetric_form(const Peer &peer, const BalancedSystem &system)
    {
      return [inverse = invert(peer, symmetric_matrix(system)), size = system.size(),
              swapped = std::make_shared<WorkVector>(system.size())](const double *source,
                                                                     double *result)
      {
        for (std::size_t i = 0; i < size; ++i)
          (*swapped)[i] = source[i ^ 1];
        inverse(swapped->data(), result);
      };
    }

    LinearMap coupled_form(const Peer &peer, const BalancedSystem &system)
    {
      RealStencil matrix = symmetric_matrix(system);
      matrix.symmetric = false;
      matrix.read_rows =
          [read = matrix.read_rows](auto first, auto stride, auto count, double *rows)
      {
        read(first, stride, count, rows);
        for (double *block = rows; block < rows + 36 * count; block += 4)
          std::swap_ranges(block, block + 2, block + 2);
      };
      return invert(peer, matrix);
    }

    ApproximateInverse precondition(const Peer &peer, const BalancedSystem &system, Method method)
    {
      if (peer.form == "complex")
        return {complex_form(peer, system), {}};
      if (peer.form == "symmetric")
        return {symmetric_form(peer, system), {}};
      if (peer.form == "coupled")
        return {coupled_form(peer, system), {}};
      if (peer.form != "gmres" && peer.form != "minres")
        throw std::invalid_argument("unknown form " + peer.form);
      return scalar_preconditioner(system, method,
                                   [&](const RealStencil &matrix) -> ApproximateInverse
                                   {
                                     const LinearMap inverse = invert(peer, matrix);
                                     return {inverse, matrix.symmetric ? inverse : LinearMap()};
                                   });
    }
  } // namespace

  void prepare_for_peers()
  {
    MPI_Init(nullptr, nullptr);
#ifdef __SSE2__
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
#endif
  }

  SolveReport solve_with_peer(const Peer &peer,
                              const BalancedSystem &system,
                              SolverSettings settings,
                              double *state,
                              double *adjoint)
  {
    settings.method = peer.form == "minres" ? Method::minres : Method::gmres;
    // A preconditioner of this kind is never rebuilt in the hope of a better one.
    settings.preconditioner = PreconditionerKind::amg;
    settings.max_iterations = 1000;
    Observer silent;
    return iterate(
        system, settings,
        [&](const Strategy &) { return precondition(peer, system, settings.method); }, silent,
        state, adjoint, Goal::residual);
  }
} // namespace mlqs::benchmark
