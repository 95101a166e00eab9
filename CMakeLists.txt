cmake_minimum_required(VERSION 3.21)
project(fieldcast VERSION 0.1.0 LANGUAGES C DESCRIPTION "Turns scattered sensor samples into volumes")

# A project that embeds this one gets the library alone, unless it asks for more.
option(FIELDCAST_VIEWER "Build view and render (needs SDL2, OpenGL and Dear ImGui)" ${PROJECT_IS_TOP_LEVEL})
option(FIELDCAST_TESTS "Build the tests (needs cmocka)" ${PROJECT_IS_TOP_LEVEL})
option(FIELDCAST_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
option(FIELDCAST_WERROR "Treat warnings as errors" OFF)
option(FIELDCAST_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
set(FIELDCAST_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
pkg_check_modules(NETCDF REQUIRED IMPORTED_TARGET netcdf)
pkg_check_modules(PROJ REQUIRED IMPORTED_TARGET proj)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
find_library(CSV_LIBRARY csv REQUIRED)

include(cmake/Flags.cmake)

# The library with its internals visible, for the command and the tests.
file(GLOB library_sources CONFIGURE_DEPENDS src/*.c src/cloud/*.c io/*.c io/*/*.c kernels/*.c)
add_library(fieldcast_core STATIC ${library_sources})
target_link_libraries(fieldcast_core PUBLIC
  fieldcast_flags PkgConfig::NETCDF PkgConfig::PROJ PkgConfig::CJSON ${CSV_LIBRARY})
include(cmake/Cpu.cmake OPTIONAL)
include(cmake/Gpu.cmake OPTIONAL)
include(cmake/Cloud.cmake OPTIONAL)
include(cmake/SharedLibrary.cmake)

# All of the command but main(), so that tests and fuzz targets can call its parts.
file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.c samples/*.c)
list(FILTER command_sources EXCLUDE REGEX "/main\\.c$")
add_library(fieldcast_cli STATIC ${command_sources} ${PROJECT_BINARY_DIR}/empty.c)
target_link_libraries(fieldcast_cli PUBLIC fieldcast_core)

if(EXISTS ${PROJECT_SOURCE_DIR}/src/cli/main.c)
  add_executable(fieldcast_command src/cli/main.c)
  set_target_properties(fieldcast_command PROPERTIES OUTPUT_NAME fieldcast)
  target_link_libraries(fieldcast_command PRIVATE fieldcast_cli)
endif()
if(FIELDCAST_VIEWER)
  include(cmake/Viewer.cmake OPTIONAL)
endif()

if(FIELDCAST_TESTS)
  include(cmake/Tests.cmake)
endif()
if(FIELDCAST_FUZZ)
  include(cmake/Fuzz.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Bench.cmake)
endif()
