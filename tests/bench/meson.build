with_libsecfs = false
probe_exe = executable('secfs-probe',
  'probe/library.c',
  'probe/main.c',
  'probe/place.c',
  'probe/work.c',
  c_args: strict_args + ['-DHAVE_LIBSECFS=@0@'.format(with_libsecfs.to_int())],
  dependencies: [rules_dep, with_libsecfs ? libsecfs_dep : []],
)
