:- module(test_global_scope, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../support/transcript').

% With scope(global), a program behaves as under the flag. The cases are in cases/transcripts/.

case(Topic, Title) :-
    member(Topic, [concurrency, language, limits, options, reloading, tools]),
    flag_case(Topic, Title).

:- begin_tests(global_scope).

test(as_the_flag, [forall(case(Topic, Title)), Differences == []]) :-
    differences(Topic, Title, global, Differences).

:- end_tests(global_scope).
