executable('bench-logins', 'logins.c',
  dependencies: [rp, util, libcrypto, libfido2, dependency('threads')],
)

executable('bench-operations', 'operations.c', dependencies: [platform_ui, libcrypto, sqlite])
