# Makes x86-64 assembly trace what it does, for warp_counts.cpp. The code must leave r10 and r11 free.
#
# It is cut into stretches, each of which ends in a jump, a label or an access to memory. Each has a
# `Stretch` with its numbers of instructions, and appends that and the address to the trace.
# Moves between registers and to the stack are not counted: a GPU has registers enough.

function end_stretch(operand) {
  if (operand == "" && instructions == 0 && !accessed) return
  printf "\t.pushsection .data\n\t.align 8\n.Lstretch%d:\n", ++stretches
  printf "\t.long %d, %d, %d, %d, %d, -1\n\t.popsection\n", instructions, single, double, special,
    operand != "" && $1 ~ /^v?mov/ && $NF == operand
  print "\tmovq periodize_trace_end(%rip), %r11"
  print (operand == "" ? "\tmovl $0, %r10d" : "\tleaq " operand ", %r10")
  print "\tmovq %r10, 8(%r11)\n\tleaq .Lstretch" stretches "(%rip), %r10\n\tmovq %r10, (%r11)"
  print "\tleaq 16(%r11), %r11\n\tmovq %r11, periodize_trace_end(%rip)"
  instructions = single = double = special = 0
  accessed = operand != ""
}

/^\.L[0-9]+:/ { end_stretch("") }

/^\t[a-z]/ {
  # A GPU divides and takes roots in software, but for a root or a reciprocal in single precision.
  if ($1 ~ /^v(div|sqrt)sd/) { instructions += 20; double += 10; special++ }
  else if ($1 ~ /^i?div/) { instructions += 20; special += 3 }
  else if ($1 ~ /^v(div|sqrt)ss|^vcvt|^vround/) { instructions++; special++ }
  else if ($1 ~ /^v(add|sub|mul|fn?m).*ss$/) { instructions++; single++ }
  else if ($1 ~ /^v(add|sub|mul|fn?m|u?comi|min|max).*sd$/) { instructions++; double++ }
  else if ($1 !~ /^v?mov|^push|^pop|^nop|^clt|^cqto|^leave|^vzero/) instructions++

  if ($1 ~ /^j|^call|^ret/) {
    end_stretch("")
  } else if ($1 !~ /^lea|^nop/ && $0 !~ /\(%(rsp|rip)|%fs:|%st/ && match($0, /[^ \t]*\([^)]*\)/)) {
    end_stretch(substr($0, RSTART, RLENGTH))
  }
}

{ print }
