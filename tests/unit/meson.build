cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
  subdir_done()
endif

if not get_option('verifier_only')
  libcbor = dependency('libcbor', version: '>= 0.8', required: get_option('tests'), disabler: true)
  libcbor_comparison = declare_dependency(
    link_with: static_library('cbor-comparison', 'libcbor.c', dependencies: [libcbor, util]),
    dependencies: libcbor,
  )
endif

parts = ['wire', 'ext', 'flash', 'rp', 'service', 'key', 'platform']
foreach part : get_option('verifier_only') ? ['rp'] : parts
  subdir(part)
endforeach
