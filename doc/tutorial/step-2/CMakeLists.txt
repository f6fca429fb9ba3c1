cmake_minimum_required(VERSION 3.25)
project(step-2 LANGUAGES C CXX)

if(NOT TARGET SchwarzMG::SchwarzMG)
  find_package(SchwarzMG 1.0 REQUIRED)
endif()

add_executable(step-2 step-2.cc)
target_link_libraries(step-2 PRIVATE SchwarzMG::SchwarzMG)
