#ifndef LMP_PERIODIZE_TEXT_H
#define LMP_PERIODIZE_TEXT_H

#include <sstream>
#include <string>

namespace LAMMPS_NS::Periodize_NS {

/// Joins words and numbers. LAMMPS's own formatter is a private library that differs by release.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  (out << ... << parts);
  return out.str();
}

inline bool starts_with(const std::string& word, const std::string& start) {
  return word.compare(0, start.size(), start) == 0;
}

inline bool ends_with(const std::string& word, const std::string& end) {
  return word.size() >= end.size() && word.compare(word.size() - end.size(), end.size(), end) == 0;
}

/// Whether `word` is in a list of words that has a blank before and after each.
inline bool listed(const std::string& word, const std::string& list) {
  return list.find(" " + word + " ") != std::string::npos;
}

/// The name of a style without its accelerator suffix.
inline std::string plain_name(const std::string& style) {
  for (const std::string suffix :
       {"/kk/device", "/kk/host", "/kk", "/omp", "/opt", "/gpu", "/intel"}) {
    if (ends_with(style, suffix)) return style.substr(0, style.size() - suffix.size());
  }
  return style;
}

}  // namespace LAMMPS_NS::Periodize_NS

#endif
