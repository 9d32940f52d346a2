ext_small = declare_dependency(
  dependencies: wire,
  include_directories: root_include,
  link_with: static_library('prs-ext-small', ext_sources, flash_sources,
    c_args: '-DPRS_SMALL_KEY',
    dependencies: wire,
  ),
)

executable('small-key',
  'board.c',
  'crypto.c',
  'ctap.c',
  'main.c',
  'pin.c',
  'u2f.c',
  '../../authenticator/clock.c',
  '../../authenticator/ctap/entity.c',
  '../../authenticator/ctap/field.c',
  '../../authenticator/ctap/pin_protocol.c',
  '../../authenticator/transport/socket.c',
  solo_sources,
  dependencies: [ext_small, key_crypto, util],
)

executable('small-budget', 'budget.c', dependencies: ext_small)
