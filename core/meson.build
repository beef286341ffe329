subdir('rules')
