cmake_minimum_required(VERSION 3.13)
project(placer LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 11)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(netkerf 0.1 REQUIRED)

add_executable(placer placer.cpp)
target_link_libraries(placer PRIVATE netkerf::netkerf)

add_executable(placer_static placer.cpp)
target_link_libraries(placer_static PRIVATE netkerf::static)
