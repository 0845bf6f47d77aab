:- module(test_limits, []).
:- use_module(library(plunit)).
:- use_module('../support/transcript').

% Large programs, system flags and memory. The cases are in cases/transcripts/.

:- begin_tests(limits).

test(with_the_pack, [forall(transcript_case(limits, Title)), Differences == []]) :-
    differences(limits, Title, pack, Differences).

test(with_the_flag, [forall(flag_case(limits, Title)), Differences == []]) :-
    differences(limits, Title, flag, Differences).

:- end_tests(limits).
