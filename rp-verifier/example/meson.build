# The limits that every HTTP server of the tree puts on its clients. They are in this folder so that
# a copy of the folder builds alone. They may use only libmicrohttpd and OpenSSL.
guard_sources = files('guard/client.c', 'guard/deadline.c', 'guard/rate.c')

wanted = get_option('site').disable_auto_if(get_option('verifier_only'))
if not wanted.allowed()
  subdir_done()
endif
site_dependencies = [
  dependency('libmicrohttpd', version: '>= 0.9.74', required: wanted, disabler: true),
  dependency('libutf8proc', version: '>= 2.1', required: wanted, disabler: true),
  dependency('sqlite3', version: '>= 3.35', required: wanted, disabler: true),
]

site_assets = custom_target(
  input: ['public/api.js', 'public/icon.svg', 'public/index.html', 'public/site.css',
    'public/site.js'],
  output: 'assets.c',
  command: [find_program('embed.sh'), '@INPUT@'],
  capture: true,
)

executable('prs-site',
  'account.c',
  'ceremony.c',
  'db.c',
  'http.c',
  'keys.c',
  'login.c',
  'main.c',
  'manage.c',
  'name.c',
  'options.c',
  'push.c',
  'register.c',
  'request.c',
  'routes.c',
  'session.c',
  guard_sources,
  site_assets,
  dependencies: [rp, libcrypto, jansson, dependency('threads'), site_dependencies],
)
