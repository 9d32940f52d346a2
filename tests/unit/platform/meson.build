# Built here and run by tests/docs, since it needs a key.
executable('platform-example',
  custom_target('platform-example.c',
    input: meson.project_source_root() / 'platform/man/prs_platform.3',
    output: 'example.c',
    command: ['sed', '/^[.]Bd -literal/,/^[.]Ed/!d; /^[.]/d', '@INPUT@'],
    capture: true,
  ),
  c_args: '-Wno-unused-parameter',
  include_directories: platform_include,
  link_with: libplatform.get_shared_lib(),
  dependencies: libfido2,
)

foreach name : ['advice', 'deadline', 'record']
  test(name,
    executable('test_' + name, 'test_' + name + '.c',
      dependencies: [platform_ui, cmocka, ext, service],
    ),
    suite: 'platform',
  )
endforeach
