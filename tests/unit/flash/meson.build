foreach name : ['cuts', 'store']
  test('flash ' + name,
    executable('test_' + name, 'test_@0@.c'.format(name), 'chip.c',
      dependencies: [cmocka, ext_small],
    ),
    # A power cut is a longjmp. ASan's fake stack then fills up, which slows every call.
    env: {'ASAN_OPTIONS': 'detect_stack_use_after_return=0'},
    suite: 'flash',
    timeout: 300,
  )
endforeach
