# zlib unpacks text that is compressed with gzip.
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
target_link_libraries(fieldcast_core PUBLIC PkgConfig::ZLIB)

# libbz2 unpacks the records of NEXRAD Level II.
find_package(BZip2 REQUIRED)
target_link_libraries(fieldcast_core PUBLIC BZip2::BZip2)
