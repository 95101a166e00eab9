# The per-point stages for surface clouds. Their GPU half comes with the rest of kernels/gpu.
file(GLOB cloud_sources CONFIGURE_DEPENDS kernels/cloud/*.c kernels/cpu/cloud_*.c)
target_sources(fieldcast_core PRIVATE ${cloud_sources})
