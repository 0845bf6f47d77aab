:- module(test_concurrency, []).
:- use_module(library(plunit)).
:- use_module('../support/transcript').

% Threads, engines, transactions and continuations. The cases are in cases/transcripts/.

:- begin_tests(concurrency).

test(with_the_pack, [forall(transcript_case(concurrency, Title)), Differences == []]) :-
    differences(concurrency, Title, pack, Differences).

test(with_the_flag, [forall(flag_case(concurrency, Title)), Differences == []]) :-
    differences(concurrency, Title, flag, Differences).

:- end_tests(concurrency).
