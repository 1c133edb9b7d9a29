# shellcheck shell=bash
# A LAMMPS tuned for this CPU, with FFTW: the fair opponent in a benchmark. Sourced by setup.sh.
# shellcheck disable=SC2154

# download_lammps_source SUITE FOLDER: unpacks the LAMMPS of a Debian suite into the folder. A
# private source list leaves the machine's own apt state alone.
download_lammps_source() {
  local suite=$1 folder=$2 work=$2-download mirror
  # shellcheck disable=SC2016 # apt expands the field itself
  local mirrors=(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian')
  mirror=$("${mirrors[@]}" | sed -n 1p)
  [[ -n $mirror ]] || fail "apt knows no Debian mirror: run 'apt-get update' on a Debian machine"
  say "downloading the LAMMPS source package of Debian $suite"
  rm -rf "$work" "$folder"
  mkdir -p "$work/lists/partial" "$work/tree"
  echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" \
    >"$work/sources.list"
  # apt must not see what is installed, or it asks for the version of the machine's own lammps.
  touch "$work/status"
  local apt=(env -C "$work" apt-get -o Dir::Etc::SourceList="$work/sources.list"
    -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work"
    -o Dir::State::status="$work/status")
  quietly "${apt[@]}" update
  quietly "${apt[@]}" source --only-source --download-only --tar-only lammps
  tar -xf "$work"/lammps_*.orig.tar.* -C "$work/tree"
  # Only some of the archives have a folder at the top.
  mv "$(dirname "$(find "$work/tree" -maxdepth 2 -name cmake -print -quit)")" "$folder"
  rm -rf "$work"
  # A suite moves on, so figures and faults need the release beside them.
  say "Debian $suite has LAMMPS $(grep -oP 'LAMMPS_VERSION "\K[^"]*' "$folder/src/version.h")"
}

install_native_lammps() {
  local source=$deps/lammps-source objects=$deps/lammps-build
  download_lammps_source forky "$source"
  say "building LAMMPS for this CPU into $lammps, which takes some minutes"
  # Dispersion and dipole solvers take long to compile, and no benchmark uses them.
  rm "$source"/src/KSPACE/*_{disp,dipole,long_coul,long_tip4p}* "$source"/src/OPT/*_long_coul*
  # Most of LAMMPS's files are shorter than this header, so precompiling it halves the time.
  echo "cmake_language(DEFER CALL target_precompile_headers lammps PRIVATE $source/src/pointers.h)" \
    >"$source/precompile.cmake"
  quietly cmake -S "$source/cmake" -B "$objects" -G Ninja -D CMAKE_BUILD_TYPE=Release \
    -D CMAKE_CXX_FLAGS_RELEASE="-O3 -march=native -DNDEBUG" -D FFT=FFTW3 \
    -D BUILD_SHARED_LIBS=ON -D BUILD_MPI=ON -D BUILD_OMP=OFF -D WITH_JPEG=OFF -D WITH_PNG=OFF \
    -D PKG_KSPACE=ON -D PKG_MOLECULE=ON -D PKG_RIGID=ON -D PKG_OPT=ON -D PKG_PLUGIN=ON \
    -D PKG_MC=ON -D PKG_CLASS2=ON -D PKG_DRUDE=ON \
    -D CMAKE_PROJECT_INCLUDE="$source/precompile.cmake" -D CMAKE_CXX_COMPILER_LAUNCHER= \
    -D DOWNLOAD_POTENTIALS=OFF -D CMAKE_INSTALL_PREFIX="$lammps"
  cmake --build "$objects" --parallel "$(cores)"
  quietly cmake --install "$objects"
  rm -rf "$source" "$objects"
}

need_native_lammps() {
  lammps=$deps/lammps-native
  need_debian_packages libfftw3-dev pkgconf xz-utils debian-archive-keyring
  locked "$lammps" once "$deps/.lammps-native" "forky with DRUDE" install_native_lammps
}
