% A new rule returns an index with attributes, for an arg/3 that keeps its check.
:- use_module(library(safe_unify)).

main :- \+ picks([a, b]).

:- sound_unification.

:- dynamic index/1.
index(1).

picks([]) :-
    assertz(( index(I) :- freeze(I, throw(woken)) )),
    index(Index),
    arg(Index, f(g(X), g(X)), X).
picks([_|Xs]) :- copy(Xs, Ys), picks(Ys).
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
