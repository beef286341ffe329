executable('writer', 'writer.c', c_args: strict_args, dependencies: libsecfs_dep)

install_data('counter.f90', 'counter_align.c', 'reader.py', 'writer.c',
  install_dir: get_option('datadir') / 'doc/secfs/examples/vms',
)
