:- module(test_loading, []).
:- use_module(library(plunit)).
:- use_module('../support/install_support').
:- use_module('../support/scratch_support').
:- use_module('../support/transcript').

% What load_sound/2 covers, and loads that lack something. The cases are in cases/transcripts/.

counting_program("
    :- multifile message_hook/3.
    message_hook(Message, Kind, Lines) :-
        Kind \\== silent, functor(Message, Name, _), print(Kind-Name), nl,
        print_message_lines(user_error, '', Lines).
    :- use_module(library(safe_unify)).
    :- load_sound([one, two]).
    :- sound_unification.
    main :- one(a, _), two(a, _), \\+ one(X, X), \\+ two(X, X).
").

:- begin_tests(loading).

test(with_the_pack, [forall(transcript_case(loading, Title)), Differences == []]) :-
    differences(loading, Title, pack, Differences).

test(one_message_without_the_core, Status-Output == 0-"informational-safe_unify\n") :-
    counting_program(Main),
    with_files(['main.pl'-Main, 'one.pl'-"one(X, f(X)).", 'two.pl'-"two(X, Y) :- one(X, Y)."],
               (   copy_without_core('.'),
                   run_shell("swipl -p library=prolog -g main -t halt main.pl", Status, Output, Errors)
               )),
    assertion(mentions(Errors, "is missing")),
    assertion(mentions(Errors, "pack_rebuild(safe_unify)")).

:- end_tests(loading).
