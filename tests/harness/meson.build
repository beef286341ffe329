# A suite on real mounts takes two lines:
#
#   exe = executable('test-NAME', 'a.c', 'b.c', dependencies: harness_dep)
#   test('NAME', exe, kwargs: harness_test, suite: 'NAME')
#
# Each test has its own time-out, so the suite needs none.
harness_test = {'depends': [secfs_exe, secfs_faulty_exe], 'timeout': 0}

harness_dep = declare_dependency(
  dependencies: [criterion_dep, rules_dep, threads_dep],
  link_with: static_library('harness',
    'check.c',
    'daemon.c',
    'files.c',
    'harness.c',
    'process.c',
    'sandbox.c',
    c_args: '-DDAEMON_DIRECTORY="@0@"'.format(import('fs').parent(secfs_exe.full_path())),
    dependencies: [criterion_dep, rules_dep],
  ),
)

test('harness', executable('test-harness', 'self_test.c', dependencies: harness_dep),
  kwargs: harness_test,
  suite: 'harness',
)
