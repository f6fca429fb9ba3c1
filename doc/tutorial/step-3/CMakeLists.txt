cmake_minimum_required(VERSION 3.25)
project(step-3 LANGUAGES C CXX)

if(NOT TARGET SchwarzMG::SchwarzMG)
  find_package(SchwarzMG 1.0 REQUIRED)
endif()

add_executable(step-3 step-3.cc)
target_link_libraries(step-3 PRIVATE SchwarzMG::SchwarzMG)
