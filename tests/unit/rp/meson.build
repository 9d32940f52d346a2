manual_example = custom_target('manual-example',
  input: meson.project_source_root() / 'rp-verifier/man/prs_rp.3',
  output: 'example.inc',
  command: ['sed', '/^[.]Bd -literal/,/^[.]Ed/!d; /^[.]/d', '@INPUT@'],
  capture: true,
)

# With the shared library, so that a function missing from its export list does not link.
foreach name : ['api', 'changed_chains', 'json', 'threads']
  test(name,
    executable('test_' + name, 'test_@0@.c'.format(name), manual_example,
      include_directories: rp_include,
      link_with: libprs_rp.get_shared_lib(),
      dependencies: [cmocka, util, libcrypto, jansson, dependency('threads')],
    ),
    suite: 'rp',
    timeout: 300,
    env: {'PRS_VECTORS': meson.project_source_root() / 'tests/data/chain-vectors.jsonl'},
  )
endforeach
