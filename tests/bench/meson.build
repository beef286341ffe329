with_libsecfs = is_variable('libsecfs_dep')
probe_exe = executable('secfs-probe',
  'probe/library.c',
  'probe/main.c',
  'probe/place.c',
  'probe/work.c',
  c_args: strict_args + ['-DHAVE_LIBSECFS=@0@'.format(with_libsecfs.to_int())],
  dependencies: [rules_dep, with_libsecfs ? libsecfs_dep : []],
)
