% An assert in fast code runs the rest of a clause of a monotonic table, and matches its goal.
:- use_module(library(safe_unify)).

holds(rest_of_clause) :- \+ seen(_), add([event(1), event(2)], _), \+ seen(cyclic).
holds(goal_of_clause) :- \+ matched(_), add([pair(X, f(X))], _), \+ matched(_).

:- sound_unification.

:- dynamic (event/1, pair/2) as monotonic.
:- table (seen/1, matched/1) as monotonic.

seen(cyclic) :- event(_), same(X, f(X)).
matched(yes) :- pair(X, X).
same(X, X).

add([], []).
add([Fact|Facts], [Fact|Added]) :- assertz(Fact), copy(Facts, Rest), add(Rest, Added).
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
