# UDUNITS-2 is compiled against, but like PROJ only loaded by the runs that need it: those where two units
# differ. UDUNITS_SONAME is the name that it is loaded by. Some systems ship it without a pkg-config file.
find_path(UDUNITS_INCLUDE_DIR udunits2.h PATH_SUFFIXES udunits2 REQUIRED)
find_library(UDUNITS_LIBRARY udunits2 REQUIRED)
file(REAL_PATH ${UDUNITS_LIBRARY} udunits_file)
string(REGEX MATCH "libudunits2\\.so\\.[0-9]+" UDUNITS_SONAME ${udunits_file})
if(NOT UDUNITS_SONAME)
  message(FATAL_ERROR "fieldcast needs UDUNITS-2 as a shared library, and found ${udunits_file}")
endif()
cmake_path(GET udunits_file PARENT_PATH udunits_folder)

target_include_directories(fieldcast_core SYSTEM PRIVATE ${UDUNITS_INCLUDE_DIR})
set_property(SOURCE src/data/udunits.c APPEND PROPERTY COMPILE_DEFINITIONS
  FIELDCAST_UDUNITS_SONAME="${UDUNITS_SONAME}" FIELDCAST_UDUNITS_FOLDER="${udunits_folder}")
