#include "src/solver/saved_state.hpp"

#include <iomanip>
#include <limits>
#include <locale>
#include <map>
#include <sstream>

namespace periodize {
namespace {

constexpr const char* format_name = "periodize-state";
/// Raise this with any change to `transfer`, or to the meaning of a number in it.
constexpr int format_version = 1;
constexpr const char* checksum_name = "checksum";

[[noreturn]] void fail_as_damaged() {
  throw Error("it is damaged");
}

/// Writes the lines of a state. Reader has the same members, so that one function serves both.
class Writer {
 public:
  Writer() {
    text_.imbue(std::locale::classic());
    text_ << std::setprecision(std::numeric_limits<double>::max_digits10);
    text_ << format_name << ' ' << format_version;
  }

  void name(const char* name) { text_ << '\n' << name; }
  void number(double& value) { text_ << ' ' << value; }
  std::string text() const { return text_.str() + '\n'; }

 private:
  std::ostringstream text_;
};

class Reader {
 public:
  explicit Reader(const std::string& text) : text_(text) { text_.imbue(std::locale::classic()); }

  void name(const char* name) {
    std::string word;
    if (!(text_ >> word) || word != name) fail_as_damaged();
  }
  void number(double& value) {
    if (!(text_ >> value)) fail_as_damaged();
  }
  bool is_at_end() { return (text_ >> std::ws).eof(); }

 private:
  std::istringstream text_;
};

/// Turns values of all kinds into numbers for a Writer, or back for a Reader.
template <class Stream>
class Archive {
 public:
  explicit Archive(Stream& stream) : stream_(stream) {}

  template <class... Values>
  void line(const char* name, Values&... values) {
    stream_.name(name);
    (item(values), ...);
  }

  /// The cells are sorted, so that equal states give equal texts.
  void refinement(Refinement& refinement) {
    std::vector<Refinement::SplitCells> levels = refinement.split_cells();
    int top = refinement.top();
    line("refinement", top);
    for (int depth = 0; depth < top; ++depth) {
      if (depth == static_cast<int>(levels.size())) levels.emplace_back();
      const std::map<kernels::Key, int> sorted(levels[depth].begin(), levels[depth].end());
      auto count = static_cast<int>(sorted.size());
      line("level", count);
      auto next = sorted.begin();
      for (int k = 0; k < count; ++k) {
        const bool known = next != sorted.end();
        kernels::Index cell = known ? kernels::cell_of(next->first) : kernels::Index{};
        int finest = known ? (next++)->second : 0;
        line("split", cell, finest);
        levels[depth][kernels::key_of(cell)] = finest;
      }
    }
    refinement = Refinement(std::move(levels));
  }

 private:
  void item(double& value) { stream_.number(value); }
  void item(int& value) {
    double number = value;
    item(number);
    if (!(std::abs(number) <= std::numeric_limits<int>::max())) fail_as_damaged();
    value = static_cast<int>(number);
  }
  template <class T>
  std::enable_if_t<std::is_enum_v<T> || std::is_same_v<T, bool>> item(T& value) {
    auto number = static_cast<int>(value);
    item(number);
    value = static_cast<T>(number);
  }
  template <class T>
  void item(std::optional<T>& value) {
    bool present = value.has_value();
    item(present);
    if (present) item(value ? *value : value.emplace());
  }
  template <class T, std::size_t Size>
  void item(std::array<T, Size>& values) {
    for (T& value : values) item(value);
  }
  template <class T>
  void item(kernels::Triple<T>& triple) {
    for (T& value : triple.values) item(value);
  }
  template <int Columns>
  void item(Eigen::Matrix<double, 3, Columns>& matrix) {
    for (int k = 0; k < matrix.size(); ++k) item(matrix.data()[k]);
  }
  void item(kernels::Box& box) {
    item(box.lower);
    item(box.upper);
  }

