#include "app/exit_status.h"

#include "base/failures.h"
#include "base/text.h"

#include <deal.II/base/exceptions.h>

#include <cstdlib>
#include <iostream>
#include <sstream>

namespace mlqs::detail
{
  namespace
  {
    ExitStatus report(std::string_view message, ExitStatus status)
    {
      std::cerr << "mlqs: error: " << message << std::endl;
      return status;
    }
  } // namespace

  bool is_singularity(const std::exception &error)
  {
    return dynamic_cast<const SingularProblem *>(&error) ||
           dynamic_cast<const SingularPivot *>(&error);
  }

  ExitStatus end_with(ExitStatus status)
  {
    // Short of address space, OpenBLAS's threads never finish starting, and exit() waits for them.
    if (status == system_failure)
      std::_Exit(status);
    return status;
  }

  ExitStatus report_current_exception()
  {
    try
    {
      throw;
    }
    catch (const InputError &error)
    {
      return report(error.what(), bad_input);
    }
    catch (const InvalidArgument &error)
    {
      return report(error.what(), bad_input);
    }
    catch (const std::bad_alloc &)
    {
      return report("out of memory; use fewer cells, steps, readings or actuators, or allow the "
                    "run more memory",
                    system_failure);
    }
    catch (const dealii::ExceptionBase &error)
    {
      std::ostringstream message;
      error.print_info(message);
      return report("deal.II reports: " + std::string(trim(message.str())), system_failure);
    }
    catch (const std::exception &error)
    {
      return report(error.what(), is_singularity(error) ? not_converged : system_failure);
    }
    catch (...)
    {
      return report("a library failed without giving a cause", system_failure);
    }
  }
} // namespace mlqs::detail
