# The CPU back end. kernels/cpu/vector is compiled once for each instruction set, and chosen at run time.
file(GLOB cpu_sources CONFIGURE_DEPENDS kernels/cpu/*.c)
file(GLOB vector_sources CONFIGURE_DEPENDS kernels/cpu/vector/*.c)
target_sources(fieldcast_core PRIVATE ${cpu_sources})

# No parser reaches the vector kernels, and Clang takes minutes to instrument them.
if(FIELDCAST_FUZZ)
  set_property(SOURCE ${vector_sources} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all)
endif()

function(fieldcast_add_vector_kernels name)
  add_library(fieldcast_${name} OBJECT ${vector_sources})
  target_link_libraries(fieldcast_${name} PRIVATE fieldcast_flags)
  target_compile_options(fieldcast_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(fieldcast_core PRIVATE $<TARGET_OBJECTS:fieldcast_${name}>)
endfunction()

fieldcast_add_vector_kernels(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  fieldcast_add_vector_kernels(avx2 -DFCAST_WIDE_AVX2 -mavx2 -mfma -mpopcnt)
  fieldcast_add_vector_kernels(avx512 -DFCAST_WIDE_AVX512 -mavx512f -mavx512dq -mfma -mpopcnt)
  target_compile_definitions(fieldcast_core PRIVATE FCAST_HAS_X86_KERNELS)
endif()
