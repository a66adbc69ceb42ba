#!/usr/bin/env bash
# check.sh CASE PEXPRK-RUN MPI-LAUNCHER..., in the folder of the programs. decay.c explains those.
set -euo pipefail
run=$2 mpi=("${@:3}") work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
log=$work/log
mkdir "$work/tmp"
export TMPDIR=$work/tmp PEXPRK_VERBOSE=1

fail() {
  tail -n 60 "$log" >&2
  echo "FAILED: $*" >&2
  exit 1
}

# gives STATUS COMMAND...
gives() {
  local status=0
  "${@:2}" >"$log" 2>&1 || status=$?
  ((status == $1)) || fail "${*:2} exits with $status, not $1"
}

says() { grep -qE -- "$1" "$log" || fail "nothing says: $1"; }
never() { ! grep -qE -- "$1" "$log" || fail "something says: $1"; }
swapped() { says "made a PEXPStep integrator" && never "never made|statically|Nothing is"; }
own() { awk -v what="$1" '$1 == "own" && $2 == what { print $3 }' "$log" | xargs; }
row() { sed -nE "s/^  $1 +([0-9]+) +([0-9]+)$/\1 \2/p" "$log"; }
same() { [[ -n $1 && $1 == "$2" ]] || fail "'$1' is not '$2'"; }

case_swaps() {
  gives 0 ./decay cvode 3 4 1 && never PEXPStep
  for mode in cvode ark erk steps again opaque; do
    gives 0 "$run" ./decay $mode 3 4 1 && swapped
    gives 0 ./ahead $mode 3 4 1 && swapped
  done
  gives 0 "$run" sh -c './decay cvode 3 4 1 && true' && swapped
}

case_names() {
  exported() { nm -D --defined-only "$(dirname "$run")/$1" | awk '$2 == "T" { print $3 }' | sort; }
  diff <(exported libpexprk.so | sed -n 's/^pexprk_//p') <(exported libpexprk_preload.so) >"$log" ||
    fail "the swap's names (<) and the preloaded ones (>) differ"
  ! readelf -d "$(dirname "$run")/libpexprk_preload.so" | grep -E 'NEEDED.*(sundials|mpi|pexprk)' ||
    fail "the preloaded library drags others into each process"
}

# A plug-in has its own copy of the serial vector, which must not count as a foreign one.
case_plugin() {
  gives 0 env PEXPRK_VERBOSE=2 "$run" ./decay cvode 500 4 1 && mv "$log" "$work/linked"
  gives 0 env PEXPRK_VERBOSE=2 "$run" ./host ./plugin.so cvode 500 4 1 && swapped
  same "$(grep -v kilobytes "$log")" "$(grep -v kilobytes "$work/linked")"
  gives 0 "$run" --compare ./host ./plugin.so ark 3 4 1
  same "$(row steps)" "$(own steps)"
}

case_reasons() {
  gives 0 "$run" true && says "never made an integrator"
  gives 0 "$run" ./decay cvode 3 4 0 && says "never made an integrator"
  gives 0 "$run" ./host ./other_version.so && says "uses SUNDIALS version 5.8.9, and this" && never "never made"
  gives 0 "$run" ./host ./other_index.so && says "another index size"
  gives 0 "$run" ./host ./other_precision.so && says "another precision"
  gives 0 "$run" ./host ./other_inside.so && says "other_inside.so links SUNDIALS statically"
  gives 0 "$run" --compare ./host ./other_version.so && says "Advice: stay with SUNDIALS"
  [[ -e static ]] || return 0
  strip -o "$work/stripped" static
  gives 0 env PATH="$work:$PATH" "$run" stripped cvode 3 4 1 && says "stripped links SUNDIALS statically"
  gives 0 "$run" sh -c './static cvode 3 4 1; true' && says "static links SUNDIALS statically"
}

case_process() {
  gives 2 "$run" && says "no program"
  gives 2 "$run" --fast true && says "unknown option --fast"
  gives 0 "$run" --help && says "^Usage"
  gives 127 "$run" ./absent && says "cannot run ./absent" && never "never made"
  gives 127 "$run" --compare ./absent && never "run 2"
  gives 126 "$run" /dev/null
  gives 7 "$run" sh -c 'exit 7'
  gives 139 "$run" sh -c 'ulimit -c 0; kill -SEGV $$' && says "ended by a signal"
  gives 0 "$run" -- printf '<%s>' 'a b' '' --compare && says "<a b><><--compare>"
  gives 0 env LD_PRELOAD=libm.so.6 "$run" printenv LD_PRELOAD && says "preload.*:libm.so.6$"
  gives 9 "$run" --compare sh -c 'trap "exit 9" TERM; kill -TERM $PPID; while :; do :; done' && never "run 2"
  mkdir "$work/a b"
  cp -P "$run" "$(dirname "$run")"/libpexprk*.so* "$work/a b"
  gives 0 "$work/a b/pexprk-run" ./decay cvode 3 4 1 && swapped
}

