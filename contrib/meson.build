subdir('client')
if get_option('starlet')
  subdir('starlet')
endif
if get_option('secctl')
  subdir('secctl')
endif
if get_option('examples')
  subdir('examples')
endif
if get_option('systemd')
  subdir('systemd')
endif
