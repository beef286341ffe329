scdoc = find_program('scdoc', required: get_option('man'), native: true)

man_pages = []
if scdoc.found()
  foreach page : ['secfs.5', 'secfs.8'] + (get_option('secctl') ? ['secctl.1'] : [])
    man_pages += custom_target(page,
      input: page + '.scd',
      output: page,
      command: scdoc,
      feed: true,
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man' + page.split('.')[1],
    )
  endforeach
endif
