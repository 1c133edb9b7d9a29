// This is MPI for one rank, for a serial LAMMPS whose own STUBS/mpi.h is not at hand. It calls
// nothing in LAMMPS, and shares with it only that a communicator is an int.
#ifndef MPI_STUBS
#define MPI_STUBS

#include <cstring>

using MPI_Comm = int;
/// A data type is its size.
using MPI_Datatype = std::size_t;
inline constexpr MPI_Datatype MPI_CHAR = 1, MPI_BYTE = 1, MPI_INT = sizeof(int),
                              MPI_LONG = sizeof(long), MPI_LONG_LONG = sizeof(long long),
                              MPI_DOUBLE = sizeof(double);
enum MPI_Op { MPI_SUM, MPI_MIN, MPI_MAX, MPI_LOR, MPI_BOR };
inline constexpr void* MPI_IN_PLACE = nullptr;

inline void MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype size, MPI_Op,
                          MPI_Comm) {
  if (from != MPI_IN_PLACE && count > 0) std::memcpy(to, from, count * size);
}
inline void MPI_Allgather(const void* from, int count, MPI_Datatype size, void* to, int,
                          MPI_Datatype, MPI_Comm) {
  MPI_Allreduce(from, to, count, size, MPI_SUM, 0);
}
inline void MPI_Allgatherv(const void* from, int count, MPI_Datatype size, void* to, const int*,
                           const int* starts, MPI_Datatype, MPI_Comm) {
  MPI_Allreduce(from, static_cast<char*>(to) + starts[0] * size, count, size, MPI_SUM, 0);
}

#endif
