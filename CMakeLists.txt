cmake_minimum_required(VERSION 3.20)
project(amr_scheduler)

# An unoptimised kernel is many times slower, and colcon sets no build type.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(diagnostic_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter Development)

# pybind11 from pip is outside CMake's search path; the system's is found without the hint.
execute_process(
  COMMAND "${Python3_EXECUTABLE}" -c "import pybind11; print(pybind11.get_cmake_dir())"
  OUTPUT_VARIABLE pybind11_hint OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 CONFIG REQUIRED HINTS "${pybind11_hint}")

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES builtin_interfaces diagnostic_msgs geometry_msgs std_msgs)

# The ROS wheels export numpy's include path, which CMake refuses if it lies inside this checkout.
set(generated ${PROJECT_NAME}__rosidl_generator_py)
get_target_property(includes ${generated} INTERFACE_INCLUDE_DIRECTORIES)
if(includes)
  set_target_properties(${generated} PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${includes}>")
endif()

pybind11_add_module(_kernel NO_EXTRAS kernel/bindings.cpp)
target_compile_features(_kernel PRIVATE cxx_std_17)
# Without fused multiply-adds, a seed gives the same plan on every processor.
target_compile_options(_kernel PRIVATE -Wall -Wextra -ffp-contract=off -fno-math-errno)

# ament_python_install_package would clash with the generated module of the same name.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ${PROJECT_NAME} DESTINATION "${python_dir}"
  PATTERN "__pycache__" EXCLUDE PATTERN "*.so" EXCLUDE)
install(TARGETS _kernel LIBRARY DESTINATION "${python_dir}/${PROJECT_NAME}/planning")
install(DIRECTORY config launch worlds DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

# A #! line cannot hold a path with a space in it.
set(interpreter "${Python3_EXECUTABLE}")
if(interpreter MATCHES " ")
  set(interpreter "/usr/bin/env python3")
endif()

function(install_executable name module destination)
  configure_file(cmake/executable.in "executables/${name}" @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/executables/${name}" DESTINATION ${destination})
endfunction()

foreach(node scheduler executor simulator feed dashboard)
  install_executable(${node} ros.${node}.node lib/${PROJECT_NAME})
endforeach()
foreach(node elevators doors people wait check)
  install_executable(gazebo_${node} ros.gazebo.${node}.node lib/${PROJECT_NAME})
endforeach()
install_executable(demo cli.live.demo lib/${PROJECT_NAME})
install_executable(amr-scheduler cli.main bin)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 3600)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
