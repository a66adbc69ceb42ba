# Draws work-precision.png and work-precision-others.png from work-precision.csv, in the same folder.
set datafile separator ","
set logscale xy
set format x "10^{%T}"
set xrange [1e-3:1e-9]
set xtics (1e-4, 1e-6, 1e-8)
set grid
set xlabel "RMS error"
set ylabel "seconds" offset 2
unset key

names = "pexprk-matrix pexprk-product pexprk-rhs pexprk-jacobian pexprk-components rkc imex-krylov imex-klu imex-band cvode-gmres cvode-klu cvode-band cvode-dense erk4 erk5 cvode-cg"
colours = "#c1121f #e8743b #e9b000 #a0522d #d63384 #1d4ed8 #0e9aa7 #5eb8c4 #5eb8c4 #2e7d32 #8bc34a #8bc34a #8bc34a #999999 #444444 #7b2cbf"
style = "with linespoints pt (i <= 5 ? 7 : 6) ps 0.7 lw (i <= 5 ? 2.5 : 1.2) lc rgb word(colours, i)"
seconds(problem, i) = strcol(1) eq problem && strcol(3) eq word(names, i) ? column(6) : NaN
set datafile missing NaN

do for [page = 1:2] {
  problems = page == 1 ? "gray-scott allen-cahn brusselator advection" \
    : "allen-cahn-3d variable-diffusion shuffled wave stiff-line robertson plate-and-wire"
  set terminal pngcairo size 1200, (page == 1 ? 400 : 720) font "sans,10"
  set output page == 1 ? "work-precision.png" : "work-precision-others.png"
  # The legend is text in each curve's colour, since a key would be drawn once for each panel.
  do for [i = 1:words(names)] {
    set label i word(names, i) textcolor rgb word(colours, i) \
      at screen 0.06 + 0.12 * ((i - 1) % 8), (0.08 - 0.05 * ((i - 1) / 8)) / page
  }
  set multiplot layout page, 4 margins 0.06, 0.99, (page == 1 ? 0.27 : 0.15), 0.91 spacing 0.055, 0.13
  do for [problem in problems] {
    stats [*:*] "work-precision.csv" using (strcol(1) eq problem) nooutput
    if (STATS_sum == 0) { continue }
    set title problem
    plot for [i = 1:words(names)] "work-precision.csv" using 5:(seconds(problem, i)) @style
    unset label
  }
  unset multiplot
}
