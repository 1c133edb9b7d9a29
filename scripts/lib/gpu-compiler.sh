# shellcheck shell=bash
# Compiles the kernels for a GPU with no GPU and no GPU build of Kokkos. Source it after setup.sh.
# shellcheck disable=SC2154

# switch_kokkos FOLDER BACKEND SETUP MACRO...: writes headers that switch the default Kokkos over to
# a back end, if the folder comes first on the include path. Nothing can be linked against that.
switch_kokkos() {
  local folder=$1 backend=$2
  mkdir -p "$folder"
  printf '#define KOKKOS_%s\n' 'VERSION 30401' ENABLE_CXX17 ENABLE_SERIAL "ENABLE_$backend" "${@:4}" \
    >"$folder/KokkosCore_config.h"
  echo "#include <setup/Kokkos_Setup_$3.hpp>" >"$folder/KokkosCore_Config_SetupBackend.hpp"
  printf '#include <fwd/Kokkos_Fwd_%s.hpp>\n' "$backend" SERIAL \
    >"$folder/KokkosCore_Config_FwdBackend.hpp"
  printf '#include <decl/Kokkos_Declare_%s.hpp>\n' "$backend" SERIAL \
    >"$folder/KokkosCore_Config_DeclareBackend.hpp"
}

# compile_kernels FOLDER COMMAND...: runs the command in the folder on each source of the kernels.
# Each has a log of its own there, as the lines of two compilers would mix.
compile_kernels() {
  rm -f "$1"/*.log
  # shellcheck disable=SC2016
  find "$root/kokkos_kernels" -name '*.cpp' ! -name 'lanes_*' -print0 |
    env -C "$1" xargs --null --max-procs="$(cores)" -I{} \
      bash -c '"$@" "$0" &>"${0##*/}.log"' {} "${@:2}"
}
