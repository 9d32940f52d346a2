# What the programs share and firmware has no use for. Include as "util/NAME.h".
root_include = include_directories('..')

util = declare_dependency(
  include_directories: root_include,
  dependencies: wire,
  link_with: static_library('prs-util',
    'ask.c',
    'base64.c',
    'child.c',
    'clock.c',
    'file.c',
    'hid_reports.c',
    'text.c',
    'url.c',
    include_directories: root_include,
    dependencies: wire,
    gnu_symbol_visibility: 'hidden',
  ),
)

db = declare_dependency(
  include_directories: root_include,
  dependencies: [util, sqlite],
  link_with: static_library('prs-db',
    'db.c',
    include_directories: root_include,
    dependencies: [util, sqlite],
    gnu_symbol_visibility: 'hidden',
  ),
)
