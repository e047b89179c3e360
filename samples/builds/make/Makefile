BISON ?= $(if $(shell command -v merrbuild-bison 2>/dev/null),merrbuild-bison,bison)

sums: parse.c
	$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ parse.c $(LDLIBS)

parse.c: parse.y
	$(BISON) -o $@ parse.y

ifeq ($(notdir $(BISON)),merrbuild-bison)
parse.c: spec.err parse.merr.lock

# merrbuild leaves an unchanged lock alone, so without the touch this would run every time.
parse.merr.lock: spec.err
	merrbuild
	touch $@
endif

.PHONY: clean
clean:
	rm -f sums parse.c
