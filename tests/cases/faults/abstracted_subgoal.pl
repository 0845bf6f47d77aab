% A table that abstracts its subgoals makes a worker of its own for the more general goal.
:- use_module(library(safe_unify)).

:- set_prolog_flag(max_table_subgoal_size_action, abstract).

as_flag(found, Xs) :- findall(X, nested(s(s(s(X)))), Xs).
as_flag(refused, Rs) :- findall(R, verdict(s(s(s(z))), R), Rs).

holds(general_answer) :- \+ twice(f(g(h(X))), X).

:- sound_unification.

:- table (nested/1, verdict/2, twice/2) as subgoal_abstract(2).

twice(X, X).

nested(s(s(s(z)))).
nested(s(s(t(z)))).

verdict(s(s(s(z))), R) :- ( same(X, f(X)) -> R = cyclic ; R = refused ).
same(X, X).
