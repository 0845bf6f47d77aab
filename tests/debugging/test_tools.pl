:- module(test_tools, []).
:- use_module(library(plunit)).
:- use_module('../support/transcript').

% Messages, backtraces, the debugger, .qlf files and saved states. The cases are in cases/transcripts/.

:- begin_tests(tools).

test(with_the_pack, [forall(transcript_case(tools, Title)), Differences == []]) :-
    differences(tools, Title, pack, Differences).

test(with_the_flag, [forall(flag_case(tools, Title)), Differences == []]) :-
    differences(tools, Title, flag, Differences).

:- end_tests(tools).
