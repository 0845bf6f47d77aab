% aggregate_all/3 binds the result before it runs the goal, so the rest of that goal is not dead code.
:- use_module(library(safe_unify)).

main :- \+ best(_).

:- sound_unification.

best(R) :- aggregate_all(max(X, W), ( X = 1, nonvar(R), V = W, V = f(W) ), R).
