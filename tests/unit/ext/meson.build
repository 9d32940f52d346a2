ext_fixture = static_library('ext-fixture', 'client.c', 'fake.c', 'flows.c', 'life.c',
  dependencies: [cmocka, ext],
)

# ASan can move local variables off the stack, where test_wiping would not find them.
environments = {'wiping': {'ASAN_OPTIONS': 'detect_stack_use_after_return=0'}}

foreach name : ['changes', 'faults', 'openssl', 'sizes', 'time', 'wiping']
  test(name,
    executable('test_' + name, 'test_@0@.c'.format(name),
      link_with: ext_fixture,
      include_directories: root_include,
      dependencies: [cmocka, crypto_openssl, ext, dependency('threads')],
    ),
    env: environments.get(name, {}),
    suite: 'ext',
    timeout: 300,
  )
endforeach

foreach name, back_end : {'crypto': crypto_mbedtls, 'crypto_on_openssl': crypto_openssl}
  test(name,
    executable('test_' + name, 'test_crypto.c',
      link_with: ext_fixture,
      dependencies: [back_end, cmocka, ext],
    ),
    suite: 'ext',
    timeout: 300,
  )
endforeach
