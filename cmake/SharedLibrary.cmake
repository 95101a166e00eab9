# fieldcast::fieldcast: the shared library, which is fieldcast_core with only the public API exported.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.c CONTENT "// CMake wants a source in every target.\n")
add_library(fieldcast_shared SHARED ${PROJECT_BINARY_DIR}/empty.c)
add_library(fieldcast::fieldcast ALIAS fieldcast_shared)

set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)
set_target_properties(fieldcast_shared PROPERTIES
  OUTPUT_NAME fieldcast
  EXPORT_NAME fieldcast
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  LINK_DEPENDS ${exports})
target_include_directories(fieldcast_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(fieldcast_shared PRIVATE
  -Wl,--whole-archive $<TARGET_FILE:fieldcast_core> -Wl,--no-whole-archive fieldcast_core)
target_link_options(fieldcast_shared PRIVATE LINKER:--version-script=${exports},--gc-sections,--as-needed)