  Stream& stream_;
};

template <class Stream>
void transfer(Archive<Stream>& archive, const char* name, Lattice& lattice) {
  archive.line(name, lattice.periodic, lattice.periods, lattice.origin, lattice.drift);
  archive.line("given", lattice.given);
  archive.line("combination", lattice.combination);
  archive.line("axes", lattice.axes);
  archive.line("edges", lattice.edges);
}

/// Writes or reads the whole state. This function is the definition of the format.
template <class Stream>
void transfer(Stream& stream, SavedState& state) {
  Archive<Stream> archive(stream);
  Options& options = state.options;
  archive.line("gpu", state.for_gpu);
  archive.line("options", options.accuracy, options.splitting, options.near, options.precision,
               options.check, options.order, options.smooth);

  Plan& plan = state.plan;
  transfer(archive, "planned-lattice", plan.lattice);
  archive.line("grid", plan.leaves, plan.open_side, plan.anchor, plan.shift);
  archive.line("expansions", plan.order, plan.opening, plan.mixed, plan.mirrors);
  archive.line("lengths", plan.smooth, plan.close);
  archive.line("scales", plan.charge_unit, plan.share_of_error, plan.strain_limit);
  archive.line("ewald-split", plan.split.g, plan.split.terms, plan.split.gap);
  archive.refinement(plan.refinement);

  transfer(archive, "lattice", state.lattice);
  archive.line("root", state.engine.root_range);
  archive.line("fit", state.engine.fitted_lattice);
  Drift::Memory& drift = state.drift;
  archive.line("drift", drift.charged, drift.start_drift, drift.start_sum);
  archive.line("travel", drift.travel, drift.last_step, drift.step_before);

  ErrorWatch::Memory& error = state.error_watch;
  ErrorWatch::Signs& signs = error.signs;
  archive.line("error-at-plan", error.estimated_error, error.planned_exposure,
               error.planned_occupancy, error.caution, error.best_possible);
  archive.line("error-at-check", error.error, error.limit, error.sums_since_plan,
               error.recent_checks);
  archive.line("signs", signs.edges, signs.exposure, signs.split_exponent, signs.mismatch,
               signs.low_degrees, signs.high_degrees, signs.allowance);
  CostWatch::Memory& cost = state.cost_watch;
  archive.line("cost", cost.cells, cost.squared_copies, cost.grown, cost.first_pairs);
  PlanRecord& record = state.record;
  archive.line("record", record.planned_charges, record.atoms, record.reviews,
               record.review_interval);
}

/// Throws unless the saved options would lead to the same plans as the present ones.
void compare(const Options& saved, const Options& now) {
  // A caller may compute the same number in another way after a restart.
  const auto differ = [](double a, double b) { return std::abs(a - b) > 1e-12 * std::abs(a); };
  const auto require = [](bool same, const std::string& name) {
    if (!same) throw Error("it was made with another " + name);
  };
  require(!differ(saved.accuracy, now.accuracy), "accuracy");
  require(!differ(saved.splitting, now.splitting), "splitting parameter");
  require(saved.near == now.near, "choice of the near field");
  require(saved.precision == now.precision, "precision");
  require(saved.check == now.check, "choice of checks");
  require(saved.order == now.order, "order");
  require(saved.smooth == now.smooth, "smoothing width");
}

}  // namespace

// The hash is FNV-1a of 32 bits, over each word followed by one space.
std::uint32_t checksum(const std::string& text) {
  std::istringstream words(text);
  words.imbue(std::locale::classic());
  std::uint32_t hash = 2166136261U;
  for (std::string word; words >> word;) {
    for (const unsigned char byte : word + ' ') hash = (hash ^ byte) * 16777619U;
  }
  return hash;
}

std::string to_text(SavedState state) {
  Writer writer;
  transfer(writer, state);
  const std::string body = writer.text();
  return body + checksum_name + ' ' + std::to_string(checksum(body)) + '\n';
}

SavedState from_text(const std::string& text, const Options& options) {
  const std::size_t end_of_body = std::min(text.rfind(checksum_name), text.size());
  const std::string body = text.substr(0, end_of_body);
  Reader reader(body);
  double version = 0;
  reader.name(format_name);
  reader.number(version);
  if (version > format_version) throw Error("a newer release of periodize wrote it");

  Reader last_line(text.substr(end_of_body));
  double saved_checksum = 0;
  last_line.name(checksum_name);
  last_line.number(saved_checksum);
  if (saved_checksum != checksum(body) || !last_line.is_at_end()) fail_as_damaged();

  SavedState state;
  transfer(reader, state);
  if (!reader.is_at_end()) fail_as_damaged();
  if (state.for_gpu != kernels::Device::is_gpu()) {
    throw Error(std::string("it was made for a ") + (state.for_gpu ? "GPU" : "CPU"));
  }
  compare(state.options, options);
  return state;
}

}  // namespace periodize
