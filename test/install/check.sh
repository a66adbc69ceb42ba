#!/usr/bin/env bash
# Uses pexprk from outside its checkout: check.sh CASE SOURCE BUILD. The environment names the
# tools and the SUNDIALS of that build.
set -euo pipefail
source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$source/test/install/user" .
cp "$source"/examples/{gray_scott.c,fortran/fisher.F90} user

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Shows a command's output only if it fails.
quietly() { "$@" >log 2>&1 || { cat log && fail "$*"; }; }

solves() { "$1" | diff - "$source/examples/gray_scott.out" || fail "$1 gives another answer"; }

needs_shared_library() { [[ $(readelf -d "$1") == *'[libpexprk.so.1]'* ]]; }

# The tree is moved after the install, so that no file in it may name its own place.
install_to() {
  quietly env DESTDIR="$work/first" "$CMAKE" --install "$build" --prefix /p
  mv first/p "$1"
  use_prefix "$work/$1"
}

use_prefix() {
  prefix=$1
  PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name pexprk.pc)")
  libdir=$(dirname "$PKG_CONFIG_PATH")
  export PKG_CONFIG_PATH
}

build_with_cmake() {
  quietly "$CMAKE" -S user -B made "$@"
  quietly "$CMAKE" --build made --parallel 2
  solves made/on_default
  solves made/on_static
  ! needs_shared_library made/on_static || fail "the static target links the shared library"
  quietly made/swapped_arkode
  quietly made/swapped_cvode
}

build_with_pkg_config() {
  local -x LD_LIBRARY_PATH
  LD_LIBRARY_PATH=$libdir:$(pkg-config --variable sundials_libdir pexprk)
  quietly "$CC" user/gray_scott.c -o on_default $(pkg-config --cflags --libs pexprk)
  solves ./on_default
  quietly "$CC" user/gray_scott.c -o on_static \
    $(pkg-config --cflags --libs --static pexprk | sed 's/-lpexprk/-l:libpexprk.a/')
  solves ./on_static
  ! needs_shared_library on_static || fail "the static flags link the shared library"
}

# A program that was built stock is swapped by the installed launcher, and by linking ahead.
launches() {
  [[ -e $build/pexprk-run ]] || return 0
  ! made/stock >log 2>&1 || fail "the stock program behaves as if it were swapped"
  quietly "$prefix/bin/pexprk-run" made/stock
  quietly made/ahead
}

build_on_install() {
  build_with_cmake -DCMAKE_PREFIX_PATH="$prefix"
  launches
  [[ ! -e $build/fortran/fpexpstep_mod.mod ]] || quietly made/fisher
  build_with_pkg_config
  if [[ -e $libdir/libpexprk.so ]]; then
    needs_shared_library made/on_default && needs_shared_library on_default || fail "no soname"
  fi
}

case_tree() {
  install_to tree
  ! grep -rF -e "$source" -e "$build" "$libdir/cmake" "$libdir/pkgconfig" ||
    fail "the install names the checkout"
  build_on_install
}

case_package() {
  quietly "$CPACK" --config "$build/CPackConfig.cmake" -B packages
  [[ $(dpkg-deb --field packages/*.deb Depends) == *libc6* ]] || fail "dependencies are missing"
  dpkg-deb --extract packages/*.deb root
  use_prefix "$work/root/usr"
  build_on_install
}

# A repository of the working tree, which need not be one itself.
fetch() {
  mkdir repository
  cp -r "$source"/{CMakeLists.txt,LICENSE,cmake,fortran,include,src,examples,test} repository
  git -C repository init -q
  git -C repository checkout -q -b main
  git -C repository add -A
  git -C repository -c user.name=test -c user.email=test@example.invalid commit -q -m test
  quietly "$CMAKE" -S user -B made -DPEXPRK_URL="file://$work/repository" -DBUILD_TESTING=ON \
    -DCMAKE_BUILD_TYPE=Debug -DSUNDIALS_DIR="$SUNDIALS_DIR" "$@"
  mv log configured
  build_with_cmake
  [[ -z $(find made/_deps/pexprk-build -maxdepth 1 -name test -o -name examples) ]] ||
    fail "as a subproject it builds more than the library"
}

case_fetch() { fetch; }

case_minimal() {
  fetch -DBUILD_SHARED_LIBS=ON -DPEXPRK_WERROR=ON -DPEXPRK_WITH_{KLU,OPENMP,MPI,FFTW}=OFF
  for name in KLU OpenMP MPI FFTW; do
    grep -q "$name is absent" configured || fail "the absence of $name is not stated"
  done
  ! nm -D --undefined-only made/_deps/pexprk-build/libpexprk.so | grep -E 'klu_|GOMP_|__kmpc|MPI_' ||
    fail "an option that is off is still used"
}

case_headers() {
  local header strict=(-Wall -Wextra -Wpedantic -Werror -fsyntax-only)
  install_to tree
  # SUNDIALS and MPI count as system headers: their warnings are not ours.
  strict+=(-I"$prefix/include" $(pkg-config --cflags pexprk | sed 's/ -I/ -isystem /g'))
  for header in "$prefix"/include/pexprk/*.h; do
    printf '#include <pexprk/%s>\n' "${header##*/}"{,} >alone.c
    echo 'int unit_is_not_empty;' >>alone.c
    quietly "$CC" -std=c99 -Wstrict-prototypes "${strict[@]}" alone.c
    quietly "${CXX:-c++}" -x c++ -std=c++14 "${strict[@]}" alone.c
  done
}

defined() { nm "$@" --defined-only | awk 'NF == 3 { print $3 }' | sort -u; }

# The shared library exports the functions that the headers declare, and the swap's besides.
case_symbols() {
  install_to tree
  ! defined -g "$libdir/libpexprk.a" | grep -vE '^(pexp_|pexprk_|PEXP|SUNExp)' ||
    fail "these names of the static library could clash with a user's"
  [[ -e $libdir/libpexprk.so ]] || return 0
  defined -D "$libdir/libpexprk.so" >exported
  (cd "$prefix/include" && printf '#include <%s>\n' pexprk/*.h) | grep -v /swap |
    "$CC" -E -P $(pkg-config --cflags pexprk) - |
    grep -oE '\b(PEXP|SUNExp)\w+\(' | tr -d '(' | sort -u >declared
  grep -v '^pexprk_' exported | diff declared - || fail "declared (<) and exported (>) names differ"
  grep -ohE '\bpexprk_\w+' "$prefix"/include/pexprk/swap*.h | sort -u >mapped
  ! grep '^pexprk_' exported | grep -vxFf mapped || fail "no swap header names these"
}

case_readme() {
  awk '/^```c$/ && !seen { inside = seen = 1; next } /^```/ { inside = 0 } inside' \
    "$source/README.md" >quoted.c
  diff quoted.c "$source/examples/first.c" || fail "the README's first C block is not examples/first.c"
  install_to tree
  quietly "$CC" -Wall -Werror quoted.c $(pkg-config --cflags --libs pexprk)
}

"case_$1"
echo passed
