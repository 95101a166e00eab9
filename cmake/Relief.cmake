# The built-in relief: ETOPO5, packed at build time. Without it the library lacks only --mask sea, land and auto.
option(FIELDCAST_RELIEF "Build in the earth's relief (needs etopo5.cdf of ferret-datasets)" ON)
find_file(FIELDCAST_ETOPO5 etopo5.cdf PATHS /usr/share/ferret-vis/data /usr/local/share/ferret-vis/data
  DOC "NOAA's relief at 5 minutes of arc, as Ferret's datasets have it")
if(NOT FIELDCAST_RELIEF)
  return()
endif()
if(NOT FIELDCAST_ETOPO5)
  message(NOTICE "fieldcast: no etopo5.cdf was found, so the sea is not masked; install ferret-datasets")
  return()
endif()

# It runs here and once, so it takes none of the sanitizers.
add_executable(pack_relief cmake/pack_relief.c)
target_include_directories(pack_relief PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(pack_relief PRIVATE PkgConfig::NETCDF m)

set(packed ${PROJECT_BINARY_DIR}/relief.bin)
add_custom_command(OUTPUT ${packed} COMMAND pack_relief ${FIELDCAST_ETOPO5} ${packed}
  DEPENDS pack_relief ${FIELDCAST_ETOPO5} COMMENT "Packing the relief" VERBATIM)
set_source_files_properties(src/space/relief.c PROPERTIES
  COMPILE_DEFINITIONS FIELDCAST_RELIEF="${packed}" OBJECT_DEPENDS ${packed})