# The largest difference of the values that the two runs print, over rtol |y| + atol.
printed_difference() {
  awk '/run 2 of 2/ { second = 1 } $1 != "y" { next } !second { y[$2, n[$2]++] = $3; next }
    { s = y[$2, m[$2]++]; d = ($3 - s) / (1e-6 * s + 1e-9); if (d * d > most * most) most = d }
    END { print most < 0 ? -most : most }' "$log"
}

reported_difference() { sed -nE 's/.*largest difference: (at least )?([^ ]+) tolerance.*/\2/p' "$log"; }

# Stock's weights are those of the start of its step, within which y falls by less than a third.
agrees() {
  awk -v a="$(printed_difference)" -v b="$(reported_difference)" -v least="${1:-0.66}" \
    'BEGIN { exit !(a > 0 && b > least * a && b < 1.01 * a) }' ||
    fail "the difference is $(printed_difference)"
}

case_compare() {
  for mode in cvode ark erk steps again opaque; do
    gives 0 "$run" --compare ./decay $mode 3 4 1
    [[ $(head -n 1 "$log") == *twice* ]] || fail "it does not say first that it runs twice"
    same "$(grep -c "made a PEXPStep" "$log")" 1
    same "$(row "calls of f")" "$(own calls)"
    [[ $mode == again ]] || same "$(row steps)" "$(own steps)"
    says "pexprk chose.*method [A-Z]" && says "time inside"
    says "^Advice: [^.]*(\.[0-9][^.]*)?\.$"
    case $mode in
    again) says "8 of 8 outputs" && agrees ;;
    opaque) says "at least .* by their norms" && agrees 0.1 ;;
    *) says "4 of 4 outputs" && agrees ;;
    esac
  done
  gives 8 "$run" --compare sh -c "./decay cvode 3 4 1; ! mkdir '$work/once' || exit 8"
  says "Advice: check the swapped results"
  gives 3 env PEXPRK_METHOD=none "$run" --compare ./decay cvode 3 4 1
  says "Advice: stay with SUNDIALS, since the program failed only when swapped"
}

case_many() {
  gives 0 "$run" --compare ./decay cvode 200 3 300
  says "^Integrator 8: CVode, 200 unknowns" && says "other 292 integrators" && says "876 of 876 outputs"
  same "$(row "calls of f" | awk '{ a += $1; b += $2 } END { print a, b }')" "$(own calls)"
  gives 0 "$run" --compare sh -c './decay ark 3 4 1 && ./decay erk 5 2 1'
  says "^Integrator 1: ARKStep, 3" && says "^Integrator 2: ERKStep, 5" && says "2 of 2 outputs" && never threads
  gives 0 "$run" --compare ./decay threads 3 4 2 && says "Several threads"
}

case_input() {
  seq 100000 >"$work/numbers"
  gives 0 "$run" --compare cksum <"$work/numbers"
  same "$(grep -cF "$(cksum <"$work/numbers")" "$log")" 2
  seq 100000 | gives 0 "$run" --compare cksum
  same "$(grep -cF "$(cksum <"$work/numbers")" "$log")" 2
  mkfifo "$work/open"
  gives 0 "$run" --compare true <>"$work/open"
}

# 640 MB of outputs and weights.
case_long() {
  gives 0 "$run" --compare ./decay erk 20000 10 1
  local short long
  read -ra short <<<"$(own kilobytes)"
  gives 0 "$run" --compare sh -c './decay erk 20000 2000 1; echo "own disk $(du -sm "$PEXPRK_RUN_FOLDER")"'
  read -ra long <<<"$(own kilobytes) $(own disk)"
  says "no room for every output" && says " [45][0-9][0-9] of 2000 outputs"
  ((long[0] < short[0] + 4000 && long[1] < short[1] + 4000)) || fail "memory grows with the run"
  ((long[2] < 200)) || fail "the file grows with the run"
}

case_mpi() {
  gives 0 "${mpi[@]}" "$run" ./parallel cvode 2 4 1 && swapped
  gives 0 "$run" "${mpi[@]}" ./parallel ark 2 4 1 && swapped
  gives 2 "${mpi[@]}" "$run" --compare ./parallel cvode 2 4 1 && says "before mpirun"
  gives 0 "$run" --compare "${mpi[@]}" ./parallel cvode 2 4 1
  says "^Integrator 1: CVode, 4 unknowns" && never "Integrator 2" && agrees
  same "$(row steps)" "$(own steps)"
}

"case_$1"
! compgen -G "$TMPDIR/pexprk-run*" >/dev/null || fail "a temporary folder is left"
echo passed
