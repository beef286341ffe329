secfs_exe = executable('secfs', 'main.c', c_args: strict_args, install: true)
secfs_faulty_exe = executable('secfs-faulty', 'main.c', c_args: strict_args)
