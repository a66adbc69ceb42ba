#!/usr/bin/env bash
# Runs the benchmarks of a build folder: all of them, or with arguments bench_integrators alone.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
build=$(cd "$1" && pwd)
shift
programs=$build/test/benchmarks
out=$build/results
mkdir -p "$out"

"$programs/bench_integrators" --out "$out" "$@"
if (cd "$out" && gnuplot "$here/work-precision.gp" 2>gnuplot.log); then
  echo "The plots are in $out"
else
  echo "No plots: gnuplot is missing or failed; see $out/gnuplot.log"
fi
[ $# -eq 0 ] || exit 0

"$build/test/stiff/bench_stiff_set"
"$build/test/stiff/bench_elements"
"$programs/bench_kernels"
"$programs/bench_costs"
"$programs/bench_scaling"
"$programs/solvers/bench_solvers"
if [ -x "$build/examples/mpi/gray_scott_mpi" ]; then
  for ranks in 1 2; do
    echo "MPI, n = 600, $ranks rank(s):"
    mpiexec -n $ranks "$build/examples/mpi/gray_scott_mpi" --grid 600 --tolerance 1e-3 --time
  done
fi
