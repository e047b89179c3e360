AC_INIT([sums], [1.0])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign -Wall -Werror])
AC_PROG_CC

# AC_PROG_YACC keeps a YACC that is already set, and otherwise looks for plain Bison.
AC_CHECK_PROGS([YACC], ['merrbuild-bison -o y.tab.c'])
AC_PROG_YACC
AM_CONDITIONAL([MERRBUILD], [echo "$YACC" | grep merrbuild- >/dev/null])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
