:- module(test_first_release, []).
:- use_module(library(plunit)).
:- use_module('../support/scratch_support').

/** <module> The .qlf files that the first release compiled are still sound

A .qlf file fits one version of Prolog, so these are made here. The sources hold the directives and
goals that that release wrote in place of the user's, and are compiled against a stand-in for the pack
that does nothing. Their names must not change.
*/

stand_in("
    :- module(safe_unify, [sound_unification/0, sound_unification/1, load_sound/2, safe_unify/2]).
    sound_unification.
    sound_unification(_).
    load_sound(_, _).
    safe_unify(_, _).
    safe_unify_sound_files:catch_up.
    safe_unify_directives:run_directive(_, _).
    safe_unify_directives:set_file_flag(_).
    safe_unify_runtime:with_flag(_, _).
").

source('whole.pl', "
    :- module(whole, []).
    :- use_module(library(safe_unify)).
    before(X, f(X)).
    explicit(X, Y) :- unify_with_occurs_check(X, f(Y)).
    closure(X, Y) :- call(safe_unify, X, f(Y)).
    :- sound_unification([entry(wrap(ground, fresh)), audit(false)]).
    :- dynamic fact/2.
    :- table tabled/2.
    :- include(part).
    wrap(X, f(X)).
    fact(X, f(X)).
    tabled(X, Y) :- wrap(X, Y).
    report :- ( wrap(X, X) -> writeln(cyclic) ; writeln('ground directive') ).
    :- safe_unify_sound_files:catch_up.
    :- report.
    :- safe_unify_sound_files:catch_up.
    :- safe_unify_directives:run_directive(true, whole:( X = f(X) -> writeln(cyclic) ; writeln(directive) )).
    :- initialization(safe_unify_runtime:with_flag(true, whole:( X = f(X) -> writeln(cyclic) ; writeln(initialization) ))).
    :- load_sound(unedited, [on_cycle(error)]).
    last(X, f(X)).
    :- safe_unify_sound_files:catch_up.
").
source('part.pl', "included(X, f(X)).").
source('option.pl', "
    :- use_module(library(safe_unify)).
    :- sound_unification([on_cycle(error)]).
    by_option(X, f(X)).
    :- safe_unify_sound_files:catch_up.
").
source('flag.pl', "
    :- use_module(library(safe_unify)).
    :- sound_unification.
    :- safe_unify_directives:set_file_flag(error).
    by_flag(X, f(X)).
    :- safe_unify_sound_files:catch_up.
").

caller("
    main :-
        load_files([whole, option, flag], []),
        forall(member(Name, [before, explicit, closure, wrap, fact, tabled, included, last, unedited]), try(whole, Name)),
        try(user, by_option), try(user, by_flag),
        current_prolog_flag(occurs_check, Flag), writeln(Flag).
    try(Module, Name) :-
        once(call(Module:Name, _, _)),
        catch(( call(Module:Name, X, X) -> Result = cyclic ; Result = fails ), error(occurs_check(_, _), _), Result = raises),
        format('~w ~w~n', [Name, Result]).
").

:- begin_tests(first_release).

test(compiled_files, Status-Errors-Lines == 0-""-Expected) :-
    Expected = [ "ground directive", "directive", "initialization", "before cyclic", "explicit fails",
                 "closure fails", "wrap fails", "fact fails", "tabled fails", "included fails", "last fails",
                 "unedited raises", "by_option raises", "by_flag raises", "false", "" ],
    findall(Name-Text, source(Name, Text), Sources),
    stand_in(StandIn),
    caller(Caller),
    project_path(prolog, Library),
    format(string(Command),
           "swipl -p library=old -g 'use_module(library(safe_unify)), qcompile([whole, option, flag])' -t halt \c
                >/dev/null && rm whole.pl part.pl option.pl flag.pl && \c
            swipl -p 'library=~w' -g main -t halt caller.pl", [Library]),
    with_files(['old/safe_unify.pl'-StandIn, 'caller.pl'-Caller, 'unedited.pl'-"unedited(X, f(X))."|Sources],
               run_shell(Command, Status, Output, Errors)),
    split_string(Output, "\n", "", Lines).

:- end_tests(first_release).
