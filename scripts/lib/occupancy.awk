# Prints each kernel's registers, spills and occupancy. The first file has the threads, scratch bytes,
# bounds and name of launches on the simulated device, and the second the demangled output of `ptxas -v`.
# It fails if P2P or a translation spills, or falls short of its occupancy, and if the short-range
# kernel spills.

function short(name) {
  gsub(/periodize::|kernels::|\(anonymous namespace\)::| /, "", name)
  if (sub(/^OnTeams</, "", name)) sub(/>$/, "", name)
  return name
}

function round_up(value, unit) { return int((value + unit - 1) / unit) * unit }
function least(a, b) { return a < b ? a : b }

# A multiprocessor has 64 warps, 32 blocks, and four sets of 16,384 registers. Of the shared memory,
# Kokkos takes 8 bytes a thread and the driver 1 kB a block.
function occupancy(name, sm,    warps, shared, blocks) {
  warps = round_up(threads[name], 32) / 32
  shared = round_up(scratch[name] + 8 * (threads[name] + 2) + fixed[name, sm] + 1024, 128)
  blocks = int(4 * int(16384 / (32 * round_up(registers[name, sm], 8))) / warps)
  blocks = least(blocks, int((sm == 80 ? 164 : 228) * 1024 / shared))
  return 100 * least(blocks, least(32, int(64 / warps))) * warps / 64
}

FNR == NR {
  name = $0
  sub(/^[0-9]+ [0-9]+ [0-9]+ [0-9]+ /, "", name)
  name = short(name)
  if (!(name in threads) || $2 > scratch[name]) {
    threads[name] = $1
    scratch[name] = $2
  }
  next
}

/Compiling entry function/ { sm = /sm_90/ ? 90 : 80 }

/Function properties for/ {
  kernel = $0
  getline
  spilled = $5
}

# Kokkos's launcher comes first in the name, and our functor is its first argument.
/Used [0-9]+ registers/ && match(kernel, /periodize::.*/) {
  name = substr(kernel, RSTART)
  sub(/, Kokkos::(Range|Team)Policy.*/, "", name)
  name = short(name)
  if (!(name in spills)) names[++count] = name
  if (spilled >= spills[name]) spills[name] = spilled
  if ($5 > registers[name, sm]) registers[name, sm] = $5
  if (match($0, /[0-9]+ bytes smem/)) fixed[name, sm] = substr($0, RSTART) + 0
}

END {
  print "                           registers    occupancy"
  print "threads scratch  spills  sm_80 sm_90  sm_80 sm_90  kernel"
  for (k = 1; k <= count; k++) {
    name = names[k]
    launched = name in threads
    if (!launched) threads[name] = 128
    on_80 = occupancy(name, 80)
    on_90 = occupancy(name, 90)
    printf "%7d %7d %7d %6d %5d %5d%% %4d%%  %s\n", threads[name], scratch[name], spills[name],
      registers[name, 80], registers[name, 90], on_80, on_90, name
    if (name ~ /^SumNeighbours</ && spills[name]) {
      print name " spills" >"/dev/stderr"
      failed = 1
    }
    if (name !~ /^(P2P|M2L|Shift)</) continue
    hot++
    wanted = name ~ /^P2P/ ? 50 : 33
    if (launched && !spills[name] && least(on_80, on_90) >= wanted) continue
    print name (launched ? " spills, or has under " wanted "%" : " was not launched") >"/dev/stderr"
    failed = 1
  }
  exit !hot || failed
}
