:- module(test_reloading, []).
:- use_module(library(plunit)).
:- use_module('../support/transcript').

% A proof never outlives its ground. The cases are in cases/transcripts/.

:- begin_tests(reloading).

test(with_the_pack, [forall(transcript_case(reloading, Title)), Differences == []]) :-
    differences(reloading, Title, pack, Differences).

test(with_the_flag, [forall(flag_case(reloading, Title)), Differences == []]) :-
    differences(reloading, Title, flag, Differences).

:- end_tests(reloading).
