% The analysis keeps a check here, and the paper's conditions drop it only for a tidy call.
:- use_module(library(safe_unify)).

holds(tidy) :- once(q(f(_, _), _)).
holds(repeated_variable) :- \+ q(f(g(X), g(g(X))), _).

:- sound_unification.

q(f(E, E), _).
q(f(h(A), B), C) :- q(f(B, A), D), q(D, f(C, C)).
