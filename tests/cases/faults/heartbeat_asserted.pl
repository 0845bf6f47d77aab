% The hook that the system calls between any two goals comes after fast code was made.
:- use_module(library(safe_unify)).

:- dynamic prolog:heartbeat/0.

main :-
    numlist(1, 50000, List),
    copy(List, _),
    assertz(( prolog:heartbeat :- flag(beats, N, N+1), ( X = f(X) -> set_flag(cycles, 1) ; true ) )),
    beating(List),
    get_flag(cycles, 0),
    \+ get_flag(beats, 0).

:- sound_unification.

beating(List) :- set_prolog_flag(heartbeat, 2000), copy(List, _), set_prolog_flag(heartbeat, 0).

copy([], []).
copy([X|Xs], [Y|Ys]) :- same(X, Y), copy(Xs, Ys).
same(X, X).
