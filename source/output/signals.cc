#include "output/signals.h"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <string_view>

namespace mlqs::detail
{
  namespace
  {
    std::atomic<void (*)()> clean_up_function{nullptr};
    std::atomic<bool> is_silent{false};
    std::atomic<int> pending_signal{0};
    /// Taken by an Uninterrupted or by ending on a signal, whichever comes first. Any thread may
    /// get a signal, so a signal mask would not do.
    std::atomic_flag is_busy = ATOMIC_FLAG_INIT;

    void end_on_signal(int number)
    {
      pending_signal = number;
      if (is_busy.test_and_set())
        return;
      if (const auto clean_up = clean_up_function.load())
        clean_up();
      constexpr std::string_view message = "\nmlqs: interrupted; finished results are kept\n";
      [[maybe_unused]] const auto written =
          write(STDERR_FILENO, message.data(), is_silent ? 0 : message.size());

      sigset_t blocked;
      sigemptyset(&blocked);
      sigaddset(&blocked, number);
      std::signal(number, SIG_DFL);
      pthread_sigmask(SIG_UNBLOCK, &blocked, nullptr);
      std::raise(number);
      // The kernel spares process 1 of a container the default action of a signal.
      _exit(128 + number);
    }
  } // namespace

  void protect_results_from_signals()
  {
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGXCPU})
      if (std::signal(number, end_on_signal) == SIG_IGN) // As under nohup.
        std::signal(number, SIG_IGN);
  }

  void set_clean_up_for_signals(void (*clean_up)())
  {
    clean_up_function = clean_up;
  }

  void end_silently_on_signals()
  {
    is_silent = true;
  }

  Uninterrupted::Uninterrupted()
  {
    while (is_busy.test_and_set())
      pause(); // Another thread is ending the process.
  }

  Uninterrupted::~Uninterrupted()
  {
    is_busy.clear();
    if (const int number = pending_signal)
      end_on_signal(number);
  }
} // namespace mlqs::detail
