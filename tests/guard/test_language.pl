:- module(test_language, []).
:- use_module(library(plunit)).
:- use_module('../support/transcript').

% The whole language, as people write it. The cases are in cases/transcripts/.

:- begin_tests(language).

test(with_the_pack, [forall(transcript_case(language, Title)), Differences == []]) :-
    differences(language, Title, pack, Differences).

test(with_the_flag, [forall(flag_case(language, Title)), Differences == []]) :-
    differences(language, Title, flag, Differences).

:- end_tests(language).
