# A project with periodize's compiler settings, which the tests configure with a user's flags.
cmake_minimum_required(VERSION 3.21)
project(fast_math LANGUAGES CXX)
include(../../../cmake/CompilerSettings.cmake)
add_executable(exact_math exact_math.cpp)
