% An expansion has a body expanded without its head, so each variable seems to be new.
:- use_module(library(safe_unify)).

term_expansion((wraps(X, Y) :- Body), (wraps(X, Y) :- Expanded)) :- expand_goal(Body, Expanded).

wraps(X, Y) :- safe_unify(X, f(Y)).

main :- \+ wraps(X, X).
