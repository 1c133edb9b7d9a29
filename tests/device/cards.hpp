// The limits of NVIDIA's cards, and the rule by which Kokkos accepts or refuses a launch of teams.
#pragma once

#include <algorithm>
#include <array>

namespace periodize::simulator {

struct Card {
  const char* name;
  // These three are the limits of one multiprocessor.
  int threads;
  int blocks;
  int shared_bytes;
  // These two are the limits of one block, and are the same on all real cards.
  int threads_of_a_block = 1024;
  int shared_bytes_of_a_block = 48 * 1024;
};

/// Of the cards from sm_70 on, this has the fewest threads and the least shared memory.
inline constexpr Card t4{"sm_75", 1024, 16, 64 * 1024};
inline constexpr std::array cards{
    Card{"sm_70", 2048, 32, 96 * 1024},  t4,
    Card{"sm_80", 2048, 32, 164 * 1024}, Card{"sm_86", 1536, 16, 100 * 1024},
    Card{"sm_89", 1536, 24, 100 * 1024}, Card{"sm_90", 2048, 32, 228 * 1024}};

/// The two numbers of Kokkos::LaunchBounds.
struct Bounds {
  int threads;
  int blocks;
};

/// Beside the scratch memory, Kokkos takes a double for each thread, two more, and one word.
constexpr int shared_bytes_of(int threads, int scratch_bytes) {
  return scratch_bytes + 8 * (threads + 2) + 8;
}

/// Kokkos refuses a team with more threads than this. It takes the second bound as a demand, for
/// threads and shared memory too. Registers never decide, as the compiler keeps to the bounds.
/// scripts/check-cuda compares this function with Kokkos's own.
constexpr int largest_team(const Card& card, const Bounds& bounds, int scratch_bytes) {
  for (int team = std::min(bounds.threads, card.threads_of_a_block); team > 0; team -= 32) {
    const int bytes = shared_bytes_of(team, scratch_bytes);
    const int resident = std::min({card.blocks, card.threads / team, card.shared_bytes / bytes});
    if (bytes <= card.shared_bytes_of_a_block && resident >= bounds.blocks) return team;
  }
  return 0;
}

}  // namespace periodize::simulator
