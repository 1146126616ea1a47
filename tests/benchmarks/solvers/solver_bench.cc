// Assembles one case, then answers requests from standard input, one JSON object a line, each in a
// process of its own. scripts/benchmark decides what to ask.
#include "control/preconditioners.h"
#include "control/strategy.h"
#include "fem/coefficients.h"
#include "input/case_reader.h"
#include "solve/active_set.h"
#include "solvers/contestants.h"
#include "solvers/isolation.h"
#include "solvers/peers/peers.h"
#include "solvers/timing.h"

#include <deal.II/base/multithread_info.h>

#include <HYPRE_config.h>
#include <dlfcn.h>
#include <nlohmann/json.hpp>

#include <ctime>
#include <iostream>

namespace
{
  using namespace mlqs::benchmark;
  using namespace mlqs::detail;
  using Json = nlohmann::ordered_json;
  using Vector = dealii::Vector<double>;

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

  // The residuals use deal.II's products alone, and no code of the solvers that they judge.
  double recompute_residual(const ForwardSystem &system, const Vector &state, const Vector &)
  {
    Vector residual(state.size());
    return system.stiffness.residual(residual, state, system.load) / system.load.l2_norm();
  }

  double recompute_residual(const ControlSystem &system, const Vector &state, const Vector &adjoint)
  {
    const double s = 1 / std::sqrt(2 * system.beta);
    Vector first(state.size());
    system.observation_mass.vmult(first, state);
    system.stiffness.Tvmult_add(first, adjoint);
    first -= system.target;
    Vector second(state.size());
    system.control_mass.vmult(second, adjoint);
    second.sadd(-s * s, -1, system.load);
    system.stiffness.vmult_add(second, state);
    return std::hypot(s * first.l2_norm(), second.l2_norm()) /
           std::hypot(s * system.target.l2_norm(), system.load.l2_norm());
  }

  /// Runs one solver on the linear systems of a problem, and adds up what they cost.
  struct TimedSolver
  {
    template <typename System>
    SolveReport
    solve(const System &system, const SolverSettings &settings, Vector &state, Vector &adjoint)
    {
      Observer silent;
      SolveReport report;
      const std::clock_t cpu_start = std::clock();
      seconds += seconds_of(
          [&]
          {
            if (peer.solver != "mlqs")
              report = solve_with_peer(peer, BalancedSystem(system, 1), settings, state.data(),
                                       adjoint.data());
            else if constexpr (std::is_same_v<System, ControlSystem>)
              report = mlqs::detail::solve(system, settings, silent, state, adjoint);
            else
              report = mlqs::detail::solve(system, settings, silent, state);
          });
      cpu_seconds += static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC;
      ++n_solves;
      return report;
    }

    Peer peer;
    double seconds = 0;
    double cpu_seconds = 0;
    unsigned int n_solves = 0;
  };

  Json versions()
  {
    using Query = const char *(*)();
    const auto blas = reinterpret_cast<Query>(dlsym(RTLD_DEFAULT, "openblas_get_config"));
    return {{"Compiler", "GCC " __VERSION__},
            {"Kernels of mlqs", to_string(mlqs::InstructionSet::automatic)},
            {"Libraries", std::string("deal.II ") + DEAL_II_PACKAGE_VERSION + ", Trilinos " +
                              std::to_string(DEAL_II_TRILINOS_VERSION_MAJOR) + "." +
                              std::to_string(DEAL_II_TRILINOS_VERSION_MINOR) +
                              ", hypre " HYPRE_RELEASE_VERSION ", MUMPS " + mumps_version()},
            {"BLAS", blas ? blas() : "not OpenBLAS"}};
  }

  class Bench
  {
  public:
    explicit Bench(const Case &problem)
        : problem(problem)
    {
    }

