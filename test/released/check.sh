#!/usr/bin/env bash
# check.sh RELEASE SOURCE BUILD PAPER NAMES: builds the examples of a release against an install of
# this build, and has today's experiment, PAPER, go on from the files that the released one stored.
# The release's names must all remain; names.c explains NAMES.
set -euo pipefail
release=$1 source=$2 build=$3 paper=$4 names=$5
git -C "$source" cat-file -e "$release^{commit}" 2>/dev/null || exit 77
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

quietly() { "$@" >log 2>&1 || { cat log && fail "$*"; }; }

quietly "$CMAKE" --install "$build" --prefix "$work/today"
mkdir old
git -C "$source" archive "$release" examples cmake include | tar -x -C old
cat >old/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.18)
project(released C)
find_package(pexprk 1.0 REQUIRED)
foreach(target pexprk_static swap_arkode swap_cvode)
  if(NOT TARGET pexprk::${target})
    message(FATAL_ERROR "the target pexprk::${target} is gone")
  endif()
endforeach()
foreach(option KLU OPENMP MPI FFTW)
  set(PEXPRK_WITH_${option} ON)
endforeach()
include(cmake/Dependencies.cmake)
if(TARGET pexprk::run)
  set(pexprk_has_launcher ON)
  add_executable(pexprk_run ALIAS pexprk::run)
endif()
if(TARGET pexprk::fortran)
  set(pexprk_has_Fortran ON)
  enable_language(Fortran)
endif()
include(cmake/Programs.cmake)
enable_testing()
add_subdirectory(examples)
END
quietly "$CMAKE" -S old -B made -DCMAKE_PREFIX_PATH="$work/today" -DCMAKE_C_FLAGS=-O1
quietly "$CMAKE" --build made --parallel 2
(cd made && quietly "$CTEST" --parallel 2 --output-on-failure --no-tests=error)
[[ $(readelf -d made/examples/first) == *'[libpexprk.so.1]'* ]] || fail "the soname has changed"
PKG_CONFIG_PATH=$(dirname "$(find today -name pexprk.pc)")
export PKG_CONFIG_PATH

# The other libraries are optional. Each that is built keeps its soname and its target.
for part in preload fortran; do
  [[ -e $build/libpexprk_$part.so ]] || continue
  [[ $(readelf -d "$PKG_CONFIG_PATH/../libpexprk_$part.so") == *"[libpexprk_$part.so.1]"* ]] ||
    fail "the soname of libpexprk_$part has changed"
  grep -rq "^add_library(pexprk::$part " "$PKG_CONFIG_PATH/../cmake" || fail "pexprk::$part is gone"
done

# Every released function is still declared, or renamed.
declared() { grep -ohE '\b(PEXP|SUNExp)\w+\(|\bpexprk_[A-Z]\w+' "$1"/pexprk/*.h | sort -u; }
! declared old/include | grep -vxFf <(declared today/include) || fail "these functions are gone"

# It has the same type, or the compiler would refuse the old prototype after the new one.
(cd old/include && printf '#include <%s>\n' pexprk/*.h) | grep -v /swap >types.c
"$CC" -E -P -Iold/include $(pkg-config --cflags pexprk) types.c | tr '\n;' ' \n' |
  grep -E '^ *__attribute__.*\b(PEXP|SUNExp)\w+\(' | sed 's/$/;/' >prototypes
grep -q PEXPStepEvolve prototypes || fail "the released prototypes were not found"
quietly "$CC" -fsyntax-only $(pkg-config --cflags pexprk) -include types.c -x c prototypes

# Its policies are still known, and its environment variables read. The launcher's are private.
released() { git -C "$source" grep -ohE "$1" "$release" -- src ':!src/swap/preload'; }
variables=$(released '"PEXPRK_[A-Z_]+"' | tr -d '"')
policies=$({ released '\{"[a-z_]+", "PEXPRK_' || true; } | cut -d'"' -f2)
quietly "$names" $policies
! grep -vxFf log <<<"$variables" || fail "these variables are no longer read"

small=(--output "$work/results" --grid 12 --splits physics)
quietly made/examples/paper/paper "${small[@]}" --levels 2
cp results/gray-scott-12.csv stored.csv
quietly "$paper" "${small[@]}" --levels 3 --resume
grep -q "kept from an earlier run" log || fail "the stored runs were not used"
! grep -vxFf results/gray-scott-12.csv stored.csv || fail "these stored lines were lost"
echo passed
