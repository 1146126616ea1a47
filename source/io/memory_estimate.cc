#include "io/memory_estimate.h"

#include "failures.h"
#include "io/machine.h"
#include "io/text.h"

namespace mlqs::detail
{
  double estimate_memory(const Case &problem)
  {
    const double nodes = (problem.mesh.cells[0] + 1.) * (problem.mesh.cells[1] + 1.);
    const bool formed = problem.solver.preconditioner == PreconditionerKind::schur_formed;
    return nodes * (formed ? 9000 : problem.is_control ? 800 : 500);
  }

  void refuse_if_too_large(const Case &problem)
  {
    const double needed = estimate_memory(problem);
    for (const MemoryRoom &room : {physical_memory_room(), address_space_room()})
      if (needed > room.bytes)
        throw SystemFailure("a mesh of " + std::to_string(problem.mesh.cells[0]) + " x " +
                            std::to_string(problem.mesh.cells[1]) + " cells needs an estimated " +
                            bytes_text(needed) + " of memory, but " + room.source + " leaves " +
                            bytes_text(room.bytes) + "; lower Mesh/Cells");
  }
} // namespace mlqs::detail
