# Draws the work-precision plots from work-precision.csv, in the same folder. Each panel has a legend
# of its own curves. The colours are mostly Okabe and Ito's, and each curve of a panel has its own symbol.
set datafile separator ","
set datafile missing NaN
set logscale xy
set format x "10^{%T}"
set xtics (1e-2, 1e-4, 1e-6, 1e-8)
set format y "%g"
set grid
set xlabel "RMS error"
set ylabel "seconds" offset 2
set key at graph 0.5, graph -0.24 center top horizontal maxcols 2 Left reverse samplen 2 width -2 font ",9"

file = "work-precision.csv"
colours = "#d55e00 #e69f00 #cc79a7 #0072b2 #009e73 #56b4e9 #000000 #999999 #661100"
rows(problem) = sprintf("awk -F, '$1 \":\" $2 == \"%s\" && !seen[$3]++ { print $3 }' %s", problem, file)
curves(problem, filter) = system(rows(problem) . " | grep " . filter . " ^pexprk | xargs")
seconds(problem, name) = strcol(1) . ":" . strcol(2) eq problem && strcol(3) eq name ? column(6) : NaN
everything = system("awk -F, 'NR > 1 && !seen[$1 \":\" $2]++ { print $1 \":\" $2 }' " . file . " | xargs")
page_of(problem) = strstrt(" gray-scott allen-cahn brusselator advection ", " " . problem[:strstrt(problem, ":") - 1] . " ") ? 1 \
  : strstrt(" smog smog-wall fast-brusselator oregonator ", " " . problem[:strstrt(problem, ":") - 1] . " ") ? 2 : 3

do for [page = 1:3] {
  problems = ""
  do for [problem in everything] { if (page_of(problem) == page) { problems = problems . " " . problem } }
  if (words(problems) == 0) { continue }
  columns = words(problems) > 4 && words(problems) <= 6 ? 3 : words(problems) > 4 ? 4 : words(problems)
  lines = (words(problems) + columns - 1) / columns
  set terminal pngcairo size 340 * columns, 440 * lines font "sans,10"
  set output "work-precision" . word("'' -chemistry -others", page) . ".png"
  set multiplot layout lines, columns
  set bmargin 10
  do for [problem in problems] {
    # Ours are solid and warm. Beyond three of them, the dashes tell them apart too.
    ours = curves(problem, "")
    peers = curves(problem, "-v")
    set title problem[:strstrt(problem, ":") - 1] . ", n = " . problem[strstrt(problem, ":") + 1:]
    set xrange [1e-2:(page == 1 ? 1e-9 : 1e-7)]
    plot for [i = 1:words(ours)] file using 5:(seconds(problem, word(ours, i))) title word(ours, i) \
           with linespoints pt 3 + 2 * i ps 0.9 lw 2.5 dt 1 + (i > 3) lc rgb word(colours, i == 4 ? 9 : (i - 1) % 3 + 1), \
         for [i = 1:words(peers)] file using 5:(seconds(problem, word(peers, i))) title word(peers, i) \
           with linespoints pt (i > 5 ? i - 5 : 2 + 2 * i) ps 0.9 lw 1.2 dt 1 + (i > 5) lc rgb word(colours, (i - 1) % 5 + 4)
  }
  unset multiplot
}
