# The renderer, and the window around it.
include(cmake/Embed.cmake)

pkg_check_modules(RENDER REQUIRED IMPORTED_TARGET epoxy cglm libpng freetype2)
find_file(FIELDCAST_FONT NAMES Inter-Regular.otf Inter-Regular.ttf DejaVuSans.ttf
  PATHS /usr/share/fonts /usr/local/share/fonts
  PATH_SUFFIXES opentype/inter truetype/inter inter rsms-inter-fonts truetype/dejavu dejavu-sans-fonts TTF
  DOC "The TrueType or OpenType font that is compiled into the viewer" REQUIRED)

file(GLOB render_sources CONFIGURE_DEPENDS render/*.c)
add_library(fieldcast_render STATIC ${render_sources})
target_link_libraries(fieldcast_render PUBLIC fieldcast_core PkgConfig::RENDER)
set_source_files_properties(render/embedded.c PROPERTIES
  COMPILE_DEFINITIONS FIELDCAST_FONT="${FIELDCAST_FONT}" OBJECT_DEPENDS ${FIELDCAST_FONT})

# shaders/NAME.EXT becomes `const char fcast_NAME_EXT[]`.
file(GLOB shaders CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} render/shaders/*)
foreach(shader IN LISTS shaders)
  get_filename_component(name ${shader} NAME)
  string(MAKE_C_IDENTIFIER fcast_${name} symbol)
  fieldcast_embed(fieldcast_render ${symbol} ${shader})
endforeach()

# Tests of the renderer, which may open an offscreen context.
if(FIELDCAST_TESTS)
  enable_testing()
  pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
  file(GLOB render_tests CONFIGURE_DEPENDS tests/render/test_*.c)
  foreach(source IN LISTS render_tests)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE fieldcast_render PkgConfig::CMOCKA)
    add_test(NAME ${name} COMMAND ${name})
  endforeach()
endif()
