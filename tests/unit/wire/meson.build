foreach name : ['cbor', 'chain', 'ctaphid', 'db', 'libcbor', 'round_trips', 'text', 'url', 'webauthn']
  peer = name in ['libcbor', 'round_trips'] ? libcbor_comparison : []
  test(name,
    executable('test_' + name, 'test_@0@.c'.format(name), dependencies: [cmocka, peer, util, db]),
    suite: 'wire',
    timeout: 300,
  )
endforeach
