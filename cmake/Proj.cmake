# PROJ is compiled against, but only loaded by the runs that need it: linking it would add its
# libraries' start-up to every run. PROJ_SONAME is the name that it is loaded by.
pkg_check_modules(PROJ REQUIRED proj)
list(GET PROJ_LINK_LIBRARIES 0 proj_link)
file(REAL_PATH ${proj_link} proj_file)
string(REGEX MATCH "libproj\\.so\\.[0-9]+" PROJ_SONAME ${proj_file})
if(NOT PROJ_SONAME)
  message(FATAL_ERROR "fieldcast needs PROJ as a shared library, and found ${proj_file}")
endif()
cmake_path(GET proj_file PARENT_PATH proj_folder)

target_include_directories(fieldcast_core SYSTEM PRIVATE ${PROJ_INCLUDE_DIRS})
target_link_libraries(fieldcast_core PUBLIC ${CMAKE_DL_LIBS})
set_property(SOURCE io/crs/proj_library.c APPEND PROPERTY COMPILE_DEFINITIONS
  FIELDCAST_PROJ_SONAME="${PROJ_SONAME}" FIELDCAST_PROJ_FOLDER="${proj_folder}")
