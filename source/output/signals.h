#pragma once

namespace mlqs::detail
{
  /// From now on, Ctrl-C and other signals to end the program first run the clean-up, and wait
  /// while an Uninterrupted exists. A closed pipe or a file size limit fails a write instead of
  /// ending the program.
  void protect_results_from_signals();

  /// What to do before ending on a signal, or null. It may call only async-signal-safe functions.
  void set_clean_up_for_signals(void (*clean_up)());

  /// Leaves it to the launcher of MPI to say why the run has ended.
  void end_silently_on_signals();

  /// While one exists, signals wait.
  struct Uninterrupted
  {
    Uninterrupted();
    ~Uninterrupted();
  };
} // namespace mlqs::detail
