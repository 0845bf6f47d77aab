% The system calls this hook between any two goals.
:- use_module(library(safe_unify)).

main :-
    numlist(1, 50000, List),
    copy(List, _),
    set_prolog_flag(heartbeat, 2000),
    copy(List, _),
    set_prolog_flag(heartbeat, 0),
    get_flag(cycles, 0),
    \+ get_flag(beats, 0).

:- sound_unification.

:- multifile prolog:heartbeat/0.
prolog:heartbeat :- flag(beats, N, N+1), ( same(X, f(X)) -> set_flag(cycles, 1) ; true ).

copy([], []).
copy([X|Xs], [Y|Ys]) :- same(X, Y), copy(Xs, Ys).
same(X, X).
