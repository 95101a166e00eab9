# What pip builds: the shared library, inside the package. A wheel holds no links, so it has one plain name.
set_property(TARGET fieldcast_shared PROPERTY VERSION)
set_property(TARGET fieldcast_shared PROPERTY SOVERSION)
set_property(TARGET fieldcast_shared PROPERTY INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS fieldcast_shared LIBRARY DESTINATION fieldcast COMPONENT python)
