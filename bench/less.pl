:- use_module(library(safe_unify)).
:- sound_unification.

less(X, s(X)).
main :- ( less(Y, Y) -> writeln('a number is less than itself') ; writeln(no) ).
