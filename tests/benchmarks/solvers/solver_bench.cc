// Solves one case with one solver, and prints what that cost as a line of JSON. scripts/benchmark
// decides what to run.
#include <mlqs/factor/settings.h>

#include "adapters/launcher.h"
#include "adapters/mpi_ranks.h"
#include "control/solver_hooks.h"
#include "input/case_reader.h"
#include "solve/simulation.h"
#include "solvers/contestants.h"
#include "solvers/measuring.h"
#include "solvers/peers/peers.h"

#include <HYPRE_config.h>
#include <Trilinos_version.h>
#include <dlfcn.h>
#include <nlohmann/json.hpp>

#include <iostream>

#ifdef __SSE2__
#include <pmmintrin.h>
#endif

namespace
{
  using namespace mlqs;
  using namespace mlqs::benchmark;
  using namespace mlqs::detail;
  using Json = nlohmann::ordered_json;

  Json versions()
  {
    using Query = const char *(*)();
    const auto blas = reinterpret_cast<Query>(dlsym(RTLD_DEFAULT, "openblas_get_config"));
    return {{"mlqs", "GCC " __VERSION__ ", kernels for " + to_string(InstructionSet::automatic)},
            {"Peers", "hypre " HYPRE_RELEASE_VERSION ", Trilinos " TRILINOS_VERSION_STRING
                      ", MUMPS " +
                          mumps_version() + ", CHOLMOD " + cholmod_version()},
            {"BLAS", blas ? blas() : "not OpenBLAS"}};
  }

  Peer read_peer(const Json &request)
  {
    Peer peer{request.at("solver"), request.value("form", ""), {}};
    const Json options = request.value("options", Json::object());
    for (const auto &[name, value] : options.items())
      if (value.is_boolean())
        peer.options[name] = value.get<bool>();
      else if (value.is_number_integer())
        peer.options[name] = value.get<int>();
      else if (value.is_number())
        peer.options[name] = value.get<double>();
      else
        peer.options[name] = value.get<std::string>();
    return peer;
  }

  Case read_problem(const std::string &file, const Json &request)
  {
    ReadingRecord record;
    ParameterText text(record);
    text.read_file(file);
    for (const std::string entry : request.at("entries"))
      text.set(entry);
    Case problem = read_case(text.settings(), record);
    problem.output.vtu = false;
    problem.solver.n_threads = request.value("threads", 1);
    problem.solver.allow_umfpack = false;
    return problem;
  }

  /// The peer gets the same Krylov code as mlqs, but stops on the residual alone.
  SolverHooks hand_over(Peer &peer, SolverSettings &settings, const Ranks &ranks)
  {
    settings.method = peer.form == "minres" ? Method::minres
                      : peer.form == "cg"   ? Method::cg
                                            : Method::gmres;
    settings.max_iterations = 1000;
    // With this kind, the iteration makes no assumption about the preconditioner's quality.
    if (ranks.size() == 1)
    {
      settings.preconditioner = PreconditionerKind::amg;
      start_mpi();
    }
#ifdef __SSE2__
    // As our kernels do.
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
#endif
    SolverHooks hooks;
    hooks.make_preconditioner = [&peer](const BalancedOperator &system)
    { return peer.precondition(system); };
    hooks.check_errors = false;
    return hooks;
  }

  Json measure(const std::string &file, const Json &request, const Ranks &ranks)
  {
    Case problem = read_problem(file, request);
    Peer peer = read_peer(request);
    const SolverHooks hooks =
        peer.solver == "mlqs" ? SolverHooks() : hand_over(peer, problem.solver, ranks);
    Observer silent;
    Simulation simulation(problem, silent, ranks, &hooks);

    const Measurement measurement(request.value<std::size_t>("expected bytes", 0) / ranks.size(),
                                  request.value("time limit", 0.));
    ranks.any(false); // All start together.
    const Solution solution = simulation.solve(problem.objective.betas.front());
    const SolveReport &report = solution.report;
    if (!report.converged || !(report.residual <= problem.solver.tolerance))
      return {{"failure", "no convergence"}, {"cause", report.diagnosis}};
    return {{"setup", report.setup_seconds},
            {"solve", report.solve_seconds},
            {"cpu", measurement.cpu_seconds()},
            {"iterations", std::max(report.iterations, peer.inner_iterations)},
            {"newton steps", solution.newton_steps.value_or(0)},
            {"unknowns", solution.unknowns},
            {"residual", report.residual},
            {"answer", problem.is_control ? solution.objective : solution.probes.at(0).u},
            {"peak bytes", ranks.largest(static_cast<double>(measurement.peak_bytes()))}};
  }
} // namespace

int main(int argc, char **argv)
try
{
  if (argc != 1 && argc != 3)
    throw std::invalid_argument("usage: solver_bench [CASE.prm REQUEST]");
  const Ranks &ranks = find_launch().is_parallel() ? start_mpi() : Ranks::alone();
  const Json reply = argc == 1 ? versions() : measure(argv[1], Json::parse(argv[2]), ranks);
  if (ranks.rank() == 0)
    std::cout << '\n' << reply << std::endl;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
