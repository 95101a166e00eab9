# zlib unpacks text that is compressed with gzip.
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
target_link_libraries(fieldcast_core PUBLIC PkgConfig::ZLIB)
