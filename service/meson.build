service_include = include_directories('include')

service = declare_dependency(
  include_directories: service_include,
  dependencies: wire,
  link_with: static_library('prs-service',
    'allowance.c',
    'group.c',
    'member.c',
    'message.c',
    'quota.c',
    'request.c',
    'routes/append.c',
    'routes/authors.c',
    'routes/challenge.c',
    'routes/delete.c',
    'routes/enrol.c',
    'routes/export.c',
    'routes/import.c',
    'routes/inherit.c',
    'routes/login.c',
    'routes/offers.c',
    'routes/records.c',
    'routes/retire.c',
    'routes/standing.c',
    'routes/take.c',
    'routes/vault.c',
    'service.c',
    'store/accounts.c',
    'store/batch.c',
    'store/logins.c',
    'store/members.c',
    'store/offers.c',
    'store/records.c',
    'store/sqlite/driver.c',
    'store/sqlite/schema.c',
    'store/store.c',
    'verify.c',
    include_directories: service_include,
    dependencies: [db, jansson, libcrypto, rp, util],
    gnu_symbol_visibility: 'hidden',
  ),
)

subdir('http')
subdir('store/postgres')
subdir('server')
subdir('custodian')
