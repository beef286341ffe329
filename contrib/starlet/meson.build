if cc.sizeof('void *') != 8
  error('libsecfs needs a 64-bit host: configure with -Dstarlet=false')
endif

subdir('include')

libsecfs = shared_library('secfs',
  'address.c',
  'argument.c',
  'channel.c',
  'creation.c',
  'event.c',
  'extent.c',
  'filespec.c',
  'fortran.c',
  'frames.c',
  'global.c',
  'lock.c',
  'message.c',
  'mount.c',
  'private.c',
  'process.c',
  'range.c',
  'region.c',
  'rms.c',
  'section.c',
  'sections32.c',
  'sections64.c',
  'selector.c',
  'space.c',
  'sysinfo.c',
  'tail.c',
  'update.c',
  c_args: strict_args,
  dependencies: [client_dep, threads_dep],
  implicit_include_directories: false,
  include_directories: starlet_include,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'libsecfs.map',
  link_depends: 'libsecfs.map',
  version: '0.1.0',
  install: true,
)

libsecfs_dep = declare_dependency(link_with: libsecfs, include_directories: starlet_include)

import('pkgconfig').generate(libsecfs,
  name: 'secfs',
  description: 'The OpenVMS section services, on a secfs mount',
  subdirs: 'secfs',
)
