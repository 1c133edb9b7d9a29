#ifndef LMP_PERIODIZE_NEIGHBOR_BINS_H
#define LMP_PERIODIZE_NEIGHBOR_BINS_H

#include <array>
#include <cstddef>
#include <vector>

namespace LAMMPS_NS::Periodize_NS {

/// Atoms sorted into rows along x, so that the candidates in one row lie together in memory.
/// The owned atoms come first, and the ghosts have rows of their own.
class NeighborBins {
 public:
  using Point = std::array<double, 3>;
  struct Member {
    Point position;
    int atom;
    int type;
  };
  struct Contact {
    const Member* member;
    double square;  ///< of its distance
  };

  /// `members` start with `owned` atoms that are not ghosts.
  void fill(const std::vector<Member>& members, int owned, double reach);
  [[nodiscard]] const Member& member(int place) const { return sorted_[place]; }
  /// Finds all that come after `place` and are within reach of it, and returns their number.
  int find_contacts(int place);
  [[nodiscard]] const Contact* contacts() const { return contacts_.data(); }

 private:
  void choose_grid(const std::vector<Member>& members);
  [[nodiscard]] int index_along(int axis, double coordinate) const;
  [[nodiscard]] double gap_to(int axis, int index, double coordinate) const;
  [[nodiscard]] std::size_t row(bool ghosts, int y, int z) const;
  int add_contacts(const Point& from, int first, int end, int count);

  double reach_ = 0.0;
  Point low_{};
  Point width_{};
  Point inverse_width_{};
  std::array<int, 3> counts_{};
  std::vector<int> first_;
  std::vector<Member> sorted_;
  std::vector<Contact> contacts_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
