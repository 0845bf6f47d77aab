% In a transaction no code is made. What runs in its place breaks a proof of its caller.
:- use_module(library(safe_unify)).

main :- walk([skip], _), walk([skip], _), \+ snapshot(walk([add], _)).

:- sound_unification.

:- dynamic fact/1.
fact(a).

walk([], _).
walk([skip|Xs], R) :- copy(Xs, Ys), walk(Ys, R).
walk([add|_], R) :- added(Fact), Fact = f(R, g(R)).
added(Fact) :- assertz(fact(f(X, X))), fact(Fact).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
