:- module(test_check_projects, []).
:- use_module(library(plunit)).
:- use_module('../support/scratch_support').

% How `safe_unify check` reads a program of several files.

% reading(Name, Files, Arguments, the sites as Base:Line-Verdict)
reading(one_program,
        ['a.pl'-"main :- same(a, _).", 'b.pl'-"same(X, X)."],
        "--entry=main a.pl b.pl", ['b.pl':1-safe]).
reading(operators_of_a_later_file,
        ['d/a.pl'-"X === X.", 'd/z.pl'-":- op(700, xfx, ===)."],
        "d", ['a.pl':1-kept]).
reading(flags_end_with_their_file,
        ['a.pl'-":- set_prolog_flag(var_prefix, true).", 'b.pl'-"same(X, X)."],
        "a.pl b.pl", ['b.pl':1-kept]).
reading(rival_definitions,
        ['a.pl'-"main :- p(a, _).\np(X, X).", 'b.pl'-"main :- p(Y, f(Y)).\np(X, X)."],
        "--entry=main a.pl b.pl", ['a.pl':2-safe, 'b.pl':2-kept]).
reading(rival_modules,
        ['a.pl'-":- module(m, [p/2]).\np(X, X).", 'b.pl'-":- module(m, []).\np(X, X)."],
        "a.pl b.pl", ['a.pl':2-kept, 'b.pl':2-unreachable]).
reading(a_part_counts_once,
        ['d/a.pl'-"same(X, X).", 'd/m.pl'-":- module(m, []).\n:- include(a)."],
        "d", ['a.pl':1-unreachable]).
reading(files_that_load_each_other,
        ['a.pl'-":- [b].\na(X, X).", 'b.pl'-":- [a].\nb(X, X)."],
        "a.pl b.pl", ['a.pl':2-kept, 'b.pl':2-kept]).
reading(own_modules,
        ['a.pl'-":- use_module(m).\nmain :- p(Y, f(Y)).",
         'm.pl'-":- module(m, [p/2, q/2]).\np(X, X).\nq(X, X)."],
        "a.pl", ['m.pl':2-kept]).
reading(alias_on_the_command_line,
        ['a.pl'-":- [parts(b)].", 'sub/b.pl'-"b(X, X)."],
        "-p parts=absent:sub a.pl", ['b.pl':1-kept]).
reading(alias_from_a_directive,
        ['a.pl'-":- prolog_load_context(directory, D), atom_concat(D, '/sub', S),
                    asserta(user:file_search_path(top, S)).
                 user:file_search_path(parts, top('.')).\n:- [parts(b)].",
         'sub/b.pl'-"b(X, X)."],
        "a.pl", ['b.pl':1-kept]).
reading(library_of_a_pack,
        ['pack.pl'-"name(p).", 'test/a.pl'-":- use_module(library(m)).\nmain :- p(a, _).",
         'prolog/m.pl'-":- module(m, [p/2]).\np(X, X)."],
        "--entry=main test/a.pl prolog/m.pl", ['m.pl':2-safe]).
reading(extension_of_the_loading_file,
        ['a.pro'-":- [b].", 'b.pro'-"b(X, X)."],
        "a.pro", ['b.pro':1-kept]).
reading(declared_extension,
        ['a.pl'-"user:prolog_file_type(p, prolog).\n:- [b].", 'b.p'-"b(X, X)."],
        "a.pl", ['b.p':1-kept]).
reading(extension_in_a_directory,
        ['d/a.P'-"a(X, X).", 'd/b.txt'-"b(X, X)."],
        "--extension=P d", ['a.P':1-kept]).
reading(own_expansions,
        ['a.pl'-":- write(noise), Op = ===>, op(700, xfx, Op).
                 term_expansion(_ ===> b, same(X, X)).
                 a ===> b.
                 goal_expansion(wrap(A, B), A = f(B)).
                 p(X, Y) :- atom(a),
                     wrap(X, Y).
                 :- if(current_predicate(absent/0)).
                 q(X, X).
                 :- endif."],
        "--load --entry='same(any, any)' --entry='p(any, any)' a.pl",
        ['a.pl':2-unreachable, 'a.pl':3-kept, 'a.pl':4-unreachable, 'a.pl':6-kept]).

site(Output, Base:Line-Verdict) :-
    split_string(Output, "\n", "", Lines),
    member(Text, Lines),
    split_string(Text, ":", " ", [Path, Number, _, Heading, Why|_]),
    number_string(Line, Number),
    file_base_name(Path, Base),
    (   string_concat("check kept", _, Heading)
    ->  Verdict = kept
    ;   Why == "no entry reaches it"
    ->  Verdict = unreachable
    ;   Verdict = safe
    ).

:- begin_tests(check_projects).

test(reading, [forall(reading(_, Files, Arguments, Expected)), true(Status-Sites == 0-Expected)]) :-
    string_concat("safe_unify check --proofs --no-explain ", Arguments, Command),
    with_files(Files, run_shell(Command, Status, Output, Errors)),
    assertion(memberchk(Errors, ["", "noise"])),
    findall(Site, site(Output, Site), Sites).

test(a_broken_module_is_unknown, Status == 0) :-
    with_files(['a.pl'-":- use_module(m).\nmain :- p(a, _).",
                'm.pl'-":- module(m, [p/2]).\np(X, X).\np(."],
               run_shell("safe_unify check a.pl", Status, Output, Errors)),
    assertion(mentions(Output, "what p/2 unifies is not known")),
    assertion(mentions(Errors, "m.pl:3:")).

:- end_tests(check_projects).
