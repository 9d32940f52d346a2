rp_include = include_directories('include')
rp_exports = meson.current_source_dir() / 'lib/exports.map'

libprs_rp = both_libraries('prs-rp',
  'lib/assertion.c',
  'lib/attestation/anchors.c',
  'lib/attestation/android_key.c',
  'lib/attestation/apple.c',
  'lib/attestation/attestation.c',
  'lib/attestation/certificate.c',
  'lib/attestation/fido_u2f.c',
  'lib/attestation/packed.c',
  'lib/attestation/path.c',
  'lib/attestation/statement.c',
  'lib/attestation/tpm.c',
  'lib/ceremony.c',
  'lib/check.c',
  'lib/cred.c',
  'lib/der.c',
  'lib/ids.c',
  'lib/json.c',
  'lib/key/ecdsa.c',
  'lib/key/eddsa.c',
  'lib/key/key.c',
  'lib/key/rsa.c',
  'lib/login.c',
  'lib/options.c',
  'lib/outcome.c',
  'lib/push.c',
  'lib/register.c',
  'lib/response.c',
  'lib/result.c',
  'lib/site.c',
  'lib/transports.c',
  'lib/walk.c',
  include_directories: rp_include,
  dependencies: [util, libcrypto, jansson],
  link_args: '-Wl,--version-script=' + rp_exports,
  link_depends: rp_exports,
  version: meson.project_version(),
  install: true,
)

# For the programs of this tree, which link it statically.
rp = declare_dependency(
  include_directories: rp_include,
  link_with: libprs_rp.get_static_lib(),
)

rp_requests = files(
  'cli/account.c',
  'cli/answer.c',
  'cli/options.c',
  'cli/request.c',
  'cli/site.c',
  'cli/verify.c',
)

executable('prs-rp', 'cli/main.c', rp_requests,
  dependencies: [rp, util, libcrypto, jansson],
  install: true,
)

install_headers('include/prs/rp.h', subdir: 'prs')
import('pkgconfig').generate(
  name: 'libprs-rp',
  description: 'WebAuthn verifier that takes prsRecovery chains',
  libraries: ['-L${libdir}', '-lprs-rp'],
  requires_private: [libcrypto, jansson],
)
subdir('man')
subdir('example')
