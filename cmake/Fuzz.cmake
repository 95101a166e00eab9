# A libFuzzer program for each tests/fuzz/fuzz_NAME.c. The target `fuzzers` builds them all.
add_custom_target(fuzzers)
file(GLOB fuzz_targets CONFIGURE_DEPENDS tests/fuzz/fuzz_*.c)
foreach(source IN LISTS fuzz_targets)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source} tests/fuzz/fuzz.c)
  target_link_libraries(${name} PRIVATE fieldcast_cli)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers ${name})
endforeach()

# Saved views are parsed by the viewer, in files that need no OpenGL.
if(TARGET fuzz_view AND NOT FIELDCAST_VIEWER)
  target_sources(fuzz_view PRIVATE render/view.c render/view_file.c)
endif()

# NetCDF tiles of 4 rows and not of a million, so that small inputs cross their edges.
set_property(SOURCE io/netcdf/load.c io/netcdf/screen.c APPEND PROPERTY COMPILE_DEFINITIONS FCAST_NC_SHRINK=18)
