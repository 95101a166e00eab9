# The renderer, and the window around it.
include(cmake/Embed.cmake)

enable_language(CXX)
pkg_check_modules(RENDER REQUIRED IMPORTED_TARGET epoxy libpng freetype2)
pkg_check_modules(IMGUI REQUIRED IMPORTED_TARGET imgui)
# Only the headers of these: cglm's functions are inline, and SDL is loaded when a window opens.
pkg_check_modules(HEADERS REQUIRED cglm sdl2)
find_file(FIELDCAST_FONT NAMES Inter-Regular.otf Inter-Regular.ttf DejaVuSans.ttf
  PATHS /usr/share/fonts /usr/local/share/fonts
  PATH_SUFFIXES opentype/inter truetype/inter inter rsms-inter-fonts truetype/dejavu dejavu-sans-fonts TTF
  DOC "The TrueType or OpenType font that is compiled into the viewer" REQUIRED)

file(GLOB render_sources CONFIGURE_DEPENDS render/*.c render/window/*.c render/window/*.cpp)
add_library(fieldcast_render STATIC ${render_sources})
target_link_libraries(fieldcast_render PUBLIC fieldcast_core PkgConfig::RENDER PRIVATE PkgConfig::IMGUI ${CMAKE_DL_LIBS})
target_include_directories(fieldcast_render SYSTEM PUBLIC ${HEADERS_INCLUDE_DIRS})
target_compile_features(fieldcast_render PRIVATE cxx_std_17)
set_source_files_properties(render/embedded.c PROPERTIES
  COMPILE_DEFINITIONS FIELDCAST_FONT="${FIELDCAST_FONT}" OBJECT_DEPENDS ${FIELDCAST_FONT})

# shaders/NAME.EXT becomes `const char fcast_NAME_EXT[]`.
file(GLOB shaders CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} render/shaders/*)
foreach(shader IN LISTS shaders)
  get_filename_component(name ${shader} NAME)
  string(MAKE_C_IDENTIFIER fcast_${name} symbol)
  fieldcast_embed(fieldcast_render ${symbol} ${shader})
endforeach()

file(GLOB viewer_commands CONFIGURE_DEPENDS cli/viewer/*.c)
target_sources(fieldcast_cli PRIVATE ${viewer_commands})
target_link_libraries(fieldcast_cli PUBLIC fieldcast_render)
target_compile_definitions(fieldcast_cli PUBLIC FIELDCAST_HAS_VIEWER)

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
