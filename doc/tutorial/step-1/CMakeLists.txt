cmake_minimum_required(VERSION 3.25)
project(step-1 LANGUAGES C CXX)

if(NOT TARGET SchwarzMG::SchwarzMG)
  find_package(SchwarzMG 1.0 REQUIRED)
endif()

add_executable(step-1 step-1.cc)
target_link_libraries(step-1 PRIVATE SchwarzMG::SchwarzMG)
