:- module(test_without_core, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../support/install_support').

/** <module> The guard's tests, in a copy of the pack that `make` has built without Rust
*/

case(['-g', 'use_module(library(safe_unify/host/foreign))', '-g', '\\+ has_core']).
case(['-g', run_file, 'tests/support/run_file.pl', '--', File]) :-
    member(File, ['tests/test_examples.pl', 'tests/guard/test_soundness.pl']).

failure(User, Arguments-Output) :-
    case(Arguments),
    run_as(User, swipl, ['-p', 'library=prolog', '--on-error=status', '-t', halt|Arguments],
           Status, Output),
    Status \== exit(0).

:- begin_tests(without_core).

test(sound_files_keep_the_contract, Failures == []) :-
    with_user(New,
        (   without_compilers(New, User),
            run_as(User, make, [all, check]),
            findall(Failure, failure(User, Failure), Failures)
        )).

:- end_tests(without_core).
