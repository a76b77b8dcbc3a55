cmake_minimum_required(VERSION 3.20)
project(relay C CXX)

find_package(gz-transport13 REQUIRED)
add_executable(relay relay.cpp)
target_compile_features(relay PRIVATE cxx_std_17)
target_link_libraries(relay gz-transport13::core)
# Gazebo's libraries may need a newer C++ library than the compiler's, which they bring along.
target_link_options(relay PRIVATE -Wl,--allow-shlib-undefined -Wl,--disable-new-dtags)
