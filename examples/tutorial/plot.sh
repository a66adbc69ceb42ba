#!/usr/bin/env bash
# Draws plume.png and plume-speed.png. Run it in the folder that holds ./stock and ./split, with
# pexprk-run on the PATH. It needs gnuplot.
set -euo pipefail

# The RMS difference in ppb between the last run and the reference.
error() {
  paste plume.dat reference.dat |
    awk '{ sum += ($3 - $7) ^ 2 + ($4 - $8) ^ 2 } END { print sqrt(sum / NR / 2) }'
}

# sweep FILE COMMAND...
sweep() {
  local TIMEFORMAT=%R tolerance seconds
  for tolerance in 1e-{2..8}; do
    seconds=$({ time "${@:2}" "$tolerance" >/dev/null; } 2>&1)
    echo "$tolerance $(error) $seconds"
  done | tee "$1"
}

echo "The reference: stock at a tolerance of 1e-12"
./stock 1e-12 >/dev/null
mv plume.dat reference.dat
echo "Tolerance, error and seconds: stock" && sweep stock.txt ./stock
echo "Swapped" && sweep swapped.txt pexprk-run ./stock
echo "Split by hand" && sweep split.txt ./split

gnuplot <<'END'
set terminal pngcairo size 900,400 font ",11"
set output "plume.png"
set multiplot layout 1,2
set size square
set autoscale fix
set palette defined (0 "#440154", 1 "#3b528b", 2 "#21918c", 3 "#5ec962", 4 "#fde725")
set xlabel "km"
set title "NO_2 after an hour, in ppb"
plot "reference.dat" using 1:2:3 with image notitle
set title "Ozone"
plot "reference.dat" using 1:2:4 with image notitle
unset multiplot
reset
set terminal pngcairo size 640,420 font ",11"
set output "plume-speed.png"
set logscale xy
set format x "10^{%T}"
set grid
set key bottom left
set xlabel "RMS error, in ppb"
set ylabel "seconds"
plot "stock.txt" using 2:3 with linespoints lw 2 pt 5 lc "#000000" title "stock CVODE", \
     "swapped.txt" using 2:3 with linespoints lw 2 pt 7 lc "#D55E00" title "under pexprk-run", \
     "split.txt" using 2:3 with linespoints lw 2 pt 9 lc "#0072B2" title "split by hand"
END
echo "plume.png and plume-speed.png are drawn"
