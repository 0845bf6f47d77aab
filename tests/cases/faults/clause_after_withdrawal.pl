% An assert breaks the proof of a later clause/2, for which the flag is not enough.
:- use_module(library(safe_unify)).

main :- looked_up([a, b], Outcome), Outcome == none.

:- sound_unification.

:- dynamic fact/2, equal/2.
fact(a, b).
equal(X, X).

looked_up([], Outcome) :-
    assertz(fact(X, g(X))), fact(A, B), A \== a,
    ( clause(equal(A, B), true) -> Outcome = cyclic ; Outcome = none ).
looked_up([_|Xs], Outcome) :- copy(Xs, Ys), looked_up(Ys, Outcome).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
