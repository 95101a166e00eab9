# `cpack` in the build folder makes a .deb.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The fieldcast project" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Reads NetCDF, delimited text, PLY and LAS samples and interpolates them to grids.\n\
Holds the fieldcast command, the C library and its headers.")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

# dpkg-shlibdeps finds the linked libraries. Those that are loaded at run time are listed by hand.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
string(REPLACE ".so." "" CPACK_DEBIAN_PACKAGE_DEPENDS ${PROJ_SONAME})
string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libudunits2-0")
if(FIELDCAST_VIEWER)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libsdl2-2.0-0, libegl1, libgl1, libgl1-mesa-dri")
endif()
if(FIELDCAST_HAS_OPENCL)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ocl-icd-libopencl1, opencl-icd")
endif()
include(CPack)
