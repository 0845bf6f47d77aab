% The call of a function on a dict is no linear term, so safe_unify/2 keeps its check.
:- use_module(library(safe_unify)).

:- M = shape, assertz(M:twin(_, pair(X, X))).
main :- \+ safe_unify(shape{}.twin(), pair(T, box(T))).
