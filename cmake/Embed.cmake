# fieldcast_embed(TARGET SYMBOL FILE...)
#
# Compiles the text files, joined in order, into TARGET as the NUL-terminated `const char SYMBOL[]`. Declare
# that where it is used. Paths are relative to the project's root. Lines that are `#include "..."` are
# blanked, so list the included files first.
#
# The build runs this same file as a script to write the C source.
if(CMAKE_SCRIPT_MODE_FILE)
  set(text "")
  foreach(file IN LISTS FILES)
    file(READ ${file} part)
    string(REGEX REPLACE "(^|\n)#include \"[^\"\n]*\"" "\\1" part "${part}")
    string(APPEND text "${part}")
  endforeach()
  string(HEX "${text}" bytes)
  string(REGEX REPLACE "(................................................)" "\\1\"\n\"" bytes "${bytes}")
  string(REGEX REPLACE "([0-9a-f][0-9a-f])" "\\\\x\\1" bytes "${bytes}")
  file(WRITE ${OUTPUT} "extern const char ${SYMBOL}[];\nconst char ${SYMBOL}[] =\n\"${bytes}\";\n")
  return()
endif()

include_guard(GLOBAL)

function(fieldcast_embed target symbol)
  set(output ${PROJECT_BINARY_DIR}/embedded/${symbol}.c)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} "-DFILES=${ARGN}" -DSYMBOL=${symbol} -DOUTPUT=${output}
            -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    DEPENDS ${ARGN} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMENT "Embedding ${symbol}"
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()
