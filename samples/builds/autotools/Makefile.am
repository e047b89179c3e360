bin_PROGRAMS = sums
sums_SOURCES = parse.y
EXTRA_DIST = spec.err parse.merr.lock parse.merr.h merrbuild.toml

if MERRBUILD
# No commands here: Automake's own rule still makes the parser, through ylwrap.
parse.c: $(srcdir)/spec.err $(srcdir)/parse.merr.lock

# merrbuild leaves an unchanged lock alone, so without the touch this would run every time.
$(srcdir)/parse.merr.lock: $(srcdir)/spec.err
	cd $(srcdir) && merrbuild
	touch $@
endif
