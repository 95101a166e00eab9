# A CTest test for each tests/unit/test_NAME.c. pytest runs the tests that drive the command.
enable_testing()
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS tests/support/*.c)
add_library(fieldcast_test_support STATIC ${support_sources})
target_link_libraries(fieldcast_test_support PUBLIC fieldcast_cli PkgConfig::CMOCKA)
target_compile_definitions(fieldcast_test_support PUBLIC FIELDCAST_TESTS="${PROJECT_SOURCE_DIR}/tests")

file(GLOB unit_tests CONFIGURE_DEPENDS tests/unit/test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE fieldcast_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
# HDF5 prints its errors on each thread where nobody has told it not to.
set_tests_properties(test_threads PROPERTIES FAIL_REGULAR_EXPRESSION HDF5-DIAG)

# Only Clang can link the fuzz targets, but every build with tests keeps them compiling.
file(GLOB fuzz_sources CONFIGURE_DEPENDS tests/fuzz/*.c)
add_library(fieldcast_fuzz_objects OBJECT ${fuzz_sources})
target_link_libraries(fieldcast_fuzz_objects PRIVATE fieldcast_cli)

# The examples of the public API see only the shared library and its header.
file(GLOB examples CONFIGURE_DEPENDS samples/api/*.c)
foreach(source IN LISTS examples)
  get_filename_component(name ${source} NAME_WE)
  add_executable(example_${name} ${source})
  target_compile_options(example_${name} PRIVATE $<TARGET_PROPERTY:fieldcast_flags,INTERFACE_COMPILE_OPTIONS>)
  target_link_options(example_${name} PRIVATE $<TARGET_PROPERTY:fieldcast_flags,INTERFACE_LINK_OPTIONS>)
  target_link_libraries(example_${name} PRIVATE fieldcast::fieldcast)
endforeach()

# Preloaded into the command by tests/test_hardening.py.
if(NOT FIELDCAST_SANITIZE)
  add_library(fail_allocation MODULE tests/faults/fail_allocation.c)
  target_link_libraries(fail_allocation PRIVATE fieldcast_flags)
endif()
