# Runs one step of a confined build: a tool such as cp, or a line of a makefile's recipe.
# A step that fails counts as done if merrbuild/builds/wrapped_install_steps.py finds that it only tried
# to write outside.

# Make gives the shell's own arguments, and a tool's shim gives a whole command.
if [ "$1" = --tool ]; then
    shift
    # The rest of the recipe still runs, so its target is not in doubt.
    target=
else
    # Options that the makefile put in SHELL have come to this shell, and belong to the step.
    case $- in *e*) set -- -e "$@" ;; esac
    case $- in *u*) set -- -u "$@" ;; esac
    case ${BASH:+$SHELLOPTS} in *pipefail*) set -- -o pipefail "$@" ;; esac
    set +e -- "${BASH:-/bin/sh}" "$@"
    target=${MERRBUILD_TARGET-}
fi
[ -d "${MERRBUILD_STEPS-}" ] || exec "$@"

said=$MERRBUILD_STEPS/said.$$
"$@" 2>"$said"
status=$?
[ ! -s "$said" ] || command -p cat "$said" >&2
[ "$status" = 0 ] || "$MERRBUILD_STEPS/judge" "$said" "$status" "$target" || exit "$status"
