# Turns the demangled output of `ptxas -v` into a table with a line for each kernel. It fails if
# P2P or the translations spill, or are missing.
BEGIN { printf "%9s %11s %11s  %s\n", "registers", "stack bytes", "spill bytes", "kernel" }

/Function properties for/ {
  kernel = $0
  getline
  stack = $1
  spills = $5
  if (kernel ~ /::(P2P|Translate|rotate)</) {
    hot++
    hot_spills += spills
  }
}

# Kokkos's launcher comes first in the name, and our functor is its first argument.
/Used [0-9]+ registers/ && match(kernel, /periodize::.*/) {
  name = substr(kernel, RSTART)
  sub(/, Kokkos::(Range|Team|MDRange)Policy.*/, "", name)
  gsub(/periodize::|kernels::|\(anonymous namespace\)::/, "", name)
  if (!seen[name, $5, spills]++) printf "%9d %11d %11d  %s\n", $5, stack, spills, name
}

END { exit !hot || hot_spills }
