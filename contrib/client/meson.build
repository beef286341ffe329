client_dep = declare_dependency(
  dependencies: rules_dep,
  link_with: static_library('client', 'client.c',
    c_args: strict_args,
    dependencies: rules_dep,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ),
)
