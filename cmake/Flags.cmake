# fieldcast_flags: the flags and include paths that all of the project's own code shares.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

add_library(fieldcast_flags INTERFACE)
target_include_directories(fieldcast_flags INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(fieldcast_flags INTERFACE _GNU_SOURCE FIELDCAST_VERSION="${PROJECT_VERSION}")
target_link_libraries(fieldcast_flags INTERFACE OpenMP::OpenMP_C Threads::Threads m)

set(flags -Wall -Wextra -Wconversion -fno-math-errno)
if(FIELDCAST_WERROR)
  list(APPEND flags -Werror)
endif()
if(FIELDCAST_SANITIZE)
  list(APPEND flags -g -fno-omit-frame-pointer -fsanitize=${FIELDCAST_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(fieldcast_flags INTERFACE -fsanitize=${FIELDCAST_SANITIZE})
endif()
if(FIELDCAST_FUZZ)
  # Instrumented loops do not vectorise, and clang would say so for each.
  list(APPEND flags -fsanitize=fuzzer-no-link -Wno-pass-failed)
endif()
target_compile_options(fieldcast_flags INTERFACE "$<$<COMPILE_LANGUAGE:C,CXX>:${flags}>")
