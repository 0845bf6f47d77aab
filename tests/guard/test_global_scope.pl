:- module(test_global_scope, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../support/process_support').
:- use_module('../support/transcript').

% With scope(global), a program behaves as under the flag. The cases are in cases/transcripts/.

case(Topic, Title) :-
    member(Topic, [concurrency, language, limits, options, reloading, tools]),
    flag_case(Topic, Title).

:- begin_tests(global_scope).

test(as_the_flag, [forall(case(Topic, Title)), Differences == []]) :-
    differences(Topic, Title, global, Differences).

test(a_signal_halts_fast_code, Output == "refused refused ") :-
    project_path('tests/cases/halted.pl', File),
    project_path(prolog, Library),
    atom_concat('library=', Library, Path),
    current_prolog_flag(executable, Prolog),
    run_program(env, [Prolog, '-q', '-f', none, '--no-packs', '-p', Path, '-g', main, '-t', halt, File], [], _, Output).

:- end_tests(global_scope).
