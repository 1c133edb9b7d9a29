#include "style/arguments.h"

#include <cmath>
#include <string>

#include "common/text.h"
#include "error.h"
#include "lammps.h"
#include "utils.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

[[noreturn]] void reject(LAMMPS* lmp, const std::string& cause) {
  lmp->error->all(FLERR, text("Illegal kspace_style periodize command: ", cause,
                              ". Usage: kspace_style periodize ACCURACY [near auto|direct|fmm] "
                              "[order P] [precision auto|mixed|double] [smooth auto|no|WIDTH] "
                              "[split auto|no|ewald]"));
}

double parse_accuracy(LAMMPS* lmp, const std::string& word) {
  if (!utils::is_double(word)) reject(lmp, text("the accuracy must be a number, not ", word));
  const double accuracy = utils::numeric(FLERR, word, false, lmp);
  if (accuracy < tightest_accuracy || accuracy > 1.0) {
    reject(lmp, text("the accuracy must be from ", tightest_accuracy, " to 1, not ", word));
  }
  return accuracy;
}

periodize::Near parse_near(LAMMPS* lmp, const std::string& word) {
  if (word == "auto") return periodize::Near::automatic;
  if (word == "direct") return periodize::Near::direct;
  if (word == "fmm") return periodize::Near::fmm;
  reject(lmp, text("near must be auto, direct or fmm, not ", word));
}

periodize::Precision parse_precision(LAMMPS* lmp, const std::string& word) {
  if (word == "auto") return periodize::Precision::automatic;
  if (word == "mixed") return periodize::Precision::mixed;
  if (word == "double") return periodize::Precision::full;
  reject(lmp, text("precision must be auto, mixed or double, not ", word));
}

Split parse_split(LAMMPS* lmp, const std::string& word) {
  if (word == "auto") return Split::automatic;
  if (word == "no") return Split::no;
  if (word == "ewald") return Split::ewald;
  reject(lmp, text("split must be auto, no or ewald, not ", word));
}

int parse_order(LAMMPS* lmp, const std::string& word) {
  const double order = utils::is_integer(word) ? utils::numeric(FLERR, word, false, lmp) : 0.0;
  if (order < periodize::min_order || order > periodize::max_order) {
    reject(lmp, text("order must be an integer from ", periodize::min_order, " to ",
                     periodize::max_order, ", not ", word));
  }
  return static_cast<int>(order);
}

std::optional<double> parse_smooth(LAMMPS* lmp, const std::string& word) {
  if (word == "auto") return std::nullopt;
  if (word == "no") return 0.0;
  const double width = utils::is_double(word) ? utils::numeric(FLERR, word, false, lmp) : -1.0;
  if (width < 0.0 || !std::isfinite(width)) {
    reject(lmp, text("smooth must be auto, no or a distance, not ", word));
  }
  return width;
}

}  // namespace

Arguments parse_arguments(LAMMPS* lmp, int count, char** words) {
  if (count < 1) reject(lmp, "the accuracy is missing");
  Arguments parsed;
  parsed.relative_accuracy = parse_accuracy(lmp, words[0]);
  for (int i = 1; i < count; i += 2) {
    const std::string keyword = words[i];
    if (!listed(keyword, " near order precision smooth split ")) {
      reject(lmp, text("unknown keyword ", keyword));
    }
    if (i + 1 == count) reject(lmp, text(keyword, " needs a value"));
    const std::string value = words[i + 1];
    if (keyword == "near") parsed.options.near = parse_near(lmp, value);
    if (keyword == "order") parsed.options.order = parse_order(lmp, value);
    if (keyword == "precision") parsed.options.precision = parse_precision(lmp, value);
    if (keyword == "smooth") parsed.options.smooth = parse_smooth(lmp, value);
    if (keyword == "split") parsed.split = parse_split(lmp, value);
  }
  return parsed;
}

}  // namespace LAMMPS_NS::Periodize_NS
