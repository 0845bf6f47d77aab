:- module(test_options, []).
:- use_module(library(plunit)).
:- use_module('../support/transcript').

% The options, the flag in a file, and load_sound/2. The cases are in cases/transcripts/.

:- begin_tests(options).

test(with_the_pack, [forall(transcript_case(options, Title)), Differences == []]) :-
    differences(options, Title, pack, Differences).

test(with_the_flag, [forall(flag_case(options, Title)), Differences == []]) :-
    differences(options, Title, flag, Differences).

:- end_tests(options).
