"""Runs clang-tidy on many files at a fraction of the cost. Usage: tidy.py BUILD_DIR JOBS FILE...

clang-tidy spends half a minute on deal.II's headers for each file that includes them. So the files
of a folder are first checked joined into one. A file that draws a message there, if only because
a private name occurs in two files, is then checked alone, and that result counts.
"""

import bisect
import json
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from pathlib import Path

OPTIONS = ["--quiet", "--config-file=.clang-tidy", "--extra-arg=-w", "--extra-arg=-ferror-limit=0"]


class Tidy:
    def __init__(self, build: Path) -> None:
        self.build = build.resolve()
        self.commands: dict[Path, list[str]] = defaultdict(list)
        for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
            self.commands[Path(entry["file"]).resolve()].append(entry["command"])

        # The include paths and definitions of all files. They also serve the examples, which are
        # projects of their own.
        flags = [word for commands in self.commands.values() if len(commands) == 1
                 for word in shlex.split(commands[0].replace("-isystem ", "-isystem"))
                 if word.startswith(("-I", "-D", "-isystem", "-std="))]
        flags += [f"-iquote{file.parent}" for file in self.commands]
        self.common_flags = list(dict.fromkeys(flags))

    def run(self, file: Path) -> subprocess.CompletedProcess[str]:
        # Clang refuses this option of GCC.
        usable = any("-fcx-limited-range" not in command for command in self.commands.get(file, []))
        flags = ["-p", str(self.build)] if usable else ["--", *self.common_flags]
        return subprocess.run(["clang-tidy", *OPTIONS, file, *flags], text=True, check=False,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def can_join(self, file: Path) -> bool:
        """Not a file that is compiled in several ways."""
        return len(self.commands.get(file, [])) <= 1

    def suspects(self, name: str, files: list[Path]) -> list[Path]:
        """The files that did not pass when joined."""
        joined = self.build / f"joined_{name}.cc"
        texts = [re.sub(r"^int main\(", f"int main_{index}(", file.read_text(encoding="utf-8"),
                        flags=re.MULTILINE) + "\n" for index, file in enumerate(files)]
        joined.write_text("".join(texts), encoding="utf-8")
        result = self.run(joined)
        if result.returncode == 0:
            return []

        # An error in a header is put down to the file that one of its notes names.
        errors = re.split(r"^(?=.+:\d+:\d+: error:)", result.stdout, flags=re.MULTILINE)[1:]
        places = [re.search(rf"{re.escape(joined.name)}:(\d+):", error) for error in errors]
        lines = [int(place[1]) for place in places if place]
        if not lines or len(lines) < len(errors) or "file not found" in result.stdout:
            return files
        last_lines = list(accumulate(text.count("\n") for text in texts))
        return sorted({files[bisect.bisect_left(last_lines, line)] for line in lines})

    def passes_alone(self, file: Path) -> bool:
        result = self.run(file)
        if result.returncode != 0:
            print(result.stdout, flush=True)
        return result.returncode == 0


def main() -> int:
    build, jobs, *names = sys.argv[1:]
    tidy = Tidy(Path(build))
    groups: dict[str, list[Path]] = defaultdict(list)
    alone: list[Path] = []
    for name in names:
        file = Path(name).resolve()
        depth = 3 if name.startswith("tests/unit/") else 2
        group = "_".join(Path(name).parts[:depth])
        (groups[group] if tidy.can_join(file) else alone).append(file)

    with ThreadPoolExecutor(int(jobs)) as pool:
        for suspects in pool.map(tidy.suspects, groups, groups.values()):
            alone += suspects
        print(f"{len(names) - len(alone)} files pass joined; checking alone:",
              *(file.name for file in alone), flush=True)
        return 0 if all(list(pool.map(tidy.passes_alone, alone))) else 1


if __name__ == "__main__":
    sys.exit(main())
