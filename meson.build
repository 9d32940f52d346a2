project('prsrecovery', 'c',
  version: '0.2.0',
  license: 'BSD-2-Clause',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized', 'b_pie=true'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  cc.get_supported_arguments(
    '-Wconversion', '-Wshadow', '-Wcast-qual', '-Wformat=2', '-Wmissing-prototypes',
    '-Wstrict-prototypes', '-Wvla', '-Wwrite-strings',
    '-fcf-protection', '-fstack-clash-protection', '-fstack-protector-strong',
    '-mbranch-protection=standard',
  ),
  '-D_GNU_SOURCE',
  '-DPRS_VERSION="@0@"'.format(meson.project_version()),
  language: 'c',
)
add_project_link_arguments(
  cc.get_supported_link_arguments('-Wl,-z,relro', '-Wl,-z,now', '-Wl,-z,noexecstack'),
  language: 'c',
)
# Fortified calls need the optimiser, and hide accesses from the sanitizers. The builder's level wins.
if (get_option('optimization') not in ['0', 'plain'] and get_option('b_sanitize') == 'none'
    and cc.get_define('_FORTIFY_SOURCE') == '')
  add_project_arguments('-U_FORTIFY_SOURCE', '-D_FORTIFY_SOURCE=3', language: 'c')
endif

libcrypto = dependency('libcrypto', version: '>= 3.0')
jansson = dependency('jansson')
if get_option('verifier_only')
  sqlite = disabler()
else
  libfido2 = dependency('libfido2', version: '>= 1.12')
  libargon2 = dependency('libargon2')
  sqlite = dependency('sqlite3')
endif

subdir('ext')
subdir('util')
subdir('rp-verifier')
if not get_option('verifier_only')
  subdir('service')
  subdir('authenticator')
  subdir('platform')
  subdir('systemd')
  if get_option('tests').allowed()
    subdir('tests/bench')
    subdir('tests/small')
  endif
endif
subdir('completions')
subdir('tests/unit')
if cmocka.found() and not get_option('verifier_only')
  subdir('tests/fuzz')
endif