    Json answer(const Json &request)
    {
      if (request.contains("versions"))
        return versions();
      const std::size_t bytes_a_node = request.at("expected bytes a node");
      warm_up_memory(std::min<std::size_t>(bytes_a_node * n_nodes, 8'000'000'000));
      return request.contains("application") ? time_application() : time_solve(request);
    }

  private:
    /// The residual in the report is not the linear solver's own.
    SolveReport solve(TimedSolver &solver, const SolverSettings &settings, double beta)
    {
      const auto solve_linear = [&](const auto &system)
      {
        SolveReport report = solver.solve(system, settings, state, adjoint);
        report.residual = recompute_residual(system, state, adjoint);
        return report;
      };
      if (!problem.is_control)
        return solve_linear(discrete.forward_system());
      if (!is_nonsmooth(problem))
        return solve_linear(discrete.control_system(beta));
      const LinearSolve step = [&](auto &...arguments) { return solver.solve(arguments...); };
      return solve_by_active_sets(discrete, beta, {}, settings, step, silent, state, adjoint).total;
    }

    Json time_solve(const Json &request)
    {
      TimedSolver solver{read_peer(request)};
      SolverSettings settings = problem.solver;
      settings.n_threads = request.value("threads", 1);
      if (solver.peer.form == "amg")
        settings.preconditioner = PreconditionerKind::amg;
      if (solver.peer.solver != "mlqs" || solver.peer.form == "amg")
        prepare_for_peers();
      settings.tolerance = request.value("tolerance", settings.tolerance);

      state.reinit(n_nodes);
      adjoint.reinit(problem.is_control ? n_nodes : 0);
      const MemoryWatch memory;
      set_time_limit(request.at("time limit"));
      const SolveReport report =
          solve(solver, settings, request.value("beta", problem.objective.betas.front()));
      set_time_limit(0);
      if (!report.converged || !(report.residual <= problem.solver.tolerance))
        return {{"failure", "no convergence"}};

      Json reply{{"setup", solver.seconds - report.solve_seconds},
                 {"solve", report.solve_seconds},
                 {"cpu", solver.cpu_seconds},
                 {"iterations", report.iterations},
                 {"linear solves", solver.n_solves},
                 {"order", report.max_order},
                 {"residual", report.residual},
                 {"peak bytes", memory.peak_bytes()}};
      if (request.value("role", "") == "reference")
        std::copy(adjoint.begin(), adjoint.end(), std::copy(state.begin(), state.end(), reference));
      else if (request.value("role", "") == "compared")
        reply["difference"] =
            std::max(difference(state, reference), difference(adjoint, reference + n_nodes));
      return reply;
    }

    static double difference(const Vector &field, const double *expected)
    {
      if (field.size() == 0)
        return 0;
      Vector error(expected, expected + field.size());
      const double norm = error.l2_norm();
      error -= field;
      return error.l2_norm() / norm;
    }

    Json time_application() const
    {
      const BalancedSystem system =
          problem.is_control
              ? BalancedSystem(discrete.control_system(problem.objective.betas.front()), 1)
              : BalancedSystem(discrete.forward_system(), 1);
      const Strategy strategy(system, problem.solver);
      const ApproximateInverse factor =
          make_preconditioner(system, strategy.method(), strategy.kind(), strategy.factorization());
      std::vector<double> source(system.size());
      std::vector<double> result(system.size());
      system.right_hand_side(source.data());
      return {
          {"application", median_seconds_of([&] { factor.apply(source.data(), result.data()); })},
          {"stream", seconds_to_stream(factor.bytes)},
          {"bytes", factor.bytes},
          {"vector bytes", source.size() * sizeof(double)},
          {"nodes", n_nodes},
          {"order", factor.max_order}};
    }

    const Case &problem;
    Observer silent;
    const DiscreteProblem discrete{problem, silent};
    const std::size_t n_nodes = discrete.free_nodes.size();
    /// The fields that a request in the role "reference" left for those in the role "compared".
    double *const reference = allocate_shared(2 * n_nodes);
    Vector state;
    Vector adjoint;
  };
} // namespace

int main(int argc, char **argv)
try
{
  if (argc != 3)
    throw std::invalid_argument("usage: solver_bench CASE.prm CELLS");
  // A process with one thread is also safe to fork.
  dealii::MultithreadInfo::set_thread_limit(1);
  ReadingRecord record;
  ParameterText text(record);
  text.read_file(argv[1]);
  text.set(std::string("Mesh/Cells = ") + argv[2]);
  Case problem = read_case(text.settings(), record);
  problem.solver.n_threads = 1;
  Bench bench(problem);
  for (std::string line; std::getline(std::cin, line);)
    try
    {
      std::cout << run_isolated([&] { return bench.answer(Json::parse(line)).dump(); })
                << std::endl;
    }
    catch (const std::runtime_error &error)
    {
      std::cout << Json{{"failure", error.what()}} << std::endl;
    }
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
