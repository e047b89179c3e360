"""Which cases `--quick` runs, and which only `--thorough` does, to keep CI short."""

import re
from itertools import groupby

# A path through each stage, with no tool but Bison, flex and a C compiler.
QUICK = re.compile(
    r"""tests/(spec/|golden/.*(blocks|calc|c-repair)|grammar/test_patch|messages/test_(lookup|rules|drafts)
    | commands/test_(check|explain.py::test_(?!it_prints))|test_installation.*(import|class|top_level))
    """,
    re.VERBOSE,
)
OTHER_TOOLS = re.compile(r"byacc|survives_into_c|quiet_as_c89|translated|contexts_hold")

# Slow cases. Most have a cheaper one of the same test or with the same subject.
SLOW = re.compile(
    r"""only_the_text_of_covered_errors_changes\[(glr2.cc\ |lalr1.cc\ (custom|det)|yacc.c\ (IELR|name))
    | the_lines_that_it_prints_work_as_typed\[(autotools|Meson|a\ variable)
    | the_work_is_linear_with_many_errors_on_a_deep_stack\[(x;xx;|\{x;\);)
    | equal_a_brute_force_search\[(LAC|no\ default)
    | (the_written_messages_name_the_token_and_its_line_too|one_suggest_covers_every_error_state)\[byacc
    | (the_search_for_a_fix_agrees_with_brute_force|hostile_input_under_the_sanitizers)\[byacc
    | (confinement_changes_no_output_for_a_sample|the_samples_make_no_false_claim)\[c]
    | the_samples_are_quiet\[\w+-c]
    | a_build_that_uses_plain_bison_is_wrapped_and_left_untouched\[(autotools|meson)
    | a_cplusplus_parser_reads_on_and_leaks_nothing\[simple
    | five_generator_modes_say_the_same
    | (a_missing_spec_becomes_a_full_one_in_real_text|equal_a_brute_force_search|test_check_passes)\[byacc
    | runs_the_main_job_outside_the_checkout\[git
    | with_the_entry_that_it_used\[(calc-repair|blocks-without|c-without)
    | the_step_that_it_prints_gives_a_new_message\[(a\ hand-written|a\ rule\ with)
    | it_adds_at_most_4_kb_to_the_frame\[pure
    | as_approved\[c-(local|without)
    | both_generators_give_the_same_messages
    | meson_is_made_to_look_for_the_generator_again
    """,
    re.VERBOSE,
)
# In these the generator makes little difference, and other files hold byacc to the same.
BISON_IS_ENOUGH = re.compile(
    r"tests/(builds/test_standalone|lint/|grammar/test_yyerror_traits|messages/test_(lexers|runtime)).*\[byacc]"
)
# Slow tests of many like cases, of which every second one runs.
HALVED = re.compile(
    r"""::test_(layout|bisons_own_examples_work_unchanged|it_finds_out_how_the_program_takes_its_input
    | the_lines_that_it_prints_work_as_typed|yyerror_gets_the_parsers_errors_as_data_and_not_an_actions
    | the_expected_set_is_that_of_bisons_lac|each_run_gets_a_fresh_copy|the_header_compiles_silently
    | a_near_miss_of_a_rule_gets_the_automatic_diagnosis|a_lock_that_names_an_unsafe_read_gives_a_safe_parser
    | replay_after_random_edits_gives_the_table_of_a_full_rebuild)\[""",
    re.VERBOSE,
)


def not_quick(items):
    return (i for i in items if not QUICK.match(i.nodeid) or OTHER_TOOLS.search(i.name))


def repeating(items):
    yield from (i for i in items if SLOW.search(i.name) or BISON_IS_ENOUGH.match(i.nodeid))
    for _, cases in groupby(
        sorted(items, key=lambda item: item.nodeid), lambda item: item.nodeid.partition("[")[0]
    ):
        cases = [*cases]
        repeats = _combinations([case for case in cases if _is_costly_product(case)])
        yield from repeats
        left = [case for case in cases if case not in repeats and not SLOW.search(case.name)]
        yield from (case for case in left[1::2] if HALVED.search(case.nodeid))


def _is_costly_product(item):
    builds = {"project", "tmp_path"} & {*item.fixturenames}
    varied = len([*item.iter_markers("parametrize")]) + ("generator" in item.fixturenames)
    return builds and varied > 1 and hasattr(item, "callspec")


def _combinations(cases):
    """All but a few in which each value of each parameter comes at least once."""
    left = {case: {(k, repr(v)) for k, v in case.callspec.params.items()} for case in cases}
    unseen = set().union(*left.values())
    while unseen:
        unseen -= left.pop(max(left, key=lambda case: len(left[case] & unseen)))
    return left
