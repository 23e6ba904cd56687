# shellcheck shell=bash

test_an_install_stays_under_its_prefix_and_the_engine_links() {
  DESTDIR=$PWD/stage cmake --install "$BUILD" --prefix /opt/omfs
  same "$(echo stage/* stage/opt/*)" "stage/opt stage/opt/omfs"
  local prefix=$PWD/stage/opt/omfs
  sample continuations
  nbdkit -U - "$prefix"/lib*/nbdkit/plugins/nbdkit-omfs-plugin.so continuations.img --run true
  cp -r "$prefix/share/doc/omfs/examples/engine" example
  cmake -S example -B example/build -G Ninja -DCMAKE_PREFIX_PATH="$prefix"
  cmake --build example/build
  same "$(example/build/list-files continuations.img | wc -l)" 5
}

test_the_debian_package() {
  cpack -G DEB --config "$BUILD/CPackConfig.cmake"
  gives 0 dpkg-deb -f omfs_*.deb Depends
  for needed in nbdkit fuse3 libarchive13 libnbd0 libfuse3- libfmt libutf8proc libzstd1 libtag libnettle; do prints $needed; done
  dpkg-deb -x omfs_*.deb root
  test -f "root$(pkg-config nbdkit --variable=plugindir)/nbdkit-omfs-plugin.so"
  same "$(readlink root/usr/bin/omfs)" omfs-mount
  for command in $(commands); do
    "root/usr/bin/$command" --version
    test -f "root/usr/share/bash-completion/completions/$command"
  done
  test -x root/usr/share/doc/omfs/examples/rescue-drive
  for page in $(commands) nbdkit-omfs-plugin omfs; do
    gives 0 env MANWIDTH=80 man --warnings -M root/usr/share/man "$page"
    prints EXAMPLE
    says_nothing
  done
  # shellcheck source=/dev/null
  source root/usr/share/bash-completion/completions/omfs-export
  _omfs_complete root/usr/bin/omfs-export --vol omfs-export
  same "${COMPREPLY[*]}" "--volume= --volume-offset="
}
