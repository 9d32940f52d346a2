ext_small = declare_dependency(
  dependencies: wire,
  include_directories: root_include,
  link_with: static_library('prs-ext-small', ext_sources, flash_sources,
    c_args: '-DPRS_SMALL_KEY',
    dependencies: wire,
  ),
)

# mbedTLS 2.28 has no pkg-config file on Debian.
mbedcrypto = cc.find_library('mbedcrypto',
  has_headers: 'psa/crypto.h',
  required: get_option('tests'),
  disabler: true,
)
crypto_mbedtls = declare_dependency(
  dependencies: [wire, mbedcrypto],
  link_with: static_library('prs-crypto-mbedtls', crypto_sources, mbedtls_sources,
    dependencies: [wire, mbedcrypto],
  ),
)

executable('small-key',
  'board.c',
  'crypto.c',
  'ctap.c',
  'main.c',
  'pin.c',
  'u2f.c',
  '../../authenticator/ctap/entity.c',
  '../../authenticator/ctap/field.c',
  '../../authenticator/ctap/pin_protocol.c',
  '../../authenticator/transport/socket.c',
  solo_sources,
  dependencies: [crypto_mbedtls, ext_small, util],
)

executable('small-budget', 'budget.c', dependencies: ext_small)
