cmake_minimum_required(VERSION 3.25)
project(step-6 LANGUAGES C CXX)

if(NOT TARGET SchwarzMG::SchwarzMG)
  find_package(SchwarzMG 1.0 REQUIRED)
endif()

add_executable(step-6 step-6.cc)
target_link_libraries(step-6 PRIVATE SchwarzMG::SchwarzMG)
