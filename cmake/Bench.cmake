# bench_NAME for each bench/programs/NAME.c, built when the benchmark harness asks for it.
file(GLOB bench_programs CONFIGURE_DEPENDS bench/programs/*.c)
foreach(source IN LISTS bench_programs)
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(bench_${name} PRIVATE fieldcast_cli)
endforeach()
