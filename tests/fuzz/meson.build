# Only "./dev fuzz" builds these. In any other build they tell clang-tidy how to compile the files.
sandbox = ['prs_db_begin', 'prs_db_commit', 'prs_db_rollback']
hooks = ['prs_ext_match', 'prs_ext_operate', 'prs_ext_register']
fuzz_targets = {
  'chain': {'sources': 'openssl.c', 'dependencies': [rp], 'wrap': ['prs_rp_key_verify']},
  'ctap': {
    'sources': ['glass.c', 'sandbox.c', key_device],
    'dependencies': [db, ext, libargon2],
    'link': ext_fixture,
    'wrap': sandbox,
  },
  'ext': {'sources': 'glass.c', 'link': ext_fixture, 'wrap': hooks},
  'hid': {'sources': '../../authenticator/transport/hid.c'},
  'paper': {
    'sources': [      '../../platform/lib/base/advice.c',
      '../../platform/lib/base/message.c',
      '../../platform/lib/client/archive.c',
      '../../platform/lib/paper/backup_root.c',
      '../../platform/lib/paper/code.c',
      '../../platform/lib/paper/folder.c',
      '../../platform/lib/paper/gather.c',
      '../../platform/lib/paper/input.c',
      '../../platform/lib/paper/pdf.c',
      '../../platform/lib/paper/recovery_code.c',
      '../../platform/lib/paper/shares.c',
      '../../platform/lib/paper/sheet.c',
    ],
    'dependencies': [libfido2, libgfshare, libqrencode],
'wrap': ['prs_file_read'],
  },
  'service': {
    'sources': ['openssl.c', 'sandbox.c', custodian_sources],
    'dependencies': [libmicrohttpd, service_test_dependencies],
    'link': service_client,
    'wrap': sandbox + ['prs_request_random', 'prs_rp_key_verify', 'prs_service_call', 'time'],
  },
  'small': {
    'main': 'ext.c',
    'sources': ['glass.c', ext_sources],
    'c_args': '-DPRS_SMALL_KEY',
    'link': ext_fixture,
    'wrap': hooks,
  },
  'webauthn': {
    'sources': ['openssl.c', rp_requests],
    'dependencies': [rp],
    'wrap': ['prs_rp_key_verify'],
  },
}

fuzz_common = static_library('fuzz-common', 'fuzz.c', 'mutate.c', 'notation.c',
  dependencies: util,
  build_by_default: false,
)

foreach name, target : fuzz_targets
  link_args = ['-fsanitize=fuzzer', '-no-pie', target.get('link_args', [])]
  foreach symbol : ['prs_read_item'] + target.get('wrap', [])
    link_args += '-Wl,--wrap=' + symbol
  endforeach
  executable('fuzz-' + name, target.get('main', name + '.c'), target.get('sources', []),
    c_args: [key_version_args, target.get('c_args', [])],
    include_directories: [platform_include, rp_include, service_include],
    dependencies: [cmocka, jansson, crypto_openssl, libcbor_comparison, util,
      target.get('dependencies', [])],
    link_whole: fuzz_common,
    link_with: target.get('link', []),
    link_args: link_args,
    build_by_default: false,
  )
endforeach
