% A new fact leads into a branch that the analysis had ruled out, which chooses a closure.
:- use_module(library(safe_unify)).

main :- findall(Result, chosen([a, b], Result), [bound, unbound]).

:- sound_unification.

:- dynamic fact/1.
fact(1).
bound(bound).
unbound(unbound).

chosen([], Result) :- assertz(fact(_)), fact(X), ( var(X) -> Closure = unbound ; Closure = bound ), call(Closure, Result).
chosen([_|Xs], Result) :- copy(Xs, Ys), chosen(Ys, Result).
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
