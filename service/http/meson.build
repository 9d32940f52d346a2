libmicrohttpd = dependency('libmicrohttpd',
  version: '>= 0.9.74',
  required: get_option('servers'),
  disabler: true,
)

# Include as "service/http/server.h".
http_server = declare_dependency(
  dependencies: util,
  link_with: static_library('prs-http',
    'options.c',
    'request.c',
    'server.c',
    guard_sources,
    dependencies: [libcrypto, libmicrohttpd, dependency('threads'), util],
  ),
)
