cmake_minimum_required(VERSION 3.25)
project(step-4 LANGUAGES C CXX)

if(NOT TARGET SchwarzMG::SchwarzMG)
  find_package(SchwarzMG 1.0 REQUIRED)
endif()

add_executable(step-4 step-4.cc)
target_link_libraries(step-4 PRIVATE SchwarzMG::SchwarzMG)
