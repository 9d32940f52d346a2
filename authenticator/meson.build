key_device = files(
  'array.c',
  'attestation/attestation.c',
  'ctap/assertion.c',
  'ctap/candidates.c',
  'ctap/client_pin.c',
  'ctap/config.c',
  'ctap/consent.c',
  'ctap/credential_management.c',
  'ctap/device.c',
  'ctap/entity.c',
  'ctap/extensions.c',
  'ctap/field.c',
  'ctap/get_assertion.c',
  'ctap/get_info.c',
  'ctap/get_next_assertion.c',
  'ctap/hmac_secret.c',
  'ctap/large_blobs.c',
  'ctap/listing.c',
  'ctap/make_credential.c',
  'ctap/pin_protocol.c',
  'ctap/reset.c',
  'ctap/selection.c',
  'ctap/site.c',
  'ctap/token.c',
  'host.c',
  'store/cipher.c',
  'store/credential.c',
  'store/find.c',
  'store/header.c',
  'store/open.c',
  'store/pin.c',
  'store/rewrite.c',
  'store/secret.c',
  'store/settings.c',
  'store/store.c',
  'store/vfs.c',
  'u2f/authenticate.c',
  'u2f/register.c',
  'u2f/u2f.c',
)

key_presence = files(
  'presence/assuan.c',
  'presence/auto.c',
  'presence/background.c',
  'presence/patience.c',
  'presence/pinentry.c',
  'presence/presence.c',
  'presence/terminal.c',
)

key_version = meson.project_version().split('.')
key_version_args = [
  '-DKEY_VERSION_MAJOR=' + key_version[0],
  '-DKEY_VERSION_MINOR=' + key_version[1],
  '-DKEY_VERSION_PATCH=' + key_version[2],
]

executable('prs-key',
  'attestation/certificate.c',
  'attestation/load.c',
  'main.c',
  'options.c',
  'passphrase.c',
  'transport/hid.c',
  'transport/server.c',
  'transport/socket.c',
  'transport/uhid.c',
  'transport/worker.c',
  key_device,
  key_presence,
  c_args: key_version_args,
  dependencies: [crypto_openssl, db, ext, libargon2, util, dependency('threads')],
  install: true,
)

# The page says where the udev rules are.
custom_target(
  input: 'man/prs-key.1',
  output: 'prs-key.1',
  command: [
    'sed', 's|/usr/local/share|@0@|'.format(get_option('prefix') / get_option('datadir')), '@INPUT@',
  ],
  capture: true,
  install: true,
  install_dir: get_option('mandir') / 'man1',
  install_tag: 'man',
)
# Not into udev's own directory: whether to grant /dev/uhid is the administrator's choice.
install_data('70-prs-key.rules')
