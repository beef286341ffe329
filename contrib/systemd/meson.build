systemd_unit = configure_file(
  input: 'secfs.service.in',
  output: 'secfs.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: 'lib/systemd/system',
)
