% A goal that is sent to a thread has the name of an action for signals.
:- use_module(library(safe_unify)).

main :-
    thread_create(wait([a, b]), Other),
    repeat, get_flag(waiting, 1), !,
    send(Other),
    thread_join(Other),
    get_flag(probe, finite).

:- sound_unification.

send(Thread) :- thread_signal(Thread, ignore(( X = f(X) -> set_flag(probe, cyclic) ; set_flag(probe, finite) ))).

wait([]) :- set_flag(waiting, 1), repeat, sleep(0.01), \+ get_flag(probe, 0), !.
wait([_|Xs]) :- copy(Xs, Ys), wait(Ys).


% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
