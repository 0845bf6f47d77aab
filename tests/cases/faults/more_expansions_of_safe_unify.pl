% Other expansions may change what safe_unify/2 gets, or where it runs.
:- use_module(library(safe_unify)).

:- use_module(library(apply_macros)).
:- use_module(library(yall)).
goal_expansion(twice(Goal), ( Goal, Goal )).
goal_expansion(backwards(First, Second), ( Second, First )).
goal_expansion(alias(X, Y), true) :- X = Y.
term_expansion(reversed(Head, First, Second), (Head :- Second, First)).
:- assertz(shape:same(X, _, X)).
holds(function_with_an_argument) :- \+ safe_unify(X, f(shape{}.same(X))).
holds(key_of_a_dict) :- D = _{key: X}, \+ safe_unify(f(D.key), X).
holds(goals_swapped) :- \+ backwards(safe_unify(X, f(Y)), X = Y).
holds(variables_joined) :- \+ ( alias(X, Y), safe_unify(X, f(Y)) ).
holds(in_a_lambda) :- \+ maplist([X, Y]>>safe_unify(X, f(Y)), [Z], [Z]).
reversed(holds(clause_rewritten), \+ safe_unify(X, f(Y)), X = Y).
