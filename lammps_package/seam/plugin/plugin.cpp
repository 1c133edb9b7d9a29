// The plugin's entry point. LAMMPS has no stable ABI: in the wrong LAMMPS the style would misread
// memory, or fail to load for a missing symbol before it could say why. So this module uses only
// calls that every release has, and opens the module with the style once they show a match.

#include <dlfcn.h>
#include <mpi.h>

#include <filesystem>
#include <iostream>
#include <stdexcept>
#include <string>

#include "library.h"
#include "lmptype.h"
#include "platform.h"

namespace {

using Entry = void (*)(void* lammps, void* module, void* register_function);

/// What must be the same when the plugin is compiled and when it is loaded.
struct Abi {
  std::string release;
  std::string mpi;
  int communicator_bytes;
  int id_bytes;
  int total_bytes;

  std::string describe() const {
    return "LAMMPS " + release + " with " + mpi + " (" + std::to_string(8 * communicator_bytes) +
           "-bit communicators, " + std::to_string(8 * id_bytes) + "-bit atom IDs, " +
           std::to_string(8 * total_bytes) + "-bit totals)";
  }
};

constexpr const char* other_mpi = "another MPI";

Abi compiled_abi() {
#if defined(OPEN_MPI)
  const char* mpi = "Open MPI";
#elif defined(MPICH_NAME)
  const char* mpi = "MPICH";
#else
  const char* mpi = other_mpi;
#endif
  return {PERIODIZE_LAMMPS_RELEASE, mpi, sizeof(MPI_Comm), sizeof(LAMMPS_NS::tagint),
          sizeof(LAMMPS_NS::bigint)};
}

Abi running_abi(void* lammps) {
  const auto* release = static_cast<const char*>(lammps_extract_global(lammps, "lammps_version"));
  const std::string mpi = LAMMPS_NS::platform::mpi_vendor();
  const bool named = mpi == "Open MPI" || mpi == "MPICH" || mpi == "MPI STUBS";
  return {release != nullptr ? release : "of unknown date", named ? mpi : other_mpi,
          lammps_config_has_mpi_support(), lammps_extract_setting(lammps, "tagint"),
          lammps_extract_setting(lammps, "bigint")};
}

Entry load_styles(void* lammps) {
  const std::string compiled = compiled_abi().describe();
  const std::string running = running_abi(lammps).describe();
  if (compiled != running) {
    throw std::runtime_error("it was built for " + compiled + ", but this is " + running +
                             ". Rebuild periodize against this LAMMPS and its MPI.");
  }
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&load_styles), &self);
  const auto path = std::filesystem::canonical(self.dli_fname).parent_path() / "periodize_style.so";
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* entry = module != nullptr ? dlsym(module, "periodize_register_styles") : nullptr;
  if (entry == nullptr) {
    throw std::runtime_error(std::string(dlerror()) +
                             ". Keep periodize_style.so beside periodizeplugin.so, and the "
                             "libraries that it needs on the library path.");
  }
  return reinterpret_cast<Entry>(entry);
}

}  // namespace

extern "C" void lammpsplugin_init(void* lammps, void* module, void* register_function) {
  try {
    load_styles(lammps)(lammps, module, register_function);
  } catch (const std::runtime_error& refusal) {
    // Not fatal: a plugin on LAMMPS_PLUGIN_PATH is also offered to runs that do not use it.
    if (lammps_extract_setting(lammps, "world_rank") == 0) {
      std::cerr << "WARNING: The periodize plugin refuses to load: " << refusal.what() << '\n';
    }
  }
}
