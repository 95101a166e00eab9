# The GPU back end. Each kernels/gpu/device/*.cl is compiled by nvcc for CUDA and embedded as text for OpenCL.
option(FIELDCAST_CUDA "Build the CUDA back end, where the CUDA Toolkit is found" ON)
option(FIELDCAST_OPENCL "Build the OpenCL back end, where its headers are found" ON)

include(${CMAKE_CURRENT_LIST_DIR}/Embed.cmake)

file(GLOB gpu_sources CONFIGURE_DEPENDS kernels/gpu/*.c)
target_sources(fieldcast_core PRIVATE ${gpu_sources} kernels/gpu/drivers/absent.c)

set(FIELDCAST_HAS_OPENCL OFF)
if(FIELDCAST_OPENCL)
  find_path(FIELDCAST_OPENCL_INCLUDE_DIR CL/cl.h)
  if(FIELDCAST_OPENCL_INCLUDE_DIR)
    set(FIELDCAST_HAS_OPENCL ON)
    target_sources(fieldcast_core PRIVATE kernels/gpu/drivers/opencl.c)
    target_include_directories(fieldcast_core SYSTEM PRIVATE ${FIELDCAST_OPENCL_INCLUDE_DIR})
    target_compile_definitions(fieldcast_core PUBLIC FIELDCAST_HAS_OPENCL)
    target_link_libraries(fieldcast_core PUBLIC ${CMAKE_DL_LIBS})
  endif()
endif()

set(FIELDCAST_HAS_CUDA OFF)
if(FIELDCAST_CUDA)
  include(${CMAKE_CURRENT_LIST_DIR}/Cuda.cmake)
endif()
message(STATUS "fieldcast GPU back ends: CUDA ${FIELDCAST_HAS_CUDA}, OpenCL ${FIELDCAST_HAS_OPENCL}")

# Appends to the list `parts` all that a file includes, and then the file.
function(fieldcast_list_parts file)
  file(STRINGS ${PROJECT_SOURCE_DIR}/${file} includes REGEX "^#include \"")
  list(TRANSFORM includes REPLACE "^#include \"([^\"]*)\".*" "\\1")
  foreach(included IN LISTS includes)
    if(NOT included IN_LIST parts)
      fieldcast_list_parts(${included})
    endif()
  endforeach()
  set(parts ${parts} ${file} PARENT_SCOPE)
endfunction()

# Adds each file of kernels to the back ends, and writes the table fcast_kernels.
function(fieldcast_add_kernels)
  set(declarations "")
  set(rows "")
  foreach(file IN LISTS ARGN)
    set(parts "")
    fieldcast_list_parts(${file})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${parts})
    get_filename_component(name ${file} NAME_WE)

    set(source NULL)
    if(FIELDCAST_HAS_OPENCL)
      set(source fcast_${name}_kernel_source)
      fieldcast_embed(fieldcast_core ${source} ${parts})
      string(APPEND declarations "extern const char ${source}[];\n")
    endif()
    if(FIELDCAST_HAS_CUDA)
      fieldcast_compile_cuda(${name} ${file} ${parts})
    endif()

    file(READ ${PROJECT_SOURCE_DIR}/${file} text)
    string(REGEX MATCHALL "\nKERNEL void [a-z0-9_]+" kernels "${text}")
    list(TRANSFORM kernels REPLACE "\nKERNEL void " "")
    foreach(kernel IN LISTS kernels)
      set(stub NULL)
      if(FIELDCAST_HAS_CUDA)
        set(stub ${kernel})
        string(APPEND declarations "void ${kernel}(void);\n")
      endif()
      string(APPEND rows "    {\"${kernel}\", ${source}, ${stub}},\n")
    endforeach()
  endforeach()

  set(table ${PROJECT_BINARY_DIR}/embedded/fcast_kernels.c)
  file(CONFIGURE OUTPUT ${table} @ONLY CONTENT [[
#include "kernels/gpu/driver.h"

@declarations@
const fcast_kernel fcast_kernels[] = {
@rows@    {NULL, NULL, NULL}};
]])
  target_sources(fieldcast_core PRIVATE ${table})
endfunction()

file(GLOB kernel_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} kernels/gpu/device/*.cl)
fieldcast_add_kernels(${kernel_files})
