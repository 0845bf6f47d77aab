% abolish/1 drops the listeners of a predicate, and a new proof then rests on its facts.
:- use_module(library(safe_unify)).

main :-
    assertz(fact(a, b)),
    \+ find([a, b], _),
    abolish(fact/2),
    assertz(fact(a, b)),
    \+ find([a, b], _),
    assertz(fact(X, X)),
    \+ find([a, b], _).

:- sound_unification.

:- dynamic fact/2.

find([], A) :- fact(A, B), A = f(B).
find([_|Xs], R) :- copy(Xs, Ys), find(Ys, R).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
