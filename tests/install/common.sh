# shellcheck shell=bash
# Shared by the tests of the install routes, which work in an empty folder outside the checkout.

# shellcheck source=scripts/lib/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib/setup.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset LAMMPS_PLUGIN_PATH
export OMP_NUM_THREADS=1 OMP_PROC_BIND=false OMP_WAIT_POLICY=passive

# expect PATTERN COMMAND...: the command must succeed, and print a match of the pattern.
expect() {
  local output
  if ! output=$("${@:2}" 2>&1) || ! grep -qE "$1" <<<"$output"; then
    echo "$output" >&2
    fail "expected success and '$1' from: ${*:2}"
  fi
}

# check_lammps LMP...: runs known answers and an example with this LAMMPS command.
check_lammps() {
  cp -r "$root/examples/water" "$root"/tests/install/in.* "$scratch"
  cd "$scratch" || exit
  expect '^The Madelung constant is right' "$@" -in in.madelung
  if [[ $("$@" -help) == *electrode/conp* ]]; then
    expect '^The capacitance is right' "$@" -in in.plates
  else
    say "this LAMMPS has no ELECTRODE package, so electrodes are not checked"
  fi
  expect '^Loop time' "$@" -in water/in.water -var steps 10
}
