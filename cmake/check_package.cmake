if(CPACK_GENERATOR STREQUAL "DEB" AND NOT CPACK_SCHWARZMG_CPU STREQUAL "portable")
  message(FATAL_ERROR "A .deb must run on any CPU. Configure with -DSCHWARZMG_CPU=portable.")
endif()
