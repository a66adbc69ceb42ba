#!/usr/bin/env bash
# check.sh calls OBJECT...   no object file calls one that leads back to it, or one of a higher layer
# check.sh sources ROOT      no file includes a header of a higher layer, and no struct is too large
# check.sh samples CC        each of those rules catches a sample that breaks it
set -euo pipefail

layers="swap step policy control method problem expsol operator small kernel"
most_fields=30

# Reads "user used" pairs of paths below src/. Files directly in src/ are the lowest layer.
check_layers() {
  awk -v layers="$layers" '
    function rank(path) { return split(path, part, "/") == 1 ? n + 1 : place[part[1]] }
    BEGIN { n = split(layers, name); for (i = 1; i <= n; i++) place[name[i]] = i }
    !rank($1) { print $1 " is in no known layer"; bad = 1; next }
    rank($2) < rank($1) { print $1 " reaches up to " $2; bad = 1 }
    END { exit bad }'
}

calls() {
  local edges
  edges=$(nm -A -g "$@" | awk '
    { file = $1; sub(/:[0-9a-f]*$/, "", file); sub(/.*\/src\//, "", file) }
    $(NF - 1) == "U" { used[file " " $NF]; next }
    { home[$NF] = file }
    END { for (key in used) { split(key, k); if (k[2] in home) print k[1], home[k[2]] } }' | sort -u)
  [[ -n $edges ]] || { echo "no calls were found" && return 1; }
  tsort <<<"$edges" >/dev/null || return 1
  check_layers <<<"$edges" || return 1
  echo "$(wc -l <<<"$edges") dependencies among $# object files all go down"
}

# Counts the declarators at the top level of each struct's body.
check_fields() {
  awk -v most=$most_fields '
    FNR == 1 { comment = depth = parentheses = 0; word = "" }
    {
      for (i = 1; i <= length($0); i++) {
        c = substr($0, i, 1); pair = substr($0, i, 2)
        if (comment) { if (pair == "*/") { comment = 0; i++ }; continue }
        if (pair == "/*") { comment = 1; i++; continue }
        if (c ~ /[A-Za-z0-9_]/) { word = word c; continue }
        if (word == "struct") pending = 1
        word = ""
        if (c == "{") { is_struct[++depth] = pending; fields[depth] = 0 }
        if (c == "}" && is_struct[depth--] && fields[depth + 1] > most) {
          print FILENAME ":" FNR ": a struct has " fields[depth + 1] " fields"; bad = 1
        }
        parentheses += (c == "(") - (c == ")")
        if ((c == ";" || c == ",") && !parentheses) fields[depth]++
        if (c ~ /[{;*()=]/) pending = 0
      }
    }
    END { exit bad }' "$@"
}

sources() {
  local files
  cd "$1/src"
  mapfile -t files < <(find . ../include -name '*.[ch]' | sed 's|^\./||')
  grep -H '^#include "' "${files[@]}" | sed 's/:#include "/ /; s/".*//' | check_layers || return 1
  check_fields "${files[@]}" || return 1
  echo "${#files[@]} files keep to the layers, and to $most_fields fields in a struct"
}

# refused WORDS COMMAND...
refused() {
  local text
  ! text=$("${@:2}" 2>&1) && [[ $text == *"$1"* ]] && return
  echo "a check passed over \"$1\": $text"
  return 1
}

samples() {
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  mkdir -p "$work"/{include,src/{step,kernel}}
  cd "$work/src"
  echo 'int b(void); int a(void) { return b(); }' >step/a.c
  echo 'int a(void); int b(void) { return a(); }' >step/b.c
  echo 'int b(void) { return 1; }' >step/leaf.c
  cp step/a.c kernel/a.c
  for file in */*.c; do "$1" -c "$file" -o "$file.o"; done
  calls "$PWD"/step/{a,leaf}.c.o
  refused loop calls "$PWD"/step/{a,b}.c.o
  refused "reaches up" calls "$PWD"/{kernel/a,step/leaf}.c.o
  echo '#include "step/a.h"' >step/b.h
  echo "typedef struct { int (*f)(int, int); int $(seq -s, -f 'x%g' $((most_fields - 1))); } s;" >step/a.h
  (sources "$work")
  sed -i 's/int x1/int x0, x1/' step/a.h
  refused "$((most_fields + 1)) fields" sources "$work"
  mv step/b.h kernel
  refused "reaches up" sources "$work"
}

"$@"
