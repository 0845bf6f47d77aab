% A library predicate that has a summary tests a type, for which the program has a hook.
:- use_module(library(safe_unify)).
:- use_module(library(random)).

holds(type) :- set_flag(probe, 0), catch(draw([a, b], half), error(_, _), true), get_flag(probe, finite).

:- sound_unification.

:- multifile error:has_type/2.
error:has_type(integer, _) :- ( same(X, f(X)) -> set_flag(probe, cyclic) ; set_flag(probe, finite) ), fail.

draw([], Most) :- random_between(1, Most, _).
draw([_|Xs], Most) :- copy(Xs, Ys), draw(Ys, Most).
same(X, X).
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
