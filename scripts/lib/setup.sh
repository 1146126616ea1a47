# shellcheck shell=bash disable=SC2034
# Shared by the scripts: the Debian packages that each job needs, and how to install and build.
# Everything here prints to standard error and leaves standard input to the caller.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

build_packages=(g++ cmake ninja-build libdeal.ii-dev libopenblas-dev liblapacke-dev
  libboost-program-options-dev nlohmann-json3-dev libdeflate-dev libpng-dev openmpi-bin
  libassimp-dev libeigen3-dev
  libgtest-dev libgmock-dev python3-numpy python3-matplotlib python3-meshio)
benchmark_packages=("${build_packages[@]}" libfftw3-dev libhypre-dev
  libmumps-dev)
lint_packages=("${benchmark_packages[@]}" git clang-format clang-tidy flake8
  mypy shellcheck doxygen)
compiler_packages=(g++-11 clang cmake ninja-build libopenblas-dev liblapacke-dev)
packaging_packages=("${build_packages[@]}" file dpkg-dev)

say() {
  printf '%s: %s\n' "$(basename "$0")" "$*" >&2
}

fail() {
  say "$@"
  exit 1
}

# install_missing PACKAGE...
install_missing() {
  local package wanted missing=() as_root=()
  mapfile -t wanted < <(printf '%s\n' "$@" | sort -u)
  if ! command -v apt-get >/dev/null; then
    say "there is no apt here. If the next step fails, install your system's equivalents of" \
      "these Debian packages: ${wanted[*]}"
    return
  fi
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      fail "packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  say "installing missing packages${as_root[*]:+ with sudo}: ${missing[*]}"
  # One unreachable package source should not stop us while the others have what we need.
  "${as_root[@]}" apt-get update -q </dev/null >&2 || say "apt-get update failed; trying anyway"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -q --no-install-recommends "${missing[@]}" </dev/null >&2 ||
    fail "could not install: ${missing[*]}"
}

# One job a core, while each has the 2 GB that a source file with deal.II's headers takes.
parallel_jobs() {
  local jobs fitting
  jobs=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  fitting=$(awk '/^MemAvailable/ { print int($2 / 2e6) }' /proc/meminfo 2>/dev/null || true)
  if [[ -n $fitting ]] && ((fitting < jobs)); then
    jobs=$((fitting > 1 ? fitting : 1))
  fi
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}"
}

# configure DIRECTORY [CMAKE_OPTION...] keeps the generator of a directory that has one.
configure() {
  local directory=$1 generator=() output
  shift
  if [[ ! -f $directory/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  output=$(cmake -S "$root" -B "$directory" "${generator[@]}" "$@" 2>&1 </dev/null) || {
    echo "$output" >&2
    fail "CMake could not configure $directory"
  }
}

# build DIRECTORY [TARGET...]
build() {
  local directory=$1
  shift
  cmake --build "$directory" --parallel "$(parallel_jobs)" ${1:+--target} "$@" </dev/null >&2 ||
    fail "the build in $directory failed"
}

# Builds build/mlqs and nothing else.
build_program() {
  if [[ ! -f $root/build/build.ninja && ! -f $root/build/Makefile ]]; then
    say "building mlqs; the first time takes a few minutes"
    configure "$root/build"
  fi
  build "$root/build" mlqs
}
