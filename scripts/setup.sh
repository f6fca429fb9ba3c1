# shellcheck shell=bash
# What the scripts share: installing packages and building. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SCHWARZMG_BUILD:-$root/build}

# install_packages GROUP... installs what is missing of these groups of packages.txt.
install_packages() {
  local group package missing=() sudo=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. scripts/packages.txt lists what is needed." >&2
    return
  fi
  while read -r group package; do
    [[ " $* " == *" $group "* ]] || continue
    [[ $group != dealii || -z ${DEAL_II_DIR:-} ]] || continue
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
      missing+=("$package")
  done <"$root/scripts/packages.txt"
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      exit 3
    fi
    sudo=(sudo)
  fi
  echo "Installing${sudo[*]:+ with sudo}: ${missing[*]}" >&2
  "${sudo[@]}" apt-get update -qq >&2 || echo "Some package lists could not be updated." >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# The cores, or fewer if a compiler would have less than 1.5 GB.
job_count() {
  awk -v cores="$(nproc)" '/^MemAvailable/ { n = int($2 / 1500000); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}

# build_project ON|OFF [TARGET...] builds with or without the tests.
build_project() {
  local tests=$1 options=() extra
  shift
  read -ra extra <<<"${SCHWARZMG_CMAKE_OPTIONS:-}"
  if [[ ! -f $build/CMakeCache.txt ]]; then
    echo "Building in $build. The first time, this takes several minutes." >&2
    options+=(-DSCHWARZMG_TESTS="$tests")
    command -v ninja >/dev/null && options+=(-G Ninja)
    command -v ccache >/dev/null && options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  elif [[ $tests == ON ]]; then
    options+=(-DSCHWARZMG_TESTS=ON)
  fi
  [[ -z ${DEAL_II_DIR:-} ]] || options+=(-U deal.II_DIR -DDEAL_II_DIR="$DEAL_II_DIR")
  cmake -S "$root" -B "$build" "${options[@]}" "${extra[@]}" >/dev/null
  cmake --build "$build" -j "$(job_count)" ${1:+--target "$@"} | sed -u '/^ninja: no work/d' >&2
}

# run_tool NAME ARGUMENT... runs scripts/tools/NAME.py with the Python that has Debian's modules.
run_tool() {
  local name=$1 python=python3
  shift
  [[ ! -f /etc/debian_version ]] || python=/usr/bin/python3
  SCHWARZMG_BUILD=$build PYTHONPATH=$root/scripts PYTHONDONTWRITEBYTECODE=1 \
    exec "$python" -m "tools.$name" "$@"
}
