% A module has its own definitions of the built-ins that make a check.
:- use_module(library(safe_unify)).

holds(in_head) :- \+ twice([a, b], X, f(X)).
holds(in_opening) :- \+ opened([a, b], X, X).

:- sound_unification.

:- redefine_system_predicate(acyclic_term(_)).
:- redefine_system_predicate(unify_with_occurs_check(_, _)).
acyclic_term(_).
unify_with_occurs_check(X, X).

twice([], X, X).
twice([_|Xs], X, Y) :- copy(Xs, Ys), copy(Ys, Zs), twice(Zs, X, Y).
opened([], X, Y) :- X = f(Y), nonvar(X).
opened([_|Xs], X, Y) :- copy(Xs, Ys), copy(Ys, Zs), opened(Zs, X, Y).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
