sqlite3_for_tests = dependency('sqlite3')

state_generator = executable('generate-state', '../fixtures/generate.c',
  dependencies: sqlite3_for_tests,
)

faults_exe = executable('test-faults',
  'backing.c',
  'checkpoints.c',
  'container.c',
  'damage.c',
  'disk.c',
  'exhaustion.c',
  'fault_points.c',
  'fixtures.c',
  'input.c',
  'model.c',
  'model_test.c',
  'restart.c',
  'runs.c',
  'soak.c',
  'stress.c',
  'support.c',
  'takeover.c',
  c_args: [
    '-DFIXTURES="@0@"'.format(meson.project_source_root() / 'tests/fixtures'),
    '-DGENERATOR="@0@"'.format(state_generator.full_path()),
  ],
  dependencies: [harness_dep, sqlite3_for_tests],
)

test('faults', faults_exe,
  kwargs: harness_test + {'depends': harness_test['depends'] + [state_generator]},
  suite: 'faults',
)
