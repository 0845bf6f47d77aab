% A version that may run to its end is made for one closure, and a changed rule returns another.
:- use_module(library(safe_unify)).

main :- forall(between(1, 2, _), old([1, 2], _)), replaced([a, b], [1, 2], Ys), Ys == [new(1), new(2)].

:- sound_unification.

:- dynamic step/1.
step(Closure) :- Closure = first(_), nonvar(Closure).
first(_, X, Y) :- same(Y, old(X)).
second(_, X, Y) :- same(Y, new(X)).
map([], _, []).
map([X|Xs], Closure, [Y|Ys]) :- call(Closure, X, Y), map(Xs, Closure, Ys).

old(Xs, Ys) :- map(Xs, first(_), Ys).
replaced([], Xs, Ys) :-
    retractall(step(_)),
    assertz(( step(New) :- New = second(_), nonvar(New) )),
    step(Closure),
    map(Xs, Closure, Ys).
replaced([_|Rounds], Xs, Ys) :- copy(Rounds, Rest), replaced(Rest, Xs, Ys).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
