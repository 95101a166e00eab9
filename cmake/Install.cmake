# What `cmake --install` puts in place. The installed tree may be moved as a whole.
include(CMakePackageConfigHelpers)

install(TARGETS fieldcast_command)
install(TARGETS fieldcast_shared EXPORT fieldcast INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/fieldcast TYPE INCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

# Dear ImGui and the font are inside the command, so their licences go with it, as Debian words them.
if(FIELDCAST_VIEWER)
  set(font_package fonts-inter)
  if(FIELDCAST_FONT MATCHES DejaVu)
    set(font_package fonts-dejavu-core)
  endif()
  install(FILES /usr/share/doc/libimgui-dev/copyright TYPE DOC RENAME copyright.imgui OPTIONAL)
  install(FILES /usr/share/doc/${font_package}/copyright TYPE DOC RENAME copyright.font OPTIONAL)
endif()

# The CMake package. Callers need none of the library's own dependencies, so the targets are all of it.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/fieldcast)
install(EXPORT fieldcast NAMESPACE fieldcast:: FILE fieldcast-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(fieldcast-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/fieldcast-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pkgconfig_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/fieldcast.pc.in fieldcast.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/fieldcast.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The command writes these from its option tables, so a cross build goes without them.
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT fieldcast.1 fieldcast.bash
    COMMAND fieldcast_command --man-page > fieldcast.1
    COMMAND fieldcast_command --completion > fieldcast.bash
    DEPENDS fieldcast_command
    COMMENT "Writing the man page and the bash completion")
  add_custom_target(fieldcast_manual ALL DEPENDS fieldcast.1 fieldcast.bash)
  install(FILES ${PROJECT_BINARY_DIR}/fieldcast.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/fieldcast.bash
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME fieldcast)
endif()
