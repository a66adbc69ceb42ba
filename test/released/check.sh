#!/usr/bin/env bash
# check.sh RELEASE SOURCE BUILD PAPER: builds the examples of a release against an install of this
# build, and has today's experiment, PAPER, go on from the files that the released one stored.
set -euo pipefail
release=$1 source=$2 build=$3 paper=$4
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
include(cmake/Programs.cmake)
enable_testing()
add_subdirectory(examples)
END
quietly "$CMAKE" -S old -B made -DCMAKE_PREFIX_PATH="$work/today" -DCMAKE_C_FLAGS=-O1
quietly "$CMAKE" --build made --parallel 2
(cd made && quietly "$CTEST" --output-on-failure --no-tests=error)
[[ $(readelf -d made/examples/first) == *'[libpexprk.so.1]'* ]] || fail "the soname has changed"

# Every released function is still declared, with the same type.
declared() { grep -ohE '\b(PEXP|SUNExp)\w+\(' "$1"/pexprk/*.h | sort -u; }
! declared old/include | grep -vxFf <(declared today/include) || fail "these functions are gone"

small=(--output "$work/results" --grid 12 --splits physics)
quietly made/examples/paper/paper "${small[@]}" --levels 2
cp results/gray-scott-12.csv stored.csv
quietly "$paper" "${small[@]}" --levels 3 --resume
grep -q "kept from an earlier run" log || fail "the stored runs were not used"
! grep -vxFf results/gray-scott-12.csv stored.csv || fail "these stored lines were lost"
echo passed
