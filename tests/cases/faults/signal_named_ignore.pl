% A goal that is sent to a thread has the name of an action for signals.
:- use_module(library(safe_unify)).

main :-
    thread_create(wait([a, b]), Other),
    repeat, get_flag(waiting, 1), !,
    thread_signal(Other, ignore(probe)),
    thread_join(Other),
    get_flag(probe, finite).

:- sound_unification.

wait([]) :- set_flag(waiting, 1), repeat, sleep(0.01), \+ get_flag(probe, 0), !.
wait([_|Xs]) :- copy(Xs, Ys), wait(Ys).

probe :- ( same(X, f(X)) -> flag(probe, _, cyclic) ; flag(probe, _, finite) ).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
