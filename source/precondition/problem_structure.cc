#include "precondition/problem_structure.h"

#include <array>

namespace mlqs
{
  std::string to_string(Method method)
  {
    constexpr std::array names{"auto", "cg", "minres", "gmres", "direct"};
    return names.at(static_cast<std::size_t>(method));
  }

  std::string to_string(PreconditionerKind preconditioner)
  {
    constexpr std::array names{"auto",    "schur formed", "schur factored", "schur matching",
                               "coupled", "amg",          "umfpack"};
    return names.at(static_cast<std::size_t>(preconditioner));
  }
} // namespace mlqs

namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;

    std::string quoted(Method method)
    {
      return "'Method = " + to_string(method) + "'";
    }

    std::string quoted(Kind kind)
    {
      return "'Preconditioner = " + to_string(kind) + "'";
    }

    bool is_schur(Kind kind)
    {
      return kind == Kind::schur_formed || kind == Kind::schur_factored ||
             kind == Kind::schur_matching;
    }

    bool needs_definiteness(Method method)
    {
      return method == Method::cg || method == Method::minres;
    }

    /// What has no form for three dimensions, for time or for several ranks.
    std::string refuse_stack(Method method, Kind kind, const ProblemStructure &structure)
    {
      if (structure.distributed && (kind == Kind::amg || kind == Kind::umfpack))
        return quoted(kind) + " runs on one rank. Use auto, or run without mpirun.";
      if (structure.dimension == 2 && !structure.in_time)
        return "";
      const std::string where = structure.dimension == 3 ? " in three dimensions" : " in time";
      if (kind == Kind::schur_formed)
        return quoted(kind) + " has no form" + where + ". Use auto.";
      if (method == Method::direct && kind != Kind::umfpack)
        return quoted(method) + " needs a factor of the whole system, and there is none" + where +
               ". Use auto, or on a coarse mesh 'Preconditioner = umfpack'.";
      if (structure.in_time && structure.control && needs_definiteness(method))
        return quoted(method) + " is for steady control problems. Use gmres or auto.";
      return "";
    }

    std::string refuse_forward(Method method, Kind kind, const ProblemStructure &structure)
    {
      if (is_schur(kind) || kind == Kind::coupled)
        return quoted(kind) + " is for control problems. For a forward problem use auto, amg or "
                              "umfpack.";
      if (needs_definiteness(method) && !structure.symmetric)
        return quoted(method) + " needs a symmetric matrix, and convection makes it nonsymmetric. "
                                "Use gmres or auto.";
      if (needs_definiteness(method) && !structure.coercive)
        return quoted(method) + " needs a positive definite preconditioner, which a negative "
                                "reaction or Robin term may spoil. Use gmres or auto.";
      return "";
    }

    std::string refuse_control(Method method, Kind kind, const ProblemStructure &structure)
    {
      const std::string needs_equal_masses =
          " works with the Schur complement, which needs control and observation on the whole "
          "domain: no observation weight, control region or sides, bounds or sparsity. ";
      if (needs_definiteness(method) && !structure.equal_masses)
        return quoted(method) + needs_equal_masses + "Use gmres or auto.";
      if (is_schur(kind) && !structure.equal_masses)
        return quoted(kind) + needs_equal_masses + "Use coupled or auto.";
      if (kind == Kind::schur_factored && !structure.symmetric)
        return quoted(kind) + " needs a symmetric operator, and convection makes it nonsymmetric. "
                              "Use coupled, schur matching or auto.";
      if (needs_definiteness(method) && kind == Kind::coupled)
        return quoted(method) + " needs a positive definite preconditioner, and " + quoted(kind) +
               " is indefinite. Use gmres or auto.";
      if (needs_definiteness(method) && kind == Kind::amg && !structure.symmetric)
        return quoted(method) + " needs a symmetric preconditioner, and with convection " +
               quoted(kind) + " is not. Use gmres or auto.";
      return "";
    }
  } // namespace

  std::string reason_to_refuse(const SolverSettings &settings, const ProblemStructure &structure)
  {
    const Method method = settings.method;
    const Kind kind = settings.preconditioner;
    if (std::string reason = refuse_stack(method, kind, structure); !reason.empty())
      return reason;
    std::string reason = structure.control ? refuse_control(method, kind, structure)
                                           : refuse_forward(method, kind, structure);
    if (reason.empty() && method == Method::direct &&
        (kind == Kind::amg || kind == Kind::schur_matching))
      return quoted(method) + " applies the preconditioner once, and " + quoted(kind) +
             " is never close enough to the inverse for that. Use gmres or auto.";
    return reason;
  }
} // namespace mlqs::detail
