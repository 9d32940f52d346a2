test('poll',
  executable('test_poll', 'test_poll.c', key_presence,
    dependencies: [cmocka, util, dependency('threads')],
  ),
  suite: 'key',
)
