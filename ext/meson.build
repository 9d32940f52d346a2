ext_include = include_directories('include')

wire = declare_dependency(
  include_directories: ext_include,
  link_with: static_library('prs-wire',
    'wire/bytes.c',
    'wire/card.c',
    'wire/chain.c',
    'wire/ctaphid.c',
    'wire/fields.c',
    'wire/reader.c',
    'wire/record.c',
    'wire/result.c',
    'wire/webauthn.c',
    'wire/writer.c',
    include_directories: ext_include,
    gnu_symbol_visibility: 'hidden',
  ),
)

ext_sources = files(
  'backup/adopt.c',
  'backup/home.c',
  'backup/inspect.c',
  'backup/offers.c',
  'backup/pair.c',
  'backup/recover.c',
  'backup/revoke.c',
  'backup/role.c',
  'backup/roster.c',
  'common/call.c',
  'common/ceremony.c',
  'common/crypto.c',
  'common/device.c',
  'common/operate.c',
  'common/pairing.c',
  'common/seal.c',
  'common/signed.c',
  'common/step.c',
  'common/storage.c',
  'key/answer.c',
  'key/credential.c',
  'key/forget.c',
  'key/give.c',
  'key/index.c',
  'key/inherit.c',
  'key/join.c',
  'key/journal.c',
  'key/link.c',
  'key/match.c',
  'key/note.c',
  'key/offer.c',
  'key/pair.c',
  'key/part.c',
  'key/pending.c',
  'key/push.c',
  'key/record.c',
  'key/register.c',
  'key/renew.c',
  'key/role.c',
  'key/room.c',
  'key/rotate.c',
  'key/sites.c',
  'key/sync.c',
)

ext = declare_dependency(
  dependencies: wire,
  link_with: static_library('prs-ext', ext_sources, dependencies: wire, build_by_default: false),
)

crypto_sources = files('ports/crypto.c')
crypto_openssl = declare_dependency(
  dependencies: [wire, libcrypto],
  link_with: static_library('prs-crypto-openssl', crypto_sources,
    'ports/openssl/algorithms.c',
    'ports/openssl/gcm.c',
    'ports/openssl/p256.c',
    'ports/openssl/symmetric.c',
    dependencies: [wire, libcrypto, dependency('threads')],
    gnu_symbol_visibility: 'hidden',
    build_by_default: false,
  ),
)

# For firmware. The tests alone build these.
mbedtls_sources = files('ports/mbedtls/crypto.c')
flash_sources = files('ports/flash/flash.c', 'ports/flash/log.c')
solo_sources = files(
  'ports/solo1/credential.c',
  'ports/solo1/crypto.c',
  'ports/solo1/ctap.c',
  'ports/solo1/host.c',
  'ports/solo1/listing.c',
  'ports/solo1/login.c',
  'ports/solo1/message.c',
  'ports/solo1/u2f.c',
)
