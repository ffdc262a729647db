# What is installed besides the programs, and the Debian package.
include(CMakePackageConfigHelpers)

add_subdirectory(portable)

foreach(program rwz rwzd)
  add_custom_command(
    OUTPUT ${program}.1.gz ${program}.bash
    COMMAND ${program} --print-man-page | gzip -9n > ${program}.1.gz
    COMMAND ${program} --print-bash-completion > ${program}.bash
    DEPENDS ${program})
  add_custom_target(${program}_manual ALL DEPENDS ${program}.1.gz ${program}.bash)
  add_dependencies(programs ${program}_manual)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.bash
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ${program})
endforeach()

install(FILES rwzd.service DESTINATION lib/systemd/system)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rwz)
write_basic_package_version_file(rwzConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT rwzTargets NAMESPACE rwz:: DESTINATION ${package_folder})
install(FILES rwzConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/rwzConfigVersion.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The rwz developers")
set(CPACK_PACKAGE_DESCRIPTION "rwz computes the fluxes, the waveform and the self-force, mode by mode.
rwzd serves them to a group, from a shared cache.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS passwd)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gnuplot-nox)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, slurm-client")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/debian/postinst ${CMAKE_CURRENT_SOURCE_DIR}/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
