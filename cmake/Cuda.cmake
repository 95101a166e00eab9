# Sets FIELDCAST_HAS_CUDA where there is an nvcc that works, and defines fieldcast_compile_cuda.
#
# nvcc runs as a custom command. Enabling CMake's CUDA language would link the library as C++, and would
# stop the whole build where nvcc rejects the host compiler.
set(FIELDCAST_CUDA_ARCHITECTURES "75;80;86;89;90;100;120" CACHE STRING
  "Compute capabilities to compile for, oldest first; the oldest also gets PTX")

find_package(CUDAToolkit 11.1 QUIET)
if(NOT CUDAToolkit_FOUND OR NOT CUDAToolkit_NVCC_EXECUTABLE OR NOT TARGET CUDA::cudart_static)
  return()
endif()

set(nvcc ${CUDAToolkit_NVCC_EXECUTABLE} -x cu -c -O3 -I${PROJECT_SOURCE_DIR}
  -Xcompiler=-fPIC,-fvisibility=hidden,-fno-exceptions,-fno-threadsafe-statics)
if(DEFINED ENV{CUDAHOSTCXX} AND NOT CMAKE_CUDA_HOST_COMPILER)
  set(CMAKE_CUDA_HOST_COMPILER $ENV{CUDAHOSTCXX} CACHE FILEPATH "The C++ compiler that nvcc uses")
endif()
if(CMAKE_CUDA_HOST_COMPILER)
  list(APPEND nvcc -ccbin ${CMAKE_CUDA_HOST_COMPILER})
endif()

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/cuda)
if(NOT FIELDCAST_WORKING_NVCC STREQUAL "${nvcc}")
  execute_process(COMMAND ${nvcc} /dev/null -o ${PROJECT_BINARY_DIR}/cuda/trial.o
    RESULT_VARIABLE failed OUTPUT_VARIABLE complaint ERROR_VARIABLE complaint)
  if(failed)
    message(WARNING "Leaving CUDA out, because nvcc does not work. If it rejects the host compiler, name "
      "another with -DCMAKE_CUDA_HOST_COMPILER=g++-N. It said:\n${complaint}")
    return()
  endif()
  set(FIELDCAST_WORKING_NVCC "${nvcc}" CACHE INTERNAL "")
endif()

# An older toolkit does not know the newest cards, and serves them through PTX.
execute_process(COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} --list-gpu-code OUTPUT_VARIABLE known)
set(architectures "")
foreach(architecture IN LISTS FIELDCAST_CUDA_ARCHITECTURES)
  if(known MATCHES "sm_${architecture}\n")
    list(APPEND architectures ${architecture})
  endif()
endforeach()
if(NOT architectures)
  message(FATAL_ERROR "This nvcc knows none of FIELDCAST_CUDA_ARCHITECTURES. Choose numbers from:\n${known}")
endif()

# Each architecture is assembled from the oldest one's PTX, since the kernels use nothing newer. That PTX
# is kept too, for any card that is not listed.
list(GET architectures 0 oldest)
list(TRANSFORM architectures PREPEND sm_)
list(JOIN architectures "," codes)
list(APPEND nvcc -arch=compute_${oldest} -code=${codes},compute_${oldest})
if(FIELDCAST_WERROR)
  list(APPEND nvcc -Werror=all-warnings)
endif()

set(FIELDCAST_HAS_CUDA ON)
target_sources(fieldcast_core PRIVATE kernels/gpu/drivers/cuda.c)
target_compile_definitions(fieldcast_core PUBLIC FIELDCAST_HAS_CUDA)
target_link_libraries(fieldcast_core PUBLIC CUDA::cudart_static)

# fieldcast_compile_cuda(NAME FILE DEPENDENCY...)
#
# What ptxas says of each kernel's registers and spills is kept in cuda/NAME.log, and shown on failure.
function(fieldcast_compile_cuda name file)
  set(stem ${PROJECT_BINARY_DIR}/cuda/${name})
  add_custom_command(OUTPUT ${stem}.o
    BYPRODUCTS ${stem}.log
    COMMAND sh -c [["$@" 2>"$0" || ! cat "$0" >&2]] ${stem}.log
            ${nvcc} --resource-usage ${file} -o ${stem}.o
    DEPENDS ${ARGN}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMENT "Compiling ${file} for CUDA"
    VERBATIM)
  target_sources(fieldcast_core PRIVATE ${stem}.o)
endfunction()
