libpq = dependency('libpq', version: '>= 14', required: get_option('servers'), disabler: true)

# This is separate from the service's library, so that only the server links libpq.
postgres = declare_dependency(
  dependencies: service,
  link_with: static_library('prs-postgres',
    'conn.c',
    'driver.c',
    'schema.c',
    'statement.c',
    dependencies: [libpq, service, util],
  ),
)
