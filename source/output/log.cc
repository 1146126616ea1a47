#include "output/log.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

namespace mlqs::detail
{
  namespace
  {
    using namespace std::chrono_literals;

    /// Between two lines of progress where there is no terminal.
    constexpr auto between_lines = 10s;

    /// mpirun gives its ranks a terminal also when its own output goes to a file.
    bool writes_to_terminal()
    {
      return isatty(STDOUT_FILENO) == 1 && !std::getenv("OMPI_COMM_WORLD_SIZE");
    }

    std::string padded(std::string text, std::size_t width)
    {
      text.resize(std::max(width, text.size() + 1), ' ');
      return text;
    }

  } // namespace

  Log::Log(bool quiet, const Ranks &ranks)
      : ranks(ranks)
      , quiet(quiet || ranks.rank() > 0)
      , has_terminal(writes_to_terminal())
      , next_drawing(std::chrono::steady_clock::now() + between_lines)
  {
  }

  Log::~Log()
  {
    erase_bar();
  }

  void Log::print(const std::string &line, std::ostream *screen)
  {
    const std::lock_guard lock(mutex);
    erase_bar();
    transcript += line + '\n';
    if (screen)
      *screen << line << std::endl;
  }

  void Log::note(const std::string &line)
  {
    print(line, quiet ? nullptr : &std::cout);
  }

  void Log::complain(const std::string &line)
  {
    print(line, ranks.rank() > 0 ? nullptr : &std::cerr);
  }

  void Log::warn(const std::string &line)
  {
    const std::lock_guard lock(mutex);
    if (!known_warnings.insert(line).second)
      return;
    warnings_in_order.push_back(line);
    complain("mlqs: warning: " + line);
  }

  void Log::gather_warnings()
  {
    std::string own;
    for (const std::string &warning : warnings_in_order)
      own += warning + '\0';
    for (const std::string &list : ranks.gather(own))
      for (std::size_t at = 0; at < list.size(); at = list.find('\0', at) + 1)
        warn(list.c_str() + at);
  }

  void Log::item(const std::string &label, const std::string &value, bool shown)
  {
    print(padded(label, 16) + value, quiet || !shown ? nullptr : &std::cout);
  }

  void Log::erase_bar()
  {
    if (bar_is_shown)
      std::cout << "\r\033[K" << std::flush;
    bar_is_shown = false;
  }

  void Log::progress(const std::string &phase, double fraction)
  {
    if (quiet)
      return;
    const std::lock_guard lock(mutex);
    const auto now = std::chrono::steady_clock::now();
    if (has_terminal && phase != bar_phase && !bar_is_shown)
      next_drawing = now + 200ms;
    bar_phase = phase;
    if (now < next_drawing)
      return;

    constexpr int width = 40;
    const int percent = fraction > 0 ? static_cast<int>(100 * std::min(fraction, 1.)) : 0;
    if (!has_terminal)
    {
      std::cout << padded(phase, 16) << percent << '%' << std::endl;
      next_drawing = now + between_lines;
      return;
    }
    const int filled = percent * width / 100;
    std::cout << '\r' << padded(phase, 16) << '[' << std::string(filled, '#')
              << std::string(width - filled, '.') << "] " << percent << "%\033[K" << std::flush;
    bar_is_shown = true;
    next_drawing = now + 100ms;
  }
} // namespace mlqs::detail
