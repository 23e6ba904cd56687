set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The omfs authors")
set(CPACK_PACKAGE_DESCRIPTION
"Reads, writes, checks and mounts OMFS images without a kernel module, and
serves them through nbdkit as a FAT disk or a tar archive. Rescues the music
of a Rio Karma and the recordings of a ReplayTV, puts music on a Karma, and
moves either disk to one of another size.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION otherosfs)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "nbdkit (>= ${NBDKIT_VERSION}), fuse3")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gddrescue, libnbd-bin")
# The last three are for building against the engine.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "nbd-client, qemu-utils, libfmt-dev, libnbd-dev, libutf8proc-dev")
include(CPack)
