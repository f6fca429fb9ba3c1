cmake_minimum_required(VERSION 3.25)
project(step-5 LANGUAGES C CXX)

if(NOT TARGET SchwarzMG::SchwarzMG)
  find_package(SchwarzMG 1.0 REQUIRED)
endif()

add_executable(step-5 step-5.cc)
target_link_libraries(step-5 PRIVATE SchwarzMG::SchwarzMG)
