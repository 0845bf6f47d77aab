:- module(test_profiling, []).
:- use_module(library(plunit)).
:- use_module('../support/transcript').

% The profiler, coverage and the goal stack of the tracer. The cases are in cases/transcripts/.

:- begin_tests(profiling).

test(with_the_pack, [forall(transcript_case(profiling, Title)), Differences == []]) :-
    differences(profiling, Title, pack, Differences).

test(with_the_flag, [forall(flag_case(profiling, Title)), Differences == []]) :-
    differences(profiling, Title, flag, Differences).

:- end_tests(profiling).
