% An unknown goal stores a ground literal, so a branch that the analysis has ruled out is taken.
:- use_module(library(safe_unify)).

holds(closure) :- tagged(found, [a, b], [yes-a, yes-b]).
holds(branch) :- \+ finishes(finish).

:- sound_unification.

finish(State) :- nb_setarg(1, State, done(1)).
finishes(Goal) :- State = state(todo(1)), call(Goal, State), ( State = state(done(_)) -> true ; X = nil ), knot(X).
knot(X) :- copy([a, b], _), same(X, f(X)).

found(State) :- nb_setarg(1, State, yes).
tagged(Goal, Items, Tagged) :- State = seen(no), call(Goal, State), State = seen(Seen), maplist(tag(Seen), Items, Tagged).
tag(Tag, Item, Tag-Item).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
