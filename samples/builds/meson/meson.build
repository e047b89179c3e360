project('sums', 'c')

bison = find_program('merrbuild-bison', 'bison')

parser = custom_target(
  'parser',
  input: 'parse.y',
  output: 'parse.c',
  command: [bison, '-o', '@OUTPUT@', '@INPUT@'],
  depend_files: ['spec.err', 'parse.merr.lock'],
)
executable('sums', parser)

# Build this after adding an example.
merrbuild = find_program('merrbuild', required: false)
if merrbuild.found()
  run_target('messages', command: [merrbuild, '--config', files('merrbuild.toml')])
endif
