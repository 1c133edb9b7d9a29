// Usage: periodize_mpi_tests FOLDER [--record | --gpu-aware] [GoogleTest's options]
#include <algorithm>
#include <fstream>
#include <iostream>
#include <stdexcept>

#include "tests/solver/mpi/ranks.hpp"

namespace periodize::testing {
namespace {

struct Answers {
  std::string folder;
  bool record = false;
};

Answers& answers() {
  static Answers instance;
  return instance;
}

std::string file_of_running_test() {
  const ::testing::TestInfo& test = *::testing::UnitTest::GetInstance()->current_test_info();
  std::string name = std::string(test.test_suite_name()) + "." + test.name();
  std::replace(name.begin(), name.end(), '/', '.');
  return answers().folder + "/" + name;
}

// Lists the numbers of a result in one order for both writing and reading.
template <class Visitor>
void for_each_number(Result& result, Visitor visit) {
  visit(result.energy);
  visit(result.net_charge);
  std::for_each(result.virial.begin(), result.virial.end(), visit);
  for (std::vector<double>* values : {&result.potentials, &result.fields, &result.forces}) {
    std::for_each(values->begin(), values->end(), visit);
  }
}

}  // namespace

Result serial_answer(const std::function<Result()>& compute) {
  Result result;
  if (answers().record) {
    result = compute();
    std::ofstream file(file_of_running_test());
    file.precision(17);
    file << result.potentials.size();
    for_each_number(result, [&](double value) { file << '\n' << value; });
  }
  std::ifstream file(file_of_running_test());
  std::size_t count = 0;
  file >> count;
  result.potentials.resize(count);
  result.fields.resize(3 * count);
  result.forces.resize(3 * count);
  for_each_number(result, [&](double& value) { file >> value; });
  if (!file) {
    throw std::runtime_error("cannot read " + file_of_running_test() + ": run with --record first");
  }
  return result;
}

}  // namespace periodize::testing

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  if (periodize::testing::rank_in() != 0) {
    GTEST_FLAG_SET(brief, true);
  }
  ::testing::InitGoogleTest(&argc, argv);
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  int status = 1;
  if (arguments.empty()) {
    std::cerr << "Name the folder that holds the answers of a single rank.\n";
  } else {
    periodize::testing::answers() = {arguments.front(), arguments.back() == "--record"};
    periodize::testing::gpu_aware = arguments.back() == "--gpu-aware";
    status = RUN_ALL_TESTS();
  }
  MPI_Allreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  MPI_Finalize();
  return status;
}
