# A project outside fieldcast that uses its library: fetched from FIELDCAST_URL, or else found installed.
cmake_minimum_required(VERSION 3.21)
project(outsider LANGUAGES C)

if(FIELDCAST_URL)
  include(FetchContent)
  FetchContent_Declare(fieldcast GIT_REPOSITORY ${FIELDCAST_URL} GIT_TAG main)
  FetchContent_MakeAvailable(fieldcast)
else()
  find_package(fieldcast 0.1 REQUIRED)
endif()

add_executable(outsider ../../samples/api/probe_arrays.c)
target_link_libraries(outsider PRIVATE fieldcast::fieldcast)
